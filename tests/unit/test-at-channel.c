/* SPDX-License-Identifier: Apache-2.0 */
#include <string.h>

#include "plugins/at/channel.h"
#include "tests/unit/at-script.h"

#define BYTES(text) text, sizeof text - 1
#define NEVER_MS 600000

struct fixture {
    struct script *script;
    struct at_channel *channel;
    unsigned ups;
    unsigned downs;
    unsigned results;
    GString *heard; /* unsolicited lines, and each result as [status:line,line] */
};

static void on_up(void *data)
{
    ((struct fixture *)data)->ups++;
}

static void on_down(void *data, const char *why)
{
    ((struct fixture *)data)->downs++;
}

static bool on_unsolicited(void *data, const char *line)
{
    bool known = strchr("+#^_", line[0]) && !g_str_has_prefix(line, "+CRSM");

    if (known || g_str_equal(line, "NO CARRIER") || g_str_equal(line, "RDY"))
        g_string_append_printf(((struct fixture *)data)->heard, "%s|", line);
    return known;
}

static void on_done(void *data, const struct at_result *result)
{
    static const char *const names[] = {"ok", "error", "not-now", "ended", "none"};
    struct fixture *fixture = data;
    g_autofree char *lines = g_strjoinv(";", (char **)result->lines);

    fixture->results++;
    g_string_append_printf(fixture->heard, "[%s:%s]", names[result->status], lines);
}

static void open_channel(struct fixture *fixture, struct script *script, unsigned timeout_ms)
{
    static const struct at_channel_listener listener = {on_up, on_down, on_unsolicited};

    *fixture = (struct fixture){.script = script, .heard = g_string_new(NULL)};
    fixture->channel = at_channel_new(&script->transport, timeout_ms, &listener, fixture);
    AWAIT(fixture->ups);
}

static void set_up(struct fixture *fixture, const void *data)
{
    open_channel(fixture, script_new(), NEVER_MS);
    g_string_truncate(fixture->script->sent, 0);
}

static void tear_down(struct fixture *fixture, const void *data)
{
    at_channel_free(fixture->channel);
    g_string_free(fixture->heard, TRUE);
}

#define SEND(fixture, ...)                                                                         \
    at_channel_send((fixture)->channel, &(struct at_command){.done = on_done, __VA_ARGS__})

static const struct transcript {
    const char *command;
    const char *reply; /* the pattern; NULL for free text */
    const char *bytes;
    size_t size;
    const char *heard;
} transcripts[] = {
    {"AT+CSQ", "+CSQ: *", BYTES("AT+CSQ\r\r\n+CSQ: 19,99\r\n\r\nOK\r\n"), "[ok:+CSQ: 19,99]"},
    {"AT+CGMM", NULL, BYTES("AT+CGMM\r\r\n MULTIBAND  900E \r\n\r\nOK\r\n"),
     "[ok:MULTIBAND  900E]"},
    {"AT", NULL, BYTES("\r\r\n+CRING: VOICE\r\r\n" OK), "+CRING: VOICE|[ok:]"},
    {"AT+CLCC", "+CLCC: *", BYTES("\nNO CARRIER\r\n" OK), "NO CARRIER|[ok:]"},
    {"AT+CGMR", NULL, BYTES("\r\n12.00.002\r\n" OK), "[ok:12.00.002]"},
    {"AT+COPS=2", NULL, BYTES(OK "\r\n+CREG: 0\r\n\r\n+CGREG: 0\r\n"), "[ok:]+CREG: 0|+CGREG: 0|"},
    {"AT+CREG?", NULL, BYTES(LINE("+CREG: 2") LINE("+CREG: 2,5") OK), "+CREG: 2|+CREG: 2,5|[ok:]"},
    {"AT", NULL, BYTES(OK LINE("+CRING: VOICE") LINE("+CLIP: \"+15555550100\",145")),
     "[ok:]+CRING: VOICE|+CLIP: \"+15555550100\",145|"},
    {"AT+COPS?", "+COPS: *",
     BYTES("AT+CREG?\r" LINE("+CREG: 0,4") OK LINE("+QUSIM: 1") "AT+COPS?\r" LINE("+COPS: 0") OK),
     "+CREG: 0,4|+QUSIM: 1|[ok:+COPS: 0]"},
    {"AT+CFUN=1,1", "+X", BYTES(OK LINE("RDY") LINE("+CPIN: READY") LINE("PB DONE")),
     "[ok:]RDY|+CPIN: READY|"},
    {"AT", NULL, BYTES(LINE("+PACSP0") LINE("^SYSSTART") OK), "+PACSP0|^SYSSTART|[ok:]"},
    {"AT", NULL, BYTES("\0\0\r\nO\0K\r\n"), "[ok:]"},
    {"AT", "+X", BYTES("\r\nNO CARRIER\r\n~\xff}#\x80!}%}\"} }$\x88*~" OK), "NO CARRIER|[ok:]"},
    {"AT", NULL, BYTES("\xff\xfeOK\r\n"), "[ok:]"},
    {"AT+CLCC", NULL, BYTES(LINE("+CME ERROR: SIM busy")), "[not-now:]"},
    {"AT+CLCC", NULL, BYTES(LINE("+CME ERROR: 10")), "[not-now:]"},
    {"AT+CLCC", NULL, BYTES(LINE("+CME ERROR: 515")), "[not-now:]"},
    {"AT+CRSM", NULL, BYTES(LINE("+CME ERROR: 100")), "[error:]"},
    {"AT", NULL, BYTES(LINE("+CME ERROR: ")), "[error:]"},
    {"AT", NULL, BYTES(LINE("+CMS ERROR: 456")), "[error:]"},
    {"AT", NULL, BYTES(LINE("+EXT ERROR: 0")), "[error:]"},
    {"AT", NULL, BYTES(LINE("COMMAND NOT SUPPORT")), "[error:]"},
    {"AT", NULL, BYTES(LINE("MODEM ERROR: 5")), "[error:]"},
    {"AT", NULL, BYTES(LINE("NA")), "[error:]"},
    {"ATD112;", NULL, BYTES(LINE("NO DIALTONE")), "[ended:]"},
    {"AT+CREG=?", "+CREG: *", BYTES(OK), "[ok:]"},
    {"AT$GPSACP", "$GPSACP:*", BYTES("#ECALLEV:5\r\n#ECALLEV:12\r\n$GPSACP:1\r\nOK\r\n"),
     "#ECALLEV:5|#ECALLEV:12|[ok:$GPSACP:1]"},
};

static void test_transcripts(struct fixture *fixture, const void *byte_by_byte)
{
    script_on(fixture->script, "*", "");
    script_on(fixture->script, "*AT+CMEE?", LINE("+CMEE: 1") OK);
    fixture->script->byte_by_byte = byte_by_byte;
    for (size_t i = 0; i < G_N_ELEMENTS(transcripts); i++) {
        const struct transcript *transcript = &transcripts[i];

        /* A fresh channel has not yet concluded that echo is off. */
        unsigned ups = fixture->ups;

        at_channel_restart(fixture->channel, 0);
        AWAIT(fixture->ups > ups);
        g_string_truncate(fixture->heard, 0);
        SEND(fixture, .text = transcript->command, .reply = transcript->reply,
             .free_text = !transcript->reply,
             .starts_call = g_str_has_prefix(transcript->command, "ATD"));
        script_say_bytes(fixture->script, transcript->bytes, transcript->size);
        g_assert_cmpstr(fixture->heard->str, ==, transcript->heard);
    }
}

static void test_payload_follows_prompt(struct fixture *fixture, const void *data)
{
    script_once(fixture->script, "AT#MSDSEND", "\r\n>");
    script_once(fixture->script, "AT#MSDSEND", "AT#MSDSEND\r\r\n> ");
    SEND(fixture, .text = "AT#MSDSEND", .payload = "0A");
    SEND(fixture, .text = "AT#MSDSEND", .payload = "0B");
    AWAIT(fixture->results == 2);
    g_assert_cmpstr(fixture->script->sent->str, ==, "AT#MSDSEND|0A\x1a|AT#MSDSEND|0B\x1a|");
}

static void test_late_prompt_is_cancelled(struct fixture *fixture, const void *data)
{
    script_once(fixture->script, "AT#MSDSEND", "");
    script_once(fixture->script, "*AT+CMEE?", "\r\n> ");
    SEND(fixture, .text = "AT#MSDSEND", .payload = "0A", .timeout_ms = 1);
    SEND(fixture, .text = "AT+CECALL=3");
    AWAIT(fixture->results == 2);
    g_assert_cmpstr(fixture->script->sent->str, ==,
                    "AT#MSDSEND|\x1b~AT+CMEE?|\x1b|AT+CMEE?|AT+CECALL=3|");
}

static void test_late_reply_is_not_the_next_result(struct fixture *fixture, const void *data)
{
    script_once(fixture->script, "AT+SLOW", "");
    script_once(fixture->script, "*AT+CMEE?", OK);
    script_once(fixture->script, "AT+CMEE?", LINE("+CMEE: 1") OK);
    script_once(fixture->script, "AT+NEXT", LINE("+CMEE: 1") OK ERROR);
    SEND(fixture, .text = "AT+SLOW", .timeout_ms = 1);
    SEND(fixture, .text = "AT+NEXT");
    AWAIT(fixture->results == 2);
    g_assert_cmpstr(fixture->heard->str, ==, "[none:][error:]");
}

static void test_reply_after_sync_is_dropped(struct fixture *fixture, const void *data)
{
    script_once(fixture->script, "AT+CRSM", "");
    script_once(fixture->script, "AT+NEXT", LINE("+CRSM: 144,0") OK ERROR);
    SEND(fixture, .text = "AT+CRSM", .reply = "+CRSM: *", .timeout_ms = 1);
    SEND(fixture, .text = "AT+NEXT");
    AWAIT(fixture->results == 2);
    g_assert_cmpstr(fixture->heard->str, ==, "[none:][error:]");
}

static void test_control_overtakes(struct fixture *fixture, const void *data)
{
    script_once(fixture->script, "AT+COPS=0", "");
    SEND(fixture, .text = "AT+COPS=0");
    SEND(fixture, .text = "AT+CRSM");
    SEND(fixture, .text = "AT+CLCC", .priority = AT_WATCH);
    SEND(fixture, .text = "ATD112;", .priority = AT_CONTROL);
    AWAIT(fixture->results == 4);
    g_assert_cmpstr(fixture->script->sent->str, ==,
                    "AT+COPS=0|\x1b~AT+CMEE?|ATD112;|AT+CLCC|AT+CRSM|");
}

static gboolean say_something(void *script)
{
    script_say(script, LINE("^RSSI: 17"));
    return G_SOURCE_CONTINUE;
}

static void test_floods_stop_no_timer(struct fixture *fixture, const void *data)
{
    guint flood = g_idle_add_full(G_PRIORITY_DEFAULT, say_something, fixture->script, NULL);

    script_once(fixture->script, "AT+COPS=0", "");
    SEND(fixture, .text = "AT+COPS=0");
    SEND(fixture, .text = "ATD112;", .priority = AT_CONTROL);
    AWAIT(fixture->results == 2);
    g_source_remove(flood);
}

static void test_floods_cost_no_result(struct fixture *fixture, const void *data)
{
    g_autofree char *endless = g_strnfill(100000, 'x');

    script_once(fixture->script, "AT+CGMI", "");
    SEND(fixture, .text = "AT+CGMI", .free_text = true);
    for (int i = 0; i < 10000; i++)
        script_say(fixture->script, "noise\r\n");
    script_say(fixture->script, endless);
    script_say(fixture->script, "OK\r\n");
    g_assert_cmpuint(fixture->results, ==, 0);
    script_say(fixture->script, LINE("Telit") OK);
    g_assert_true(g_str_has_suffix(fixture->heard->str, "noise;Telit]"));
    g_assert_cmpuint(fixture->heard->len, <, 200);
}

static void test_returning_echo_is_a_restart(struct fixture *fixture, const void *data)
{
    for (int i = 0; i < 5; i++)
        SEND(fixture, .text = "AT");
    script_once(fixture->script, "AT+CPIN?", "AT+CPIN?\r" OK);
    SEND(fixture, .text = "AT+CPIN?");
    AWAIT(fixture->ups == 2);
    g_assert_cmpuint(fixture->downs, ==, 1);
    g_assert_cmpuint(fixture->results, ==, 5);
}

static void test_silence_reopens(void)
{
    struct fixture fixture;

    open_channel(&fixture, script_new(), 20);
    script_once(fixture.script, "AT+VTS=2", "");
    script_once(fixture.script, "*AT+CMEE?", "");
    SEND(&fixture, .text = "AT+VTS=2");
    AWAIT(fixture.ups == 2);
    g_assert_cmpuint(fixture.downs, ==, 1);
    g_assert_cmpuint(fixture.script->reopened, ==, 1);
    tear_down(&fixture, NULL);
}

static void test_modem_without_cmee(void)
{
    struct script *script = script_new();
    struct fixture fixture;

    script_on(script, "*AT+CMEE?", ERROR);
    open_channel(&fixture, script, NEVER_MS);
    SEND(&fixture, .text = "AT");
    AWAIT(fixture.results);
    g_assert_cmpstr(fixture.heard->str, ==, "[ok:]");
    tear_down(&fixture, NULL);
}

static void add(const char *path, const void *data, void (*test)(struct fixture *, const void *))
{
    g_test_add(path, struct fixture, data, set_up, test, tear_down);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add("/at/channel/survives-real-framing", NULL, test_transcripts);
    add("/at/channel/survives-real-framing-byte-by-byte", "", test_transcripts);
    add("/at/channel/payload-follows-prompt", NULL, test_payload_follows_prompt);
    add("/at/channel/late-prompt-is-cancelled", NULL, test_late_prompt_is_cancelled);
    add("/at/channel/late-reply-is-not-the-next-result", NULL,
        test_late_reply_is_not_the_next_result);
    add("/at/channel/reply-after-sync-is-dropped", NULL, test_reply_after_sync_is_dropped);
    add("/at/channel/dial-overtakes-hung-command", NULL, test_control_overtakes);
    add("/at/channel/floods-stop-no-timer", NULL, test_floods_stop_no_timer);
    add("/at/channel/floods-cost-no-result", NULL, test_floods_cost_no_result);
    add("/at/channel/returning-echo-is-a-restart", NULL, test_returning_echo_is_a_restart);
    g_test_add_func("/at/channel/silence-reopens-the-port", test_silence_reopens);
    g_test_add_func("/at/channel/modem-without-cmee-comes-up", test_modem_without_cmee);
    return g_test_run();
}
