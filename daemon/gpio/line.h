/* SPDX-License-Identifier: Apache-2.0 */
/*
 * One requested GPIO line, on whichever libgpiod configure found. Levels are electrical: kernels
 * have disagreed on what active-low does to an edge.
 */
#pragma once

#include "daemon/config/config.h"

#define LINE_CONSUMER "ecalld"
#define LINE_EDGES_MAX 64

struct line;

struct line_edge {
    int64_t time_us; /* CLOCK_MONOTONIC, taken by the kernel */
    bool high;
    bool after_loss; /* the kernel's queue overflowed: all that is known is the level at time_us */
};

/*
 * These look for the line, by name or else by offset, on the chip at path. On failure they set
 * errno: ENOENT if there is no such chip or line.
 */
/* Returns its offset, or -1. */
int line_find(const char *path, const struct line_address *address);
struct line *line_open_input(const char *path, const struct line_address *address,
                             enum input_bias bias);
/* The level is part of the request, so the line never shows the other one. */
struct line *line_open_output(const char *path, const struct line_address *address, bool high);

/* The name of that line, to be freed; NULL if it has none or cannot be read. */
char *line_name(const char *path, unsigned offset);

void line_close(struct line *line);

/* Readable when edges wait. It must be made non-blocking before line_read_edges(). */
int line_fd(struct line *line);

/* Empties the kernel's queue. Returns the number of edges, or -errno. */
int line_read_edges(struct line *line, struct line_edge edges[LINE_EDGES_MAX]);

/* Returns 0, 1 or -errno. */
int line_read_level(struct line *line);

/* Returns 0 or -errno. */
int line_set_level(struct line *line, bool high);
