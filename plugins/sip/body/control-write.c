/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/sip/body/control.h"
#include "plugins/sip/body/xml.h"

#define OPENING                                                                                    \
    XML_DECLARATION                                                                                \
    "<EmergencyCallData.Control xmlns=\"urn:ietf:params:xml:ns:EmergencyCallData:control\">\r\n"
#define CLOSING "</EmergencyCallData.Control>\r\n"

static const char *const reasons[] = {
    [CONTROL_DAMAGED] = "damaged",
    [CONTROL_DATA_UNSUPPORTED] = "data-unsupported",
    [CONTROL_SECURITY_FAILURE] = "security-failure",
    [CONTROL_UNABLE] = "unable",
    [CONTROL_UNSUPPORTED] = "unsupported",
};

static void append_attribute(GString *xml, const char *name, const char *value)
{
    g_autofree char *escaped = xml_escape(value ? value : "");

    g_string_append_printf(xml, " %s=\"%s\"", name, escaped);
}

static void append_result(GString *xml, const struct control_result *result)
{
    bool success = result->outcome == CONTROL_SUCCESS;

    g_string_append(xml, "<actionResult");
    append_attribute(xml, "action", result->action);
    append_attribute(xml, "success", success ? "true" : "false");
    if (!success)
        append_attribute(xml, "reason", reasons[result->outcome]);
    if (result->details)
        append_attribute(xml, "details", result->details);
    g_string_append(xml, "/>\r\n");
}

char *control_write_ack(const char *ref, const struct control_result *results, size_t count)
{
    GString *xml = g_string_new(OPENING "<ack");

    append_attribute(xml, "ref", ref);
    g_string_append(xml, ">\r\n");
    for (size_t i = 0; i < count; i++)
        append_result(xml, &results[i]);
    g_string_append(xml, "</ack>\r\n" CLOSING);
    return g_string_free(xml, FALSE);
}
