/* SPDX-License-Identifier: Apache-2.0 */
/* Reads an a{sv} argument into the values that a method knows. */
#pragma once

#include <stdbool.h>
#include <systemd/sd-bus.h>

#define OPTIONS_ENTRIES_MAX 64
/* In all unknown keys together. An array of numbers counts as one. */
#define OPTIONS_SKIPPED_VALUES_MAX 1024

enum option_kind {
    OPTION_NUMBER, /* of any numeric type */
    OPTION_BOOLEAN,
    OPTION_TEXT,
    OPTION_BYTES,
};

/* The caller sets key and kind. Text and bytes point into the message. */
struct bus_option {
    const char *key;
    enum option_kind kind;
    bool given;
    double number;
    int boolean;
    const char *text;
    const void *bytes;
    size_t size;
};

/*
 * Unknown keys are skipped. Returns NULL, or the first key whose value has the wrong type, or
 * "the dictionary" if that cannot be read or holds too much.
 */
const char *options_read(sd_bus_message *call, struct bus_option *options, size_t count);
