/* SPDX-License-Identifier: Apache-2.0 */
#include "tests/fuzz/fuzz.h"

struct input input_take(struct input *input, size_t size)
{
    struct input front = {input->bytes, MIN(size, input->size)};

    input->bytes += front.size;
    input->size -= front.size;
    return front;
}

uint8_t input_byte(struct input *input)
{
    struct input front = input_take(input, 1);

    return front.size > 0 ? front.bytes[0] : 0;
}

void *input_copy(struct input input)
{
    /* GLib gives NULL for no bytes, which no caller of a parser passes. */
    return input.size > 0 ? g_memdup2(input.bytes, input.size) : g_malloc0(1);
}

char *input_text(struct input input)
{
    const char *text = (const char *)input.bytes;

    return g_strndup(text, strnlen(text, input.size));
}
