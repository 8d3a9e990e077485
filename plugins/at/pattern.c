/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/at/pattern.h"

#include <glib.h>
#include <string.h>

#define CAPTURE_DIGITS_MAX 9

static const char *skip_ignored(const char *text)
{
    while (*text == ' ' || *text == '"')
        text++;
    return text;
}

static int *capture_named(struct at_captures *captures, const char *pattern)
{
    if (g_ascii_strncasecmp(pattern, "{value}", strlen("{value}")) == 0)
        return &captures->value;
    if (g_ascii_strncasecmp(pattern, "{id}", strlen("{id}")) == 0)
        return &captures->id;
    if (g_ascii_strncasecmp(pattern, "{cause}", strlen("{cause}")) == 0)
        return &captures->cause;
    return NULL;
}

/* Moves both past one character or placeholder, if they agree on it. */
static bool match_item(const char **pattern, const char **line, struct at_captures *captures)
{
    int *capture = **pattern == '{' ? capture_named(captures, *pattern) : NULL;

    if (capture) {
        size_t digits = 0;

        while (digits <= CAPTURE_DIGITS_MAX && g_ascii_isdigit((*line)[digits]))
            digits++;
        if (digits == 0 || digits > CAPTURE_DIGITS_MAX)
            return false;
        *capture = (int)g_ascii_strtoull(*line, NULL, 10);
        *line += digits;
        *pattern = strchr(*pattern, '}') + 1;
        return true;
    }
    if (!**pattern || g_ascii_tolower(**pattern) != g_ascii_tolower(**line))
        return false;
    ++*pattern;
    ++*line;
    return true;
}

bool at_pattern_match(const char *pattern, const char *line, struct at_captures *captures)
{
    struct at_captures found = {AT_NONE, AT_NONE, AT_NONE};
    /* Only the latest '*' is ever widened, which bounds the work for any line. */
    const char *after_star = NULL;
    const char *star_end = NULL;

    for (;;) {
        pattern = skip_ignored(pattern);
        line = skip_ignored(line);
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = line;
        } else if (!*pattern && (!*line || *line == ',')) {
            if (captures)
                *captures = found;
            return true;
        } else if (!match_item(&pattern, &line, &found)) {
            if (!after_star || !*star_end)
                return false;
            pattern = after_star;
            line = star_end = skip_ignored(star_end + 1);
        }
    }
}

const char *at_pattern_check(const char *pattern)
{
    struct at_captures captures;

    if (!pattern[strspn(pattern, " \"*")])
        return "the pattern would match every line; spell out how the line starts";
    for (const char *c = pattern; *c; c++) {
        if (!g_ascii_isprint(*c))
            return "the pattern holds a character that is not plain ASCII; retype it";
        if (*c == '{' && !capture_named(&captures, c))
            return "unknown placeholder; a pattern takes {value}, {id} and {cause}";
    }
    return NULL;
}
