/* SPDX-License-Identifier: Apache-2.0 */
/* Writes one file on a thread of its own, so that the main loop never waits for the disk. */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct writer;

struct writer_job {
    /* On the writer's thread. Returns 0 or an errno value. */
    int (*write)(const char *path, GBytes *content);
    /* On the main loop, when a write begins. */
    GBytes *(*content)(void *user);
    /* Spares the flash: after a burst, a write that is not urgent waits for its turn. */
    bool paced;
    /* How long such a write waits in any case, for more changes and for more pressing work. */
    unsigned gather_ms;
};

/* done, if not NULL, is requested after each write. */
struct writer *writer_new(const char *path, const struct writer_job *job, void *user,
                          GSource *done);

/* The content has changed. Changes that meet are written as one. */
void writer_request(struct writer *writer, bool urgent);

/* Whether content is with the thread. */
bool writer_busy(struct writer *writer);

/* The result of the latest write. */
int writer_error(struct writer *writer);

/* Waits until the monotonic deadline for the last content. A thread that hangs is left behind. */
void writer_free(struct writer *writer, int64_t deadline_us);
