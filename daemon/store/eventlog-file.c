/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/store/eventlog-file.h"

#include <string.h>

#define HEADER "ecalld-log 1 "
#define TIME_MAX_US (INT64_C(1) << 60)
#define NUMBERS 4
#define WORD_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-"

GBytes *eventlog_format(const GArray *entries, const char *boot_id)
{
    GString *text = g_string_new(NULL);

    if (entries->len)
        g_string_printf(text, HEADER "%s\n", boot_id);
    for (guint i = 0; i < entries->len; i++) {
        const struct log_entry *entry = &g_array_index(entries, struct log_entry, i);
        const struct notice_detail *details = entry->notice.details;

        g_string_append_printf(text, "%" G_GINT64_FORMAT " %" G_GINT64_FORMAT " %u %u %s",
                               entry->time_us, entry->expiry_us, entry->utc_s, entry->system_s,
                               entry->notice.name);
        for (size_t n = 0; n < NOTICE_DETAILS_MAX && details[n].key; n++) {
            if (details[n].type == 's')
                g_string_append_printf(text, " %s s %s", details[n].key, details[n].text);
            else
                g_string_append_printf(text, " %s %c %u", details[n].key, details[n].type,
                                       details[n].value);
        }
        g_string_append_c(text, '\n');
    }
    return g_string_free_to_bytes(text);
}

/* A notice's strings are static, and the few words of the log are made so. */
static const char *keep(const char *word)
{
    static GStringChunk *words;

    if (!words)
        words = g_string_chunk_new(512);
    return g_string_chunk_insert_const(words, word);
}

static bool parse_detail(char **words, struct notice_detail *detail)
{
    guint64 value = 0;

    if (!words[1] || !words[2] || strlen(words[1]) != 1 || !strchr("sub", *words[1]) ||
        (*words[1] != 's' &&
         !g_ascii_string_to_unsigned(words[2], 10, 0, UINT32_MAX, &value, NULL)))
        return false;
    *detail = (struct notice_detail){keep(words[0]), *words[1],
                                     *words[1] == 's' ? keep(words[2]) : NULL, (uint32_t)value};
    return true;
}

static bool parse_entry(const char *line, struct log_entry *entry)
{
    g_auto(GStrv) words = g_strsplit(line, " ", -1);
    gint64 numbers[NUMBERS];
    char **word = words;

    if (line[strspn(line, WORD_CHARACTERS " ")] || g_strv_length(words) <= NUMBERS)
        return false;
    for (size_t i = 0; i < NUMBERS; i++) {
        if (!g_ascii_string_to_signed(*word++, 10, i < 2 ? -TIME_MAX_US : 0,
                                      i < 2 ? TIME_MAX_US : UINT32_MAX, &numbers[i], NULL))
            return false;
    }
    *entry = (struct log_entry){numbers[0],
                                numbers[1],
                                (uint32_t)numbers[2],
                                (uint32_t)numbers[3],
                                {.name = keep(*word++)}};
    for (size_t i = 0; *word; i++, word += 3) {
        if (i == NOTICE_DETAILS_MAX || !parse_detail(word, &entry->notice.details[i]))
            return false;
    }
    return entry->expiry_us - entry->time_us <= RECORD_LIFETIME_US;
}

bool eventlog_parse(const char *text, const char *boot_id, GArray *entries)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", EVENTLOG_ENTRIES_MAX + 2);
    struct log_entry entry;

    if (!lines[0] || !g_str_has_prefix(lines[0], HEADER))
        return false;
    /* The last piece is empty, cut short, or all that lies past the limit. */
    for (char **line = lines + 1; line[0] && line[1]; line++) {
        if (parse_entry(*line, &entry))
            g_array_append_val(entries, entry);
    }
    return strcmp(lines[0] + strlen(HEADER), boot_id) == 0;
}
