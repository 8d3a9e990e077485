/* SPDX-License-Identifier: Apache-2.0 */
/* Keeps a slip in a dialect file from placing a call that nobody asked for. */
#include "plugins/at/dialect.h"
#include "plugins/at/pattern.h"
#include "plugins/at/template.h"

#define SAMPLE_TEST_NUMBER "5550100"

static bool is_ecall_type(enum ecalld_call_type type)
{
    return type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC;
}

static bool is_test_type(enum ecalld_call_type type)
{
    return type == ECALLD_TYPE_TEST || type == ECALLD_TYPE_RECONFIGURATION;
}

static bool is_standard_ecall(const char *command)
{
    struct at_captures type;

    return at_pattern_match("*+CECALL={value}*", command, &type) &&
           (type.value == 2 || type.value == 3);
}

static bool is_standard_call(const char *command)
{
    return at_pattern_match("ATD*", command, NULL) ||
           at_pattern_match("*+CECALL={value}*", command, NULL);
}

/* The commands with which the dialect places a manual or automatic eCall. */
static GPtrArray *list_ecall_commands(const struct at_dialect *dialect)
{
    GPtrArray *ecalls = g_ptr_array_new_with_free_func(g_free);

    for (int type = ECALLD_TYPE_MANUAL; is_ecall_type(type); type++) {
        const struct at_arguments arguments = {.number = "112",
                                               .automatic = type == ECALLD_TYPE_AUTOMATIC};

        for (unsigned i = 0; i < dialect->ways[type]->len; i++) {
            const struct at_way *way = &g_array_index(dialect->ways[type], struct at_way, i);
            char ecall[AT_COMMAND_SIZE];

            if (way->is_ecall && at_template_render(way->dial, &arguments, ecall))
                g_ptr_array_add(ecalls, g_strdup(ecall));
        }
    }
    return ecalls;
}

static bool is_ecall_command(const GPtrArray *ecalls, const char *command)
{
    for (unsigned i = 0; i < ecalls->len; i++) {
        if (at_pattern_match(ecalls->pdata[i], command, NULL))
            return true;
    }
    return is_standard_ecall(command);
}

static const char *mistake_in(const GPtrArray *ecalls, enum ecalld_call_type type,
                              const struct at_way *way, bool automatic)
{
    const struct at_arguments arguments = {
        .number = is_test_type(type) ? SAMPLE_TEST_NUMBER : "112",
        .automatic = automatic,
    };
    char command[AT_COMMAND_SIZE];

    at_template_render(way->dial, &arguments, command);
    if (is_ecall_type(type))
        return NULL;
    if (is_ecall_command(ecalls, command))
        return "this command places a manual or automatic eCall, which this section must not";
    if (type == AT_ANSWER)
        return is_standard_call(command) ? "this command places a call; answer with ATA" : NULL;
    if (is_test_type(type) && !way->is_ecall &&
        !at_pattern_match("ATD" SAMPLE_TEST_NUMBER ";", command, NULL))
        return "a test call must go to the number that it is given; write ATD{number};";
    if (is_test_type(type) &&
        (at_pattern_match("*=112", command, NULL) || at_pattern_match("*,112", command, NULL)))
        return "a test call must not go to an emergency number; write {number}";
    return NULL;
}

/* What is wrong with the entry whose value is text, or NULL. */
static const char *mistake_of_entry(const struct at_dialect *dialect, const GPtrArray *ecalls,
                                    const char *text)
{
    for (int type = 0; type < AT_CALL_KINDS; type++) {
        for (unsigned i = 0; i < dialect->ways[type]->len; i++) {
            const struct at_way *way = &g_array_index(dialect->ways[type], struct at_way, i);

            if (way->dial == text)
                return mistake_in(ecalls, type, way, false) ?: mistake_in(ecalls, type, way, true);
        }
    }
    if (g_ascii_strncasecmp(text, "AT", 2) == 0 &&
        (is_standard_call(text) || is_ecall_command(ecalls, text)))
        return "this command places a call; only Dial= may";
    return NULL;
}

void at_dialect_check_calls(struct at_dialect *dialect)
{
    g_autoptr(GPtrArray) ecalls = list_ecall_commands(dialect);

    for (unsigned i = 0; i < dialect->source->sections->len; i++) {
        const struct ini_section *section = dialect->source->sections->pdata[i];

        for (unsigned k = 0; k < section->entries->len; k++) {
            const struct ini_entry *entry = section->entries->pdata[k];
            const char *mistake = mistake_of_entry(dialect, ecalls, entry->value);

            if (mistake)
                ini_complain(dialect->source, entry->line, "%s: %s", entry->key, mistake);
        }
    }
}
