/* SPDX-License-Identifier: Apache-2.0 */
/* libgpiod 2.x, on the kernel's second character-device ABI (Linux 5.10). */
#include "daemon/gpio/line.h"

#include <errno.h>
#include <gpiod.h>

struct line {
    struct gpiod_line_request *request;
    struct gpiod_edge_event_buffer *events; /* NULL for an output */
    unsigned offset;
    uint32_t sequence; /* of the last edge; the kernel drops the oldest when its queue is full */
};

static int find_offset(struct gpiod_chip *chip, const struct line_address *address)
{
    struct gpiod_chip_info *info;
    size_t count;

    if (address->name)
        return gpiod_chip_get_line_offset_from_name(chip, address->name);
    info = gpiod_chip_get_info(chip);
    if (!info)
        return -1;
    count = gpiod_chip_info_get_num_lines(info);
    gpiod_chip_info_free(info);
    errno = ENOENT;
    return address->offset < count ? (int)address->offset : -1;
}

static enum gpiod_line_value value_of(bool high)
{
    return high ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
}

int line_find(const char *path, const struct line_address *address)
{
    struct gpiod_chip *chip = gpiod_chip_open(path);
    int offset, error;

    if (!chip)
        return -1;
    offset = find_offset(chip, address);
    error = errno;
    gpiod_chip_close(chip);
    errno = error;
    return offset;
}

char *line_name(const char *path, unsigned offset)
{
    struct gpiod_chip *chip = gpiod_chip_open(path);
    struct gpiod_line_info *info = chip ? gpiod_chip_get_line_info(chip, offset) : NULL;
    char *name = info ? g_strdup(gpiod_line_info_get_name(info)) : NULL;

    g_clear_pointer(&info, gpiod_line_info_free);
    g_clear_pointer(&chip, gpiod_chip_close);
    return name;
}

static struct gpiod_line_request *request_line(struct gpiod_chip *chip, unsigned offset,
                                               struct gpiod_line_settings *settings)
{
    struct gpiod_line_config *lines = gpiod_line_config_new();
    struct gpiod_request_config *options = gpiod_request_config_new();
    struct gpiod_line_request *request = NULL;
    int error;

    if (lines && options) {
        gpiod_request_config_set_consumer(options, LINE_CONSUMER);
        gpiod_request_config_set_event_buffer_size(options, LINE_EDGES_MAX);
        if (gpiod_line_config_add_line_settings(lines, &offset, 1, settings) == 0)
            request = gpiod_chip_request_lines(chip, options, lines);
    }
    error = errno;
    gpiod_request_config_free(options);
    gpiod_line_config_free(lines);
    errno = error;
    return request;
}

/* Takes the settings. */
static struct line *open_line(const char *path, const struct line_address *address,
                              struct gpiod_line_settings *settings)
{
    struct gpiod_chip *chip = gpiod_chip_open(path);
    int offset = chip ? find_offset(chip, address) : -1;
    struct gpiod_line_request *request =
        offset < 0 ? NULL : request_line(chip, (unsigned)offset, settings);
    struct line *line = NULL;
    int error = errno;

    if (chip)
        gpiod_chip_close(chip);
    gpiod_line_settings_free(settings);
    if (request) {
        line = g_new(struct line, 1);
        *line = (struct line){.request = request, .offset = (unsigned)offset};
    }
    errno = error;
    return line;
}

/* Debouncing is not left to the kernel, which would hide chatter and shift the timestamps. */
struct line *line_open_input(const char *path, const struct line_address *address,
                             enum input_bias bias)
{
    static const enum gpiod_line_bias biases[] = {
        [INPUT_BIAS_AS_IS] = GPIOD_LINE_BIAS_AS_IS,
        [INPUT_BIAS_PULL_UP] = GPIOD_LINE_BIAS_PULL_UP,
        [INPUT_BIAS_PULL_DOWN] = GPIOD_LINE_BIAS_PULL_DOWN,
        [INPUT_BIAS_DISABLED] = GPIOD_LINE_BIAS_DISABLED,
    };
    struct gpiod_line_settings *settings = gpiod_line_settings_new();
    struct line *line;

    if (!settings)
        return NULL;
    gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT);
    gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH);
    gpiod_line_settings_set_bias(settings, biases[bias]);
    line = open_line(path, address, settings);
    if (!line)
        return NULL;
    line->events = gpiod_edge_event_buffer_new(LINE_EDGES_MAX);
    if (!line->events) {
        line_close(line);
        errno = ENOMEM;
        return NULL;
    }
    return line;
}

struct line *line_open_output(const char *path, const struct line_address *address, bool high)
{
    struct gpiod_line_settings *settings = gpiod_line_settings_new();

    if (!settings)
        return NULL;
    gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT);
    gpiod_line_settings_set_output_value(settings, value_of(high));
    return open_line(path, address, settings);
}

void line_close(struct line *line)
{
    g_clear_pointer(&line->events, gpiod_edge_event_buffer_free);
    gpiod_line_request_release(line->request);
    g_free(line);
}

int line_fd(struct line *line)
{
    return gpiod_line_request_get_fd(line->request);
}

int line_read_edges(struct line *line, struct line_edge edges[LINE_EDGES_MAX])
{
    int count = gpiod_line_request_read_edge_events(line->request, line->events, LINE_EDGES_MAX);

    if (count < 0)
        return errno == EAGAIN ? 0 : -errno;
    for (int i = 0; i < count; i++) {
        struct gpiod_edge_event *event = gpiod_edge_event_buffer_get_event(line->events, i);
        uint32_t sequence = (uint32_t)gpiod_edge_event_get_line_seqno(event);

        edges[i] = (struct line_edge){
            .time_us = (int64_t)(gpiod_edge_event_get_timestamp_ns(event) / 1000),
            .high = gpiod_edge_event_get_event_type(event) == GPIOD_EDGE_EVENT_RISING_EDGE,
            .after_loss = sequence != line->sequence + 1,
        };
        line->sequence = sequence;
    }
    return count;
}

int line_read_level(struct line *line)
{
    enum gpiod_line_value value = gpiod_line_request_get_value(line->request, line->offset);

    return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

int line_set_level(struct line *line, bool high)
{
    return gpiod_line_request_set_value(line->request, line->offset, value_of(high)) < 0 ? -errno
                                                                                         : 0;
}
