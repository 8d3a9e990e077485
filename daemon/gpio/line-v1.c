/* SPDX-License-Identifier: Apache-2.0 */
/* libgpiod 1.6, on the kernel's first character-device ABI. */
#include "daemon/gpio/line.h"

#include <errno.h>
#include <gpiod.h>

/* Fixed in the kernel, which drops the newest edges when the queue is full. */
#define KERNEL_QUEUE 16

struct line {
    struct gpiod_chip *chip;
    struct gpiod_line *handle;
};

static struct line *give_up(struct line *line)
{
    int error = errno;

    line_close(line);
    errno = error;
    return NULL;
}

/* The line, not requested yet. */
static struct line *look_up(const char *path, const struct line_address *address)
{
    struct gpiod_chip *chip = gpiod_chip_open(path);
    struct line *line;

    if (!chip)
        return NULL;
    line = g_new0(struct line, 1);
    line->chip = chip;
    errno = ENOENT;
    if (address->name)
        line->handle = gpiod_chip_find_line(chip, address->name);
    else if (address->offset < gpiod_chip_num_lines(chip))
        line->handle = gpiod_chip_get_line(chip, address->offset);
    return line->handle ? line : give_up(line);
}

int line_find(const char *path, const struct line_address *address)
{
    struct line *line = look_up(path, address);
    int offset;

    if (!line)
        return -1;
    offset = (int)gpiod_line_offset(line->handle);
    line_close(line);
    return offset;
}

char *line_name(const char *path, unsigned offset)
{
    struct line *line = look_up(path, &(struct line_address){.offset = offset});
    char *name = line ? g_strdup(gpiod_line_name(line->handle)) : NULL;

    g_clear_pointer(&line, line_close);
    return name;
}

struct line *line_open_input(const char *path, const struct line_address *address,
                             enum input_bias bias)
{
    static const int bias_flags[] = {
        [INPUT_BIAS_AS_IS] = 0,
        [INPUT_BIAS_PULL_UP] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP,
        [INPUT_BIAS_PULL_DOWN] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN,
        [INPUT_BIAS_DISABLED] = GPIOD_LINE_REQUEST_FLAG_BIAS_DISABLE,
    };
    struct line *line = look_up(path, address);

    if (line && gpiod_line_request_both_edges_events_flags(line->handle, LINE_CONSUMER,
                                                           bias_flags[bias]) < 0)
        return give_up(line);
    return line;
}

struct line *line_open_output(const char *path, const struct line_address *address, bool high)
{
    struct line *line = look_up(path, address);

    if (line && gpiod_line_request_output(line->handle, LINE_CONSUMER, high) < 0)
        return give_up(line);
    return line;
}

void line_close(struct line *line)
{
    gpiod_chip_close(line->chip);
    g_free(line);
}

int line_fd(struct line *line)
{
    return gpiod_line_event_get_fd(line->handle);
}

/* Before Linux 5.7 edges were stamped with the wall clock. The nearer clock is the one in use. */
static int64_t monotonic_us(const struct timespec *stamp)
{
    int64_t time_us = (int64_t)stamp->tv_sec * G_USEC_PER_SEC + stamp->tv_nsec / 1000;
    int64_t now_us = g_get_monotonic_time();
    int64_t wall_age_us = g_get_real_time() - time_us;

    return ABS(now_us - time_us) <= ABS(wall_age_us) ? time_us : now_us - MAX(wall_age_us, 0);
}

int line_read_edges(struct line *line, struct line_edge edges[LINE_EDGES_MAX])
{
    struct gpiod_line_event events[KERNEL_QUEUE];
    int count = gpiod_line_event_read_multiple(line->handle, events, KERNEL_QUEUE);

    if (count < 0)
        return errno == EAGAIN ? 0 : -errno;
    for (int i = 0; i < count; i++) {
        edges[i] = (struct line_edge){
            .time_us = monotonic_us(&events[i].ts),
            .high = events[i].event_type == GPIOD_LINE_EVENT_RISING_EDGE,
        };
    }
    if (count == KERNEL_QUEUE) {
        int level = line_read_level(line);

        if (level < 0)
            return level;
        edges[count++] = (struct line_edge){g_get_monotonic_time(), level, .after_loss = true};
    }
    return count;
}

int line_read_level(struct line *line)
{
    int level = gpiod_line_get_value(line->handle);

    return level < 0 ? -errno : level;
}

int line_set_level(struct line *line, bool high)
{
    return gpiod_line_set_value(line->handle, high) < 0 ? -errno : 0;
}
