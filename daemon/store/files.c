/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static int write_file(const char *path, GBytes *content, bool sync)
{
    size_t size;
    const char *data = g_bytes_get_data(content, &size);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    ssize_t written;
    int error = 0;

    if (fd < 0)
        return errno;
    /* Written over and then cut, so that there is no moment at which the file is empty. */
    written = pwrite(fd, data, size, 0);
    if (written >= 0 && (size_t)written < size)
        error = ENOSPC;
    else if (written < 0 || ftruncate(fd, written) < 0 || (sync && fsync(fd) < 0))
        error = errno;
    close(fd);
    return error;
}

int file_write_in_place(const char *path, GBytes *content)
{
    return write_file(path, content, false);
}

/* g_file_set_contents() would leave a randomly named copy of the incident behind if killed. */
int file_write_synced(const char *path, GBytes *content)
{
    g_autofree char *temporary = g_strconcat(path, ".new", NULL);
    g_autofree char *directory = g_path_get_dirname(path);
    int error;
    int fd;

    if (!g_bytes_get_size(content))
        error = unlink(path) < 0 && errno != ENOENT ? errno : 0;
    else if (!(error = write_file(temporary, content, true)) && rename(temporary, path) < 0)
        error = errno;
    unlink(temporary);
    if ((error == ENOSPC || error == EDQUOT) && write_file(path, content, true) != 0)
        unlink(path);
    if (error)
        return error;
    fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return errno;
    error = fsync(fd) < 0 ? errno : 0;
    close(fd);
    return error;
}

char *file_read(const char *path, size_t size_max, size_t *size, GError **error)
{
    g_autofree char *text = g_malloc(size_max + 1);
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    ssize_t count = fd < 0 ? -1 : read(fd, text, size_max);
    int cause = errno;

    if (fd >= 0)
        close(fd);
    if (count < 0) {
        if (cause != ENOENT && cause != ENOTDIR)
            g_set_error_literal(error, G_FILE_ERROR, g_file_error_from_errno(cause),
                                g_strerror(cause));
        return NULL;
    }
    text[count] = '\0';
    *size = (size_t)count;
    return g_steal_pointer(&text);
}

const char *boot_id(void)
{
    static char id[40];
    g_autofree char *text = NULL;

    if (!*id && g_file_get_contents("/proc/sys/kernel/random/boot_id", &text, NULL, NULL))
        g_strlcpy(id, g_strstrip(text), sizeof(id));
    return id;
}
