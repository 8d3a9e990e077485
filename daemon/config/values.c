/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/config/values.h"

#include <string.h>

#include "lib/text/ini.h"

#define EXCERPT_LENGTH_MAX 48

/* The part of a list that may be a comment can hold any bytes, a terminal's escapes included. */
static char *shorten(const char *text)
{
    GString *excerpt = g_string_new(NULL);

    for (unsigned i = 0; *text && i < EXCERPT_LENGTH_MAX; i++, text = g_utf8_next_char(text)) {
        gunichar c = g_utf8_get_char(text);

        g_string_append_unichar(excerpt, g_unichar_iscntrl(c) ? '?' : c);
    }
    return g_string_free(g_string_append(excerpt, *text ? "..." : ""), FALSE);
}

char *text_excerpt(const char *text)
{
    const char *label = strcasestr(text, "password");
    size_t run = 0;
    bool has_digit = false;

    for (const char *c = text; *c; c++) {
        run = g_ascii_isalnum(*c) ? run + 1 : 0;
        has_digit = run && (has_digit || g_ascii_isdigit(*c));
        if (has_digit && run >= MSD_VIN_LENGTH - 1)
            return g_strdup("...");
    }
    /* As in "Password: c2VjcmV0=", which reads as a key. */
    if (label && label[strlen("password")])
        return g_strdup_printf("%s...", label == text ? "Password" : "");
    return shorten(text);
}

char *text_without(const char *text, const char *characters)
{
    GString *rest = g_string_new(NULL);

    for (; *text; text++) {
        if (!strchr(characters, *text))
            g_string_append_c(rest, *text);
    }
    return g_string_free(rest, FALSE);
}

int word_index(const char *text, const char *const *words)
{
    for (int i = 0; words[i]; i++) {
        if (g_ascii_strcasecmp(text, words[i]) == 0)
            return i;
    }
    return -1;
}

static char *word_list(const char *const *words)
{
    GString *list = g_string_new(NULL);

    g_string_printf(list, "use %s", words[0]);
    for (size_t i = 1; words[i]; i++)
        g_string_append_printf(list, "%s%s", words[i + 1] ? ", " : " or ", words[i]);
    return g_string_free(list, FALSE);
}

char *word_advice(const char *text, const char *const *words)
{
    const char *meant = ini_suggest(text, words);

    return meant ? g_strdup_printf("did you mean %s?", meant) : word_list(words);
}

void reading_complain(struct reading *reading, enum config_severity severity, const char *format,
                      ...)
{
    va_list arguments;

    if (severity <= reading->severity)
        return;
    g_free(reading->message);
    va_start(arguments, format);
    reading->message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    reading->severity = severity;
}

void reading_refuse(struct reading *reading, const char *text, const char *what, const char *remedy)
{
    g_autofree char *excerpt = text_excerpt(text);

    reading_complain(reading, CONFIG_MISTAKE, "\"%s\" is not %s; %s", excerpt, what, remedy);
}

void reading_refuse_word(struct reading *reading, const char *text, const char *const *words)
{
    g_autofree char *advice = word_advice(text, words);

    reading_refuse(reading, text, "a known value", advice);
}

/* Whether the text after a spaced ';' can only be a comment, however it is cut up. */
static bool is_plain_comment(const char *text, bool (*looks_like_item)(const char *text))
{
    g_auto(GStrv) pieces = g_strsplit_set(text, ";,", -1);

    for (size_t i = 0; pieces[i]; i++) {
        char *first_word = g_strstrip(pieces[i]);

        first_word[strcspn(first_word, " ")] = '\0';
        if (looks_like_item(first_word))
            return false;
    }
    return true;
}

char **reading_items(struct reading *reading, bool (*looks_like_item)(const char *text))
{
    GPtrArray *items = g_ptr_array_new();
    const char *next = reading->list;
    bool may_be_comment = false;

    while (*next) {
        size_t length = strcspn(next, ";,");
        g_autofree char *raw = g_strndup(next, length);
        g_autofree char *item = g_strstrip(text_without(raw, "\"'"));

        if (*item && may_be_comment && !looks_like_item(item)) {
            if (!strchr(item, ' ') || !is_plain_comment(next, looks_like_item)) {
                g_autofree char *excerpt = text_excerpt(next + strspn(next, " "));

                reading_complain(reading, CONFIG_WARNING,
                                 "\"%s\" is read as a comment; correct it if it holds items, or "
                                 "else start it with '#'",
                                 excerpt);
            }
            break;
        }
        may_be_comment = next[length] == ';' && (!length || next[length - 1] == ' ');
        if (*item)
            g_ptr_array_add(items, g_steal_pointer(&item));
        next += length + (next[length] != '\0');
    }
    g_ptr_array_add(items, NULL);
    return (char **)g_ptr_array_free(items, FALSE);
}

/* Booleans, enums and counts are one of these three widths. */
static void integer_store(const struct config_key *key, void *field, int64_t value)
{
    if (key->size == sizeof(uint8_t))
        *(uint8_t *)field = (uint8_t)value;
    else if (key->size == sizeof(unsigned))
        *(unsigned *)field = (unsigned)value;
    else
        *(int64_t *)field = value;
}

static int64_t integer_load(const struct config_key *key, const void *field)
{
    if (key->size == sizeof(uint8_t))
        return *(const uint8_t *)field;
    if (key->size == sizeof(unsigned))
        return *(const unsigned *)field;
    return *(const int64_t *)field;
}

static bool range_holds(struct range range, int64_t value)
{
    return value >= range.min && value <= range.max;
}

static char *range_format(struct range range, char *(*format)(gint64 value))
{
    g_autofree char *min = format(range.min);
    g_autofree char *max = format(range.max);

    return range.min == range.max ? g_strdup(min) : g_strdup_printf("%s to %s", min, max);
}

static bool check_range(struct reading *reading, int64_t value, char *(*format)(gint64 value))
{
    const struct config_key *key = reading->key;
    bool allowed = range_holds(key->limits, value);
    g_autofree char *given = format(value);
    g_autofree char *wanted = range_format(allowed ? key->usual : key->limits, format);

    if (!allowed)
        reading_complain(reading, CONFIG_MISTAKE, "%s is out of range; use %s", given, wanted);
    else if (key->source && !range_holds(key->usual, value))
        reading_complain(reading, CONFIG_WARNING, "%s departs from %s; in a vehicle use %s", given,
                         key->source, wanted);
    return allowed;
}

bool reading_duration(struct reading *reading, const char *text, int64_t *value_us)
{
    gint64 read_us;

    if (!ini_parse_duration(text, &read_us)) {
        reading_refuse(reading, text, "a usable duration",
                       "write a number and ms, s, min or h, such as 1.5s, up to 168h");
        return false;
    }
    if (!check_range(reading, read_us, ini_format_duration))
        return false;
    *value_us = read_us;
    return true;
}

static void duration_parse(struct reading *reading, void *field)
{
    reading_duration(reading, reading->text, field);
}

static char *duration_format(const struct config_key *key, const void *field)
{
    return ini_format_duration(*(const int64_t *)field);
}

const struct value_type value_duration = {.parse = duration_parse, .format = duration_format};

static char *decimal(gint64 value)
{
    return g_strdup_printf("%" G_GINT64_FORMAT, value);
}

static void number_parse(struct reading *reading, void *field)
{
    gint64 value;

    if (!g_ascii_string_to_signed(reading->text, 10, G_MININT64, G_MAXINT64, &value, NULL)) {
        g_autofree char *limits = range_format(reading->key->limits, decimal);
        g_autofree char *remedy = g_strconcat("use ", limits, NULL);

        reading_refuse(reading, reading->text, "a usable whole number", remedy);
    } else if (check_range(reading, value, decimal)) {
        integer_store(reading->key, field, value);
    }
}

static char *number_format(const struct config_key *key, const void *field)
{
    return decimal(integer_load(key, field));
}

const struct value_type value_number = {.parse = number_parse, .format = number_format};

static void choice_parse(struct reading *reading, void *field)
{
    const char *const *words = reading->key->words;
    int index = word_index(reading->text, words);
    gboolean flag;

    /* A choice that offers yes and no takes their other spellings too. */
    if (index < 0 && ini_parse_boolean(reading->text, &flag))
        index = word_index(flag ? "yes" : "no", words);
    if (index < 0)
        reading_refuse_word(reading, reading->text, words);
    else
        integer_store(reading->key, field, index);
}

static char *choice_format(const struct config_key *key, const void *field)
{
    return g_strdup(key->words[integer_load(key, field)]);
}

const struct value_type value_choice = {.parse = choice_parse, .format = choice_format};

static void name_parse(struct reading *reading, void *field)
{
    g_autofree char *name = g_ascii_strdown(reading->text, -1);

    if (name[strspn(name, NAME_CHARACTERS)] || strlen(name) > NAME_LENGTH_MAX) {
        reading_refuse(reading, reading->text, "a name",
                       "use up to " G_STRINGIFY(NAME_LENGTH_MAX) " letters, digits, '-' and '_'");
        return;
    }
    g_free(*(char **)field);
    *(char **)field = g_steal_pointer(&name);
}

static void text_parse(struct reading *reading, void *field)
{
    g_free(*(char **)field);
    *(char **)field = g_strdup(reading->text);
}

static char *text_format(const struct config_key *key, const void *field)
{
    return g_strdup(*(char *const *)field);
}

const struct value_type value_name = {.parse = name_parse, .format = text_format, .is_text = true};
const struct value_type value_text = {.parse = text_parse, .format = text_format, .is_text = true};
