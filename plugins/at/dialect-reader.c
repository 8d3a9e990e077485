/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/at/dialect-reader.h"

#include "plugins/at/pattern.h"
#include "plugins/at/template.h"

#define NUMBER_MAX 999999999
#define EXCERPT_LENGTH_MAX 40

int at_reader_choose(struct at_reader *reader, unsigned line, const char *what, const char *word,
                     const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        if (g_ascii_strcasecmp(word, names[i]) == 0)
            return i;
    }

    const char *likely = ini_suggest(word, names);
    g_autofree char *all = g_strjoinv(", ", (char **)names);
    g_autofree char *excerpt =
        g_utf8_substring(word, 0, MIN(g_utf8_strlen(word, -1), EXCERPT_LENGTH_MAX));

    if (likely)
        ini_complain(reader->ini, line, "unknown %s \"%s\"; did you mean %s?", what, excerpt,
                     likely);
    else
        ini_complain(reader->ini, line, "unknown %s \"%s\"; use one of %s", what, excerpt, all);
    return AT_NONE;
}

void at_reader_complain(struct at_reader *reader, const char *message)
{
    ini_complain(reader->ini, reader->entry->line, "%s: %s", reader->entry->key, message);
}

int at_reader_next(struct at_reader *reader, const char *const *keys, int repeatable)
{
    while (reader->next < reader->section->entries->len) {
        reader->entry = reader->section->entries->pdata[reader->next++];

        int key = at_reader_choose(reader, reader->entry->line, "key", reader->entry->key, keys);

        if (key == AT_NONE)
            continue;

        bool again = reader->seen & 1u << key;

        reader->seen |= 1u << key;
        if (!*reader->entry->value)
            at_reader_complain(reader,
                               "the value is empty; put it in quotes if it starts with '#'");
        else if (again && key >= repeatable)
            at_reader_complain(reader, "given twice in this section; keep one");
        else
            return key;
    }
    return AT_NONE;
}

void at_reader_require(struct at_reader *reader, const char *const *keys, int key)
{
    if (!(reader->seen & 1u << key))
        ini_complain(reader->ini, reader->section->line, "[%s] needs %s=", reader->section->name,
                     keys[key]);
}

const char *at_reader_template(struct at_reader *reader, unsigned allowed)
{
    const char *text = reader->entry->value;
    const struct at_arguments longest = {
        "+12345678901234567890", &(struct ecalld_msd){.size = ECALLD_MSD_MAX}, true, NUMBER_MAX};
    char rendered[AT_COMMAND_SIZE];
    const char *c = text;

    while (g_ascii_isprint(*c))
        c++;
    if (*c)
        at_reader_complain(reader, "holds a character that is not plain ASCII; retype it");
    else if (at_template_placeholders(text) & AT_UNKNOWN_PLACEHOLDER)
        at_reader_complain(reader,
                           "unknown placeholder; commands take {number}, {automatic}, {msd}, "
                           "{msd-padded} and {value}");
    else if (at_template_placeholders(text) & ~allowed)
        at_reader_complain(reader, "holds a placeholder that has no value in this key");
    else if (!at_template_render(text, &longest, rendered))
        at_reader_complain(reader, "the command is too long");
    return text;
}

const char *at_reader_command(struct at_reader *reader, unsigned allowed)
{
    if (g_ascii_strncasecmp(reader->entry->value, "AT", 2) != 0)
        at_reader_complain(reader, "a command starts with AT");
    return at_reader_template(reader, allowed);
}

const char *at_reader_pattern(struct at_reader *reader)
{
    const char *mistake = at_pattern_check(reader->entry->value);

    if (mistake)
        at_reader_complain(reader, mistake);
    return reader->entry->value;
}

int at_reader_number(struct at_reader *reader)
{
    guint64 number = 0;

    if (!g_ascii_string_to_unsigned(reader->entry->value, 10, 0, NUMBER_MAX, &number, NULL))
        at_reader_complain(reader, "expected a whole number");
    return number;
}

bool at_reader_boolean(struct at_reader *reader)
{
    gboolean value = FALSE;

    if (!ini_parse_boolean(reader->entry->value, &value))
        at_reader_complain(reader, "expected yes or no");
    return value;
}
