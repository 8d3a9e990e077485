/* SPDX-License-Identifier: Apache-2.0 */
/* The input is a Content-Type, a newline, and a SIP body. Each part is read as control XML. */
#include "plugins/sip/body/control.h"
#include "tests/fuzz/fuzz.h"

#define OUR_ID "msd@vehicle"

static void assert_same_data(const struct body_part *a, const struct body_part *b)
{
    g_assert_cmpmem(a->data, a->size, b->data, b->size);
}

/* Whatever bytes the parts hold, they come back from the body that we write around them. */
static void check_writer(const struct multipart *body)
{
    struct body_part parts[MULTIPART_PARTS_MAX];
    g_autofree char *content_type = NULL;
    g_autoptr(GBytes) written = NULL;
    g_autoptr(Multipart) again = NULL;

    for (size_t i = 0; i < body->count; i++)
        parts[i] = (struct body_part){MEDIA_TYPE_MSD, OUR_ID, "by-reference", body->parts[i].data,
                                      body->parts[i].size};
    written = multipart_write(parts, body->count, &content_type);
    again =
        multipart_read(content_type, g_bytes_get_data(written, NULL), g_bytes_get_size(written));
    g_assert_cmpuint(again->count, ==, body->count);
    for (size_t i = 0; i < again->count; i++) {
        assert_same_data(&again->parts[i], &parts[i]);
        g_assert_cmpstr(again->parts[i].id, ==, OUR_ID);
    }
}

/* Our answer quotes the peer, and must still be one ack and nothing else. */
static void check_answer(const struct control *control, const char *ref)
{
    struct control_result results[CONTROL_ITEMS_MAX];
    g_autofree char *xml = NULL;
    g_autoptr(Control) again = NULL;

    for (size_t i = 0; i < control->request_count; i++) {
        const struct control_request *request = &control->requests[i];

        results[i] = (struct control_result){request->action, control_request_check(request),
                                             request->datatype};
    }
    xml = control_write_ack(ref, results, control->request_count);
    if (strlen(xml) > CONTROL_SIZE_MAX)
        return;
    again = control_read(xml, strlen(xml));
    g_assert_nonnull(again);
    g_assert_cmpuint(again->ack_count, ==, 1);
    g_assert_cmpuint(again->request_count, ==, 0);
    g_assert_false(again->acks[0].received);
}

/* Returns whether the part is a control block that says our MSD was received. */
static bool check_control(const struct body_part *part)
{
    g_autofree void *xml = input_copy((struct input){part->data, part->size});
    g_autoptr(Control) control = control_read(xml, part->size);
    bool received = false;

    if (!control)
        return false;
    assert_within(control->ack_count, 0, CONTROL_ITEMS_MAX);
    assert_within(control->request_count, 0, CONTROL_ITEMS_MAX);
    check_answer(control, part->id);
    for (size_t i = 0; i < control->ack_count; i++)
        received |= control->acks[i].received && !g_ascii_strcasecmp(control->acks[i].ref, OUR_ID);
    return received && control_is_part(part);
}

void fuzz_body(struct input input)
{
    const uint8_t *newline = memchr(input.bytes, '\n', input.size);
    g_autofree char *content_type = NULL;
    g_autoptr(Multipart) body = NULL;
    const uint8_t *earliest;
    bool received = false;

    if (newline) {
        content_type = input_text(input_take(&input, newline - input.bytes));
        input_byte(&input);
    }
    body = multipart_read(content_type, input.bytes, input.size);
    assert_within(body->count, 0, MULTIPART_PARTS_MAX);

    earliest = input.bytes;
    for (size_t i = 0; i < body->count; i++) {
        const struct body_part *part = &body->parts[i];
        const uint8_t *data = part->data;

        g_assert_true(data >= earliest && data + part->size <= input.bytes + input.size);
        earliest = data + part->size;
        g_assert_true(multipart_find(body, part->type) <= part);
        received |= check_control(part);
    }
    g_assert_true((control_receipt(body, "<" OUR_ID ">") == CONTROL_RECEIVED) == received);
    check_writer(body);
}
