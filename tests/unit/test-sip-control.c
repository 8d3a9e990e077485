/* SPDX-License-Identifier: Apache-2.0 */
#include <glib/gstdio.h>
#include <string.h>

#include "plugins/sip/body/control.h"

#define OPENING                                                                                    \
    "<EmergencyCallData.Control xmlns='urn:ietf:params:xml:ns:EmergencyCallData:control'>"
#define CLOSING "</EmergencyCallData.Control>"
#define BLOCK(content) OPENING content CLOSING
#define ACK "<ack ref='1@ivs' received='true'/>"
#define HOSTILE "\"/><ack received='true' &x; \x01\r\n\xff\xef\xbf\xbf"

static struct control *read_text(const char *xml)
{
    return control_read(xml, strlen(xml));
}

static enum control_receipt receipt_of(const char *type, const char *text)
{
    g_autoptr(Multipart) body = multipart_read(type, text, strlen(text));

    return control_receipt(body, "1@ivs");
}

static void test_only_a_positive_ack_of_our_msd_counts(void)
{
    static const struct {
        const char *xml;
        enum control_receipt receipt;
    } examples[] = {
        {BLOCK(ACK), CONTROL_RECEIVED},
        {"\r\n<?xml version='1.0'?>" BLOCK(ACK), CONTROL_RECEIVED},
        {"<emergencyCallData.control><Ack REF='1@IVS' "
         "Received='True'/></emergencyCallData.control>",
         CONTROL_RECEIVED},
        {"<c:EmergencyCallData.Control xmlns:c='urn:c'><c:ack ref='1@ivs' received='1'/>"
         "</c:EmergencyCallData.Control>",
         CONTROL_RECEIVED},
        {BLOCK("<ack ref=' &lt;CID:1%40ivs&gt; ' received=' 1 '/>"), CONTROL_RECEIVED},
        {BLOCK("<ack ref='2@ivs' received='false'/>" ACK), CONTROL_RECEIVED},
        {BLOCK("<ack ref='1@ivs' received='false'/>"), CONTROL_NOT_RECEIVED},
        {BLOCK("<ack ref='1@ivs' received='0'/>"), CONTROL_NOT_RECEIVED},
        {BLOCK("<ack ref='1@ivs'/>"), CONTROL_NOT_RECEIVED},
        {BLOCK("<ack ref='11@ivs' received='true'/>"), CONTROL_NO_ACK},
        {BLOCK("<ack received='true'/>"), CONTROL_NO_ACK},
        {BLOCK("<ack xmlns='urn:other' ref='1@ivs' received='true'/>"), CONTROL_NO_ACK},
        {BLOCK("<!--" ACK "--><x>" ACK "</x>"), CONTROL_NO_ACK},
        {"<other>" ACK "</other>", CONTROL_NO_ACK},
        {OPENING ACK "</emergencyCallData.Control>", CONTROL_NO_ACK},
        {OPENING ACK, CONTROL_NO_ACK},
        {"<!DOCTYPE x>" BLOCK(ACK), CONTROL_NO_ACK},
        {"<!DOCTYPE x [<!ENTITY t 'true'>]>" BLOCK("<ack ref='1@ivs' received='&t;'/>"),
         CONTROL_NO_ACK},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_test_message("Example %zu", i);
        g_assert_cmpint(receipt_of(MEDIA_TYPE_CONTROL, examples[i].xml), ==, examples[i].receipt);
    }
}

static void test_block_is_found_by_either_media_type(void)
{
    g_assert_cmpint(
        receipt_of("multipart/mixed;boundary=b",
                   "--b\nContent-Type: " MEDIA_TYPE_CONTROL "\n\nbroken\n--b\n"
                   "Content-Type: application/emergencyCallData.eCall.control+xml\n\n" BLOCK(ACK)),
        ==, CONTROL_RECEIVED);
    g_assert_cmpint(receipt_of("application/xml", BLOCK(ACK)), ==, CONTROL_NO_ACK);
}

static void test_only_a_request_for_the_msd_is_served(void)
{
    g_autoptr(Control) control = read_text(
        BLOCK("<request action=' Send-Data' datatype='ecall.msd'/>"
              "<request action='send-data' datatype='VEDS'/><request action='honk'/><request/>"));

    g_assert_cmpuint(control->request_count, ==, 4);
    g_assert_cmpint(control_request_check(&control->requests[0]), ==, CONTROL_SUCCESS);
    g_assert_cmpint(control_request_check(&control->requests[1]), ==, CONTROL_DATA_UNSUPPORTED);
    g_assert_cmpint(control_request_check(&control->requests[2]), ==, CONTROL_UNSUPPORTED);
    g_assert_cmpint(control_request_check(&control->requests[3]), ==, CONTROL_UNSUPPORTED);
}

/* A block with count times opening and then count times closing is the last that can be read. */
static void assert_limit(const char *opening, const char *closing, size_t count)
{
    g_autoptr(GString) xml = g_string_new(BLOCK(""));

    for (size_t i = 1; i <= count + 1; i++) {
        g_autoptr(Control) control = NULL;

        g_string_insert(xml, strlen(OPENING), opening);
        g_string_insert(xml, xml->len - strlen(CLOSING), closing);
        if (i < count)
            continue;
        control = read_text(xml->str);
        g_assert_cmpint(control != NULL, ==, i == count);
    }
}

static void test_size_depth_and_item_count_are_limited(void)
{
    assert_limit(" ", "", CONTROL_SIZE_MAX - strlen(BLOCK("")));
    assert_limit("<x>", "</x>", CONTROL_DEPTH_MAX - 1);
    assert_limit("<ack/>", "", CONTROL_ITEMS_MAX);
    assert_limit("<request/>", "", CONTROL_ITEMS_MAX);
}

static void test_refusal_names_its_action_and_reason(void)
{
    const struct control_result results[] = {{"honk", CONTROL_UNSUPPORTED, "no horn"},
                                             {"lamp", CONTROL_SUCCESS, NULL}};
    g_autofree char *xml = control_write_ack("7@psap", results, 2);

    g_assert_nonnull(strstr(xml,
                            "<ack ref=\"7@psap\">\r\n<actionResult action=\"honk\" "
                            "success=\"false\" reason=\"unsupported\" details=\"no horn\"/>\r\n"
                            "<actionResult action=\"lamp\" success=\"true\"/>\r\n</ack>"));
}

static void test_text_from_the_network_cannot_become_markup(void)
{
    const struct control_result result = {HOSTILE, CONTROL_UNABLE, HOSTILE};
    g_autofree char *xml = control_write_ack(HOSTILE, &result, 1);
    g_autoptr(Control) control = read_text(xml);

    g_assert_nonnull(control);
    g_assert_cmpuint(control->ack_count, ==, 1);
    g_assert_cmpstr(control->acks[0].ref, ==,
                    "\"/><ack received='true' &x; \ufffd\ufffd\ufffd\ufffd\ufffd");
}

static bool has_test_data(void)
{
    if (!g_getenv("ECALLD_TEST_DATA"))
        g_test_skip("ECALLD_TEST_DATA is not set");
    return g_getenv("ECALLD_TEST_DATA") != NULL;
}

static char *data_path(const char *name)
{
    return g_build_filename(g_getenv("ECALLD_TEST_DATA"), "sip", name, NULL);
}

static struct control *read_example(const char *name)
{
    g_autofree char *path = data_path(name);
    g_autofree char *xml = NULL;

    g_assert_true(g_file_get_contents(path, &xml, NULL, NULL));
    return read_text(xml);
}

static void test_examples_of_the_rfc_are_read(void)
{
    g_autoptr(Control) ack = NULL;
    g_autoptr(Control) capabilities = NULL;
    g_autoptr(Control) request = NULL;

    if (!has_test_data())
        return;
    ack = read_example("rfc8147_fig3_ack.xml");
    g_assert_cmpuint(ack->ack_count, ==, 1);
    g_assert_cmpstr(ack->acks[0].ref, ==, "1234567890@atlanta.example.com");
    g_assert_true(ack->acks[0].received);
    capabilities = read_example("rfc8147_fig4_capabilities.xml");
    g_assert_cmpuint(capabilities->ack_count + capabilities->request_count, ==, 0);
    request = read_example("rfc8147_fig5_request.xml");
    g_assert_cmpuint(request->request_count, ==, 1);
    g_assert_cmpint(control_request_check(&request->requests[0]), ==, CONTROL_SUCCESS);
}

/* Frees xml. */
static bool validates(char *xml)
{
    g_autofree char *schema = data_path("rfc8147_control_erratum7752.xsd");
    g_autofree char *path = NULL;
    g_autofree char *complaints = NULL;
    g_autoptr(GError) error = NULL;
    int status;

    g_close(g_file_open_tmp(NULL, &path, NULL), NULL);
    g_assert_true(g_file_set_contents_full(path, xml, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    g_spawn_sync(NULL, (char *[]){"xmllint", "--nonet", "--noout", "--schema", schema, path, NULL},
                 NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, &complaints, &status, &error);
    g_remove(path);
    g_free(xml);
    g_assert_no_error(error);
    g_test_message("%s", complaints);
    return status == 0;
}

static void test_all_that_we_write_fits_the_schema(void)
{
    struct control_result results[CONTROL_UNSUPPORTED + 1];

    if (!has_test_data())
        return;
    for (enum control_outcome outcome = 0; outcome <= CONTROL_UNSUPPORTED; outcome++)
        results[outcome] = (struct control_result){"honk", outcome, outcome % 2 ? "why" : NULL};
    g_assert_true(validates(control_write_ack("7@psap", results, G_N_ELEMENTS(results))));
    g_assert_true(validates(control_write_ack(NULL, NULL, 0)));
    g_assert_true(validates(
        control_write_ack(HOSTILE, &(struct control_result){HOSTILE, CONTROL_UNABLE, HOSTILE}, 1)));
    g_assert_false(validates(g_strdup(BLOCK("<ack/>"))));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sip-control/only-a-positive-ack-of-our-msd-counts",
                    test_only_a_positive_ack_of_our_msd_counts);
    g_test_add_func("/sip-control/block-is-found-by-either-media-type",
                    test_block_is_found_by_either_media_type);
    g_test_add_func("/sip-control/only-a-request-for-the-msd-is-served",
                    test_only_a_request_for_the_msd_is_served);
    g_test_add_func("/sip-control/size-depth-and-item-count-are-limited",
                    test_size_depth_and_item_count_are_limited);
    g_test_add_func("/sip-control/refusal-names-its-action-and-reason",
                    test_refusal_names_its_action_and_reason);
    g_test_add_func("/sip-control/text-from-the-network-cannot-become-markup",
                    test_text_from_the_network_cannot_become_markup);
    g_test_add_func("/sip-control/examples-of-the-rfc-are-read", test_examples_of_the_rfc_are_read);
    g_test_add_func("/sip-control/all-that-we-write-fits-the-schema",
                    test_all_that_we_write_fits_the_schema);
    return g_test_run();
}
