/* SPDX-License-Identifier: Apache-2.0 */
/* The input is a dialect file. Of one that is accepted, every command and pattern must be usable.
 */
#include "plugins/at/dialect.h"

#include "plugins/at/pattern.h"
#include "plugins/at/template.h"
#include "tests/fuzz/fuzz.h"

static const struct ecalld_msd longest_msd = {.size = ECALLD_MSD_MAX};
static const struct at_arguments no_arguments;
static const struct at_arguments call_arguments = {.number = "+12345678901234567890"};
static const struct at_arguments load_arguments = {"+12345678901234567890", &longest_msd, true, 0};

/* No control character may end the line early, and no placeholder may be left. */
static void check_text(const char *text, const struct at_arguments *arguments)
{
    char rendered[AT_COMMAND_SIZE];

    g_assert_true(at_template_render(text, arguments, rendered));
    assert_printable(rendered);
    g_assert_null(strchr(rendered, '{'));
}

static void check_command(const char *text, const struct at_arguments *arguments)
{
    g_assert_true(g_ascii_strncasecmp(text, "AT", 2) == 0);
    check_text(text, arguments);
}

/* Anything but Dial= is sent without a trigger, or on the way to a call of another kind. */
static void check_quiet_command(const char *text, const struct at_arguments *arguments)
{
    if (!text)
        return;
    check_command(text, arguments);
    g_assert_true(g_ascii_strncasecmp(text, "ATD", 3) != 0);
}

static void check_pattern(const char *pattern)
{
    if (!pattern)
        return;
    assert_printable(pattern);
    g_assert_false(at_pattern_match(pattern, "\x7f", NULL));
}

static void check_steps(const GArray *steps, const struct at_arguments *arguments)
{
    for (unsigned i = 0; i < steps->len; i++) {
        const struct at_step *step = &g_array_index(steps, struct at_step, i);

        check_quiet_command(step->command, arguments);
        check_pattern(step->detail);
    }
}

static void check_load(const struct at_step *load)
{
    check_quiet_command(load->command, &load_arguments);
    if (load->detail)
        check_text(load->detail, &load_arguments);
    if (load->command)
        g_assert_true(strcasestr(load->command, "{msd") || strcasestr(load->detail ?: "", "{msd"));
}

static void check_way(const struct at_way *way, enum ecalld_call_type type)
{
    const struct at_arguments *arguments = type == AT_ANSWER ? &no_arguments : &call_arguments;
    bool is_ecall_type = type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC;

    check_load(&way->load);
    check_steps(way->steps, arguments);
    check_command(way->dial, arguments);
    if (type == ECALLD_TYPE_EMERGENCY)
        g_assert_null(way->load.command);
    if (is_ecall_type)
        return;
    g_assert_false(way->flagged);
    g_assert_true(g_ascii_strcasecmp(way->dial, "AT+CECALL=2") != 0);
    g_assert_true(g_ascii_strcasecmp(way->dial, "AT+CECALL=3") != 0);
    if (type != ECALLD_TYPE_EMERGENCY)
        g_assert_true(g_ascii_strcasecmp(way->dial, "ATD112;") != 0);
}

static void check_setting(const struct at_setting *setting)
{
    check_quiet_command(setting->read, &no_arguments);
    check_quiet_command(setting->restart, &no_arguments);
    check_pattern(setting->reply);
    g_assert_true(!setting->read == !setting->reply);
    for (size_t i = 0; i < G_N_ELEMENTS(setting->values); i++)
        check_quiet_command(setting->write, &(struct at_arguments){.value = setting->values[i]});
}

static void check_dialect(const struct at_dialect *dialect)
{
    for (unsigned i = 0; i < dialect->identities->len; i++)
        check_pattern(g_array_index(dialect->identities, const char *, i));
    for (unsigned i = 0; i < dialect->events->len; i++)
        check_pattern(g_array_index(dialect->events, struct at_event_rule, i).pattern);
    for (unsigned i = 0; i < dialect->settings->len; i++)
        check_setting(at_dialect_setting(dialect, i));
    for (int type = 0; type < AT_CALL_KINDS; type++) {
        for (unsigned i = 0; i < dialect->ways[type]->len; i++)
            check_way(&g_array_index(dialect->ways[type], struct at_way, i), type);
    }
    check_steps(dialect->probes, &no_arguments);
    check_steps(dialect->setup, &no_arguments);
    check_load(&dialect->load);
    check_quiet_command(dialect->stored.command, &no_arguments);
    check_pattern(dialect->stored.detail);
    check_quiet_command(dialect->hang_up, &no_arguments);
    if (at_dialect_capabilities(dialect) & ECALLD_CAN_UPDATE_MSD)
        g_assert_nonnull(dialect->load.command);
}

void fuzz_dialect(struct input input)
{
    g_autoptr(GPtrArray) problems = g_ptr_array_new_with_free_func(g_free);
    struct at_dialect *dialect =
        at_dialect_new("fuzz", ini_parse("fuzz", (const char *)input.bytes, input.size), problems);

    g_assert_true((dialect != NULL) == (problems->len == 0));
    for (unsigned i = 0; i < problems->len; i++)
        assert_log_line(problems->pdata[i]);
    if (!dialect)
        return;
    check_dialect(dialect);
    at_dialect_free(dialect);
}
