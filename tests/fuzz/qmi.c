/* SPDX-License-Identifier: Apache-2.0 */
/* The input is the TLVs of a message. Every parser gets them, and so does libqmi, in a frame. */
#include <libqmi-glib.h>

#include "plugins/qmi/parse.h"
#include "tests/fuzz/fuzz.h"

#define FRAME_HEADER_SIZE 13
#define TLV_HEADER_SIZE 3

static void compare_tlv(guint8 type, const guint8 *bytes, gsize size, void *message)
{
    struct tlv_bytes value;
    uint8_t our_type;

    g_assert_true(tlv_next(message, &our_type, &value));
    g_assert_cmpuint(our_type, ==, type);
    g_assert_cmpmem(value.data, value.size, bytes, size);
}

/* libqmi cuts the frames. It must pass on all that we call sound, and see the same TLVs. */
static void check_frame(struct tlv_bytes message)
{
    size_t size = FRAME_HEADER_SIZE - 1 + message.size;
    const uint8_t header[FRAME_HEADER_SIZE] = {0x01,
                                               size,
                                               size >> 8,
                                               0x80,
                                               QMI_SERVICE_VOICE,
                                               1,
                                               0x04,
                                               [11] = message.size,
                                               message.size >> 8};
    g_autoptr(GByteArray) stream = g_byte_array_new();
    g_autoptr(QmiMessage) frame = NULL;

    g_byte_array_append(stream, header, sizeof(header));
    g_byte_array_append(stream, message.data, message.size);
    frame = qmi_message_new_from_raw(stream, NULL);
    if (!frame) {
        g_assert_false(tlv_is_sound(message));
        return;
    }
    qmi_message_foreach_raw_tlv(frame, compare_tlv, &message);
    g_assert_true(tlv_is_spent(&message));
}

static void check_writer(struct tlv_bytes message)
{
    struct tlv_writer writer = {0};
    struct tlv_bytes rest = message;
    struct tlv_bytes value;
    uint8_t type;

    if (!tlv_is_sound(message) || message.size > TLV_WRITER_SIZE)
        return;
    while (tlv_next(&rest, &type, &value)) {
        if (value.size >= 1 && value.size <= 4)
            tlv_put_number(&writer, type, value.size, tlv_number(message, type, value.size));
        else if (value.size > 0 && value.data[0] == value.size - 1)
            tlv_put_counted(&writer, type, value.data + 1, value.data[0]);
        else
            tlv_put(&writer, type, value.data, value.size);
    }
    g_assert_cmpmem(writer.data, writer.size, message.data, message.size);
}

static void check_call(const struct voice_call *listed)
{
    struct ecalld_call call = {0};

    assert_within(listed->state, ECALLD_CALL_DIALING, ECALLD_CALL_ENDED);
    assert_within(listed->domain, ECALLD_DOMAIN_UNKNOWN, ECALLD_DOMAIN_IMS);
    g_assert_nonnull(memchr(listed->number, '\0', sizeof(listed->number)));
    assert_printable(listed->number);

    /* A failure must never look like the PSAP's release, which ends the redialling. */
    qmi_explain_end(listed, &call);
    if (call.reason == ECALLD_END_NORMAL)
        g_assert_true(!call.sip_status && (!call.cause || call.cause == 16 || call.cause == 31));
}

static void check_calls(struct tlv_bytes message, bool indication)
{
    struct voice_calls list;

    if (!qmi_parse_calls(message, indication, &list))
        return;
    assert_within(list.count, 0, VOICE_CALLS_MAX);
    for (size_t i = 0; i < list.count; i++) {
        check_call(&list.calls[i]);
        for (size_t k = 0; k < i; k++)
            g_assert_cmpuint(list.calls[i].id, !=, list.calls[k].id);
    }
}

static void check_view(const struct nas_view *view, bool parsed, const struct nas_view *before)
{
    struct ecalld_network network = qmi_explain_network(view);

    if (!parsed)
        g_assert_cmpmem(view, sizeof(*view), before, sizeof(*before));
    assert_within(network.service, ECALLD_SERVICE_NONE, ECALLD_SERVICE_REGISTERED);
    assert_within(network.rat, ECALLD_RAT_UNKNOWN, ECALLD_RAT_NR);
    g_assert_true(network.cs_attached != ECALLD_YES || network.cs_available == ECALLD_YES);
}

static void check_network(struct tlv_bytes message, bool indication)
{
    struct nas_view view, before;

    memset(&view, 0, sizeof(view));
    memcpy(&before, &view, sizeof(view));
    check_view(&view, qmi_parse_serving_system(message, &view), &before);
    memcpy(&before, &view, sizeof(view));
    check_view(&view, qmi_parse_system_info(message, indication, &view), &before);
}

static void check_card(struct tlv_bytes message, uint8_t record)
{
    struct ecalld_usim_data data = {.record = record};
    enum ecalld_card_state state;

    if (qmi_parse_card_status(message, &state))
        assert_within(state, ECALLD_CARD_BUSY, ECALLD_CARD_READY);
    if (!qmi_parse_read(message, &data))
        g_assert_cmpint(data.status, ==, ECALLD_READ_FAILED);
    assert_within(data.size, 0, data.status == ECALLD_READ_OK ? sizeof(data.bytes) : 0);
    g_assert_nonnull(memmem(message.data, message.size, data.bytes, data.size));
}

static void check_support(struct tlv_bytes message)
{
    uint16_t error;
    bool succeeded = qmi_parse_result(message, &error) && !error;

    g_assert_true(succeeded || qmi_parse_has_message(message, 0x2F) == ECALLD_UNKNOWN);
    assert_within(qmi_parse_has_message(message, message.size), ECALLD_UNKNOWN, ECALLD_YES);
    assert_within(qmi_parse_has_field(message, message.size), ECALLD_UNKNOWN, ECALLD_YES);
}

static void check_message(struct input input)
{
    struct tlv_bytes message = {.data = input.bytes, .size = input.size};

    check_frame(message);
    check_writer(message);
    check_support(message);
    for (int variant = 0; variant < 2; variant++) {
        check_calls(message, variant);
        check_network(message, variant);
        check_card(message, 2 * variant);
    }
}

/* Ends the TLV that overruns the message with it, so that a change of size gets past the framing.
 */
static void check_mended_message(struct input input)
{
    g_autofree uint8_t *bytes = input_copy(input);

    for (size_t at = 0; at + TLV_HEADER_SIZE <= input.size;) {
        uint8_t *length = bytes + at + 1;
        size_t room = input.size - at - TLV_HEADER_SIZE;
        size_t size = length[0] | length[1] << 8;

        if (size > room) {
            length[0] = room;
            length[1] = room >> 8;
            check_message((struct input){bytes, input.size});
        }
        at += TLV_HEADER_SIZE + size;
    }
}

void fuzz_qmi(struct input input)
{
    check_message(input);
    check_mended_message(input);
}
