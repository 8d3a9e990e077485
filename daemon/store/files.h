/* SPDX-License-Identifier: Apache-2.0 */
/* Reading and writing the files of the state folder. The writers return 0 or an errno value. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Over the old content, with no sync. */
int file_write_in_place(const char *path, GBytes *content);

/*
 * Atomically and durably. Empty content removes the file. A full disk is an error, but does not
 * keep the old content: that is written over or removed.
 */
int file_write_synced(const char *path, GBytes *content);

/* At most size_max bytes, with a NUL behind. NULL without an error if there is no such file. */
char *file_read(const char *path, size_t size_max, size_t *size, GError **error);

/* Tells this boot from every other. */
const char *boot_id(void);
