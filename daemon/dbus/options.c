/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/dbus/options.h"

#include <string.h>

#define NUMBER_TYPES "ynqiuxtd"

static bool read_number(sd_bus_message *call, char type, double *number)
{
    union {
        uint8_t y;
        int16_t n;
        uint16_t q;
        int32_t i;
        uint32_t u;
        int64_t x;
        uint64_t t;
        double d;
    } value;

    if (!strchr(NUMBER_TYPES, type) || sd_bus_message_read_basic(call, type, &value) < 0)
        return false;
    *number = type == 'y'   ? value.y
              : type == 'n' ? value.n
              : type == 'q' ? value.q
              : type == 'i' ? (double)value.i
              : type == 'u' ? (double)value.u
              : type == 'x' ? (double)value.x
              : type == 't' ? (double)value.t
                            : value.d;
    return true;
}

static bool read_value(sd_bus_message *call, struct bus_option *option)
{
    const char *type;

    if (sd_bus_message_peek_type(call, NULL, &type) <= 0 ||
        sd_bus_message_enter_container(call, 'v', type) < 0)
        return false;
    switch (option->kind) {
    case OPTION_NUMBER:
        option->given = read_number(call, *type, &option->number);
        break;
    case OPTION_BOOLEAN:
        option->given = sd_bus_message_read_basic(call, 'b', &option->boolean) > 0;
        break;
    case OPTION_TEXT:
        option->given = sd_bus_message_read_basic(call, 's', &option->text) > 0;
        break;
    case OPTION_BYTES:
        option->given = sd_bus_message_read_array(call, 'y', &option->bytes, &option->size) >= 0;
        break;
    }
    return option->given && sd_bus_message_exit_container(call) >= 0;
}

/* sd_bus_message_skip() would walk through millions of elements, and hold up the main loop. */
static bool skip_value(sd_bus_message *call, unsigned *budget)
{
    unsigned depth = 0;

    do {
        const char *contents;
        const void *bytes;
        size_t size;
        char type;
        int result = sd_bus_message_peek_type(call, &type, &contents);

        if (result == 0 && depth) {
            result = sd_bus_message_exit_container(call);
            depth--;
        } else if (result <= 0 || (*budget)-- == 0) {
            return false;
        } else if (!contents) {
            result = sd_bus_message_read_basic(call, type, NULL);
        } else if (type == 'a' && strchr(NUMBER_TYPES, *contents)) {
            result = sd_bus_message_read_array(call, *contents, &bytes, &size);
        } else {
            result = sd_bus_message_enter_container(call, type, contents);
            depth++;
        }
        if (result < 0)
            return false;
    } while (depth);
    return true;
}

const char *options_read(sd_bus_message *call, struct bus_option *options, size_t count)
{
    static const char whole[] = "the dictionary";
    unsigned budget = OPTIONS_SKIPPED_VALUES_MAX;

    if (sd_bus_message_enter_container(call, 'a', "{sv}") < 0)
        return whole;
    for (size_t entries = 0; sd_bus_message_enter_container(call, 'e', "sv") > 0; entries++) {
        struct bus_option *option = options;
        const char *key;

        if (entries == OPTIONS_ENTRIES_MAX || sd_bus_message_read_basic(call, 's', &key) < 0)
            return whole;
        while (option < options + count && strcmp(option->key, key) != 0)
            option++;
        if (option < options + count && !read_value(call, option))
            return option->key;
        if ((option == options + count && !skip_value(call, &budget)) ||
            sd_bus_message_exit_container(call) < 0)
            return whole;
    }
    return NULL;
}
