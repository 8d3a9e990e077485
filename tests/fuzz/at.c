/* SPDX-License-Identifier: Apache-2.0 */
/* The input is what a modem sends. Each line also serves as a dialect's pattern for the next. */
#include "plugins/at/lexer.h"
#include "plugins/at/reply.h"
#include "tests/fuzz/fuzz.h"

#define FIELD_MAX 999
#define CAPTURE_MAX 999999999
#define CAUSE_MAX 127 /* TS 24.008 10.5.4.11 */

static void check_line(const char *line)
{
    assert_within(strlen(line), 1, AT_LINE_MAX);
    assert_printable(line);
    g_assert_true(line[0] != ' ' && line[strlen(line) - 1] != ' ');
}

static void check_final(const char *line)
{
    enum at_status status;
    int error;

    if (!at_parse_final(line, &status, &error))
        return;
    assert_within(status, AT_OK, AT_CALL_ENDED);
    assert_within(error, AT_NONE, status == AT_OK ? AT_NONE : CAPTURE_MAX);
}

static void check_network(const char *line)
{
    struct at_registration registration;
    enum ecalld_rat rat;
    int mode;

    if (at_parse_registration(line, &registration)) {
        assert_within(registration.registrar, AT_CREG, AT_C5GREG);
        assert_within(registration.reporting, AT_NONE, FIELD_MAX);
        assert_within(registration.stat, 0, FIELD_MAX);
        assert_within(registration.rat, ECALLD_RAT_UNKNOWN, ECALLD_RAT_NR);
    }
    if (at_parse_operator(line, &mode, &rat)) {
        assert_within(mode, 0, FIELD_MAX);
        assert_within(rat, ECALLD_RAT_UNKNOWN, ECALLD_RAT_NR);
    }
}

static void check_card(const char *line)
{
    struct at_card_response response;
    enum ecalld_card_state state;

    if (at_parse_pin(line, &state))
        assert_within(state, ECALLD_CARD_BUSY, ECALLD_CARD_READY);
    if (at_parse_card_response(line, &response)) {
        assert_within(response.sw1, 0, FIELD_MAX);
        assert_within(response.sw2, 0, FIELD_MAX);
        assert_within(response.size, 0, MIN(sizeof(response.bytes), strlen(line) / 2));
    }
}

static void check_call(const char *line)
{
    struct at_listed_call call;

    if (!at_parse_call(line, &call))
        return;
    assert_within(call.index, 0, FIELD_MAX);
    assert_within(call.state, ECALLD_CALL_DIALING, ECALLD_CALL_ENDED);
    if (*call.number)
        assert_digits(call.number);
}

/* Only these two causes may keep the core from redialling. */
static void check_end_report(const char *first, const char *second)
{
    uint16_t cause;
    enum ecalld_end_reason reason =
        at_parse_end_report((const char *const[]){first, second, NULL}, &cause);

    assert_within(cause, 0, CAUSE_MAX);
    g_assert_true((reason == ECALLD_END_NORMAL) == (cause == 16 || cause == 31));
}

static void check_capture(const char *pattern, const char *name, int value)
{
    if (strcasestr(pattern, name))
        assert_within(value, 0, CAPTURE_MAX);
    else
        g_assert_cmpint(value, ==, AT_NONE);
}

static void check_pattern(const char *pattern, const char *line)
{
    g_autofree char *upper = g_ascii_strup(line, -1);
    g_autofree char *respelt = g_strconcat(" \"", upper, "\" ", NULL);
    g_autofree char *longer = g_strconcat(line, ",more", NULL);
    struct at_captures captures, again;
    bool matches;

    if (at_pattern_check(pattern))
        return;
    matches = at_pattern_match(pattern, line, &captures);
    g_assert_true(at_pattern_match(pattern, respelt, &again) == matches);
    if (!strchr(line, '{'))
        g_assert_true(at_pattern_match(line, line, NULL));
    if (!matches)
        return;
    g_assert_cmpmem(&captures, sizeof(captures), &again, sizeof(again));
    g_assert_true(at_pattern_match(pattern, longer, NULL));
    check_capture(pattern, "{value}", captures.value);
    check_capture(pattern, "{id}", captures.id);
    check_capture(pattern, "{cause}", captures.cause);
}

void fuzz_at(struct input input)
{
    struct at_lexer lexer = {0};
    g_autofree char *previous = g_strdup("+CEER:");

    for (size_t i = 0; i < input.size; i++) {
        char *line;

        if (at_lexer_feed(&lexer, (char)input.bytes[i]) != AT_TOKEN_LINE)
            continue;
        line = g_strdup(lexer.line);
        check_line(line);
        check_final(line);
        check_network(line);
        check_card(line);
        check_call(line);
        check_end_report(previous, line);
        check_pattern(previous, line);
        g_free(previous);
        previous = line;
    }
}
