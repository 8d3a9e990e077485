/* SPDX-License-Identifier: Apache-2.0 */
/* The input is a record of each USIM file in turn, and also a number as somebody may write it. */
#include "lib/usim.h"

#include <ecalld/plugin.h>

#include "lib/number.h"
#include "tests/fuzz/fuzz.h"

typedef enum usim_record parse_record(const uint8_t *record, size_t size, char *out,
                                      size_t out_size);

/* Returns the record's text, or NULL. It must fit into exactly its size, and into no less. */
static char *read_record(parse_record *parse, struct input input)
{
    char text[ECALLD_NUMBER_SIZE];
    char *exact;
    size_t size;

    memset(text, '?', sizeof(text));
    if (parse(input.bytes, input.size, text, sizeof(text)) != USIM_RECORD_VALID)
        return NULL;
    size = strlen(text) + 1;
    exact = g_malloc(size);
    g_assert_cmpint(parse(input.bytes, input.size, exact, size - 1), ==, USIM_RECORD_UNUSABLE);
    g_assert_cmpint(parse(input.bytes, input.size, exact, size), ==, USIM_RECORD_VALID);
    g_assert_cmpstr(exact, ==, text);
    return exact;
}

static void check_number(const char *text)
{
    char digits[NUMBER_DIGITS_MAX + 2];
    bool extracted = number_extract(text, digits, sizeof(digits));

    if (extracted) {
        assert_digits(digits);
        g_assert_true(number_is_emergency(text) == number_is_emergency(digits));
    }
    if (number_is_digits(text)) {
        g_assert_true(extracted);
        g_assert_cmpstr(digits, ==, text);
    }
    if (number_is_uri(text))
        assert_quotable(text);
}

static void check_file_info(struct input input)
{
    struct usim_file_info info;

    if (!usim_parse_file_info(input.bytes, input.size, &info))
        return;
    if (info.record_size > 0)
        g_assert_cmpuint(info.size, ==, info.record_size * info.record_count);
    else
        g_assert_cmpuint(info.record_count, ==, 0);
}

void fuzz_usim(struct input input)
{
    g_autofree char *number = read_record(usim_parse_number, input);
    g_autofree char *uri = read_record(usim_parse_uri, input);
    g_autofree char *text = input_text(input);
    char code[USIM_ECC_SIZE];

    if (number)
        assert_digits(number);
    if (uri) {
        assert_quotable(uri);
        check_number(uri);
    }
    if (usim_parse_ecc(input.bytes, input.size, code) == USIM_RECORD_VALID)
        assert_digits(code);
    if (usim_has_service(input.bytes, input.size, USIM_UST_ECALL_IMS))
        g_assert_cmpuint(input.size * 8, >=, USIM_UST_ECALL_IMS);
    check_file_info(input);
    check_number(text);
}
