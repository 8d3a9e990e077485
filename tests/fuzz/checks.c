/* SPDX-License-Identifier: Apache-2.0 */
/* What text must be like for each use, stated without the help of the code under test. */
#include "tests/fuzz/fuzz.h"

#define DIGITS_MAX 20

void assert_digits(const char *text)
{
    const char *digits = text + (*text == '+');

    assert_within(strlen(digits), 1, DIGITS_MAX);
    g_assert_cmpuint(strspn(digits, G_CSET_DIGITS), ==, strlen(digits));
}

void assert_printable(const char *text)
{
    for (; *text; text++)
        g_assert_true(g_ascii_isprint(*text));
}

void assert_quotable(const char *text)
{
    assert_printable(text);
    g_assert_null(strpbrk(text, " \"\\<>"));
}

void assert_log_line(const char *text)
{
    g_assert_true(*text && g_utf8_validate(text, -1, NULL));
    g_assert_null(strpbrk(text, "\r\n\x1b"));
}
