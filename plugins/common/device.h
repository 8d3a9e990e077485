/* SPDX-License-Identifier: Apache-2.0 */
/*
 * libqmi blocks, and libmbim spins, until the device takes what they write, and cdc-wdm takes a
 * message only once the modem has taken the one before. Neither library shows its descriptor. These
 * let a plugin look before it has them write.
 */
#pragma once

#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEVICE_JAMMED "it takes no data"

/* Less than the five seconds after which libmbim writes its MBIM_OPEN again. */
#define DEVICE_OPEN_CHECK_MS 4000

/* A descriptor by which this process has the device open, or -1. */
static inline int device_find(const char *path)
{
    g_autoptr(GDir) descriptors = NULL;
    struct stat node, other;
    const char *name;

    if (stat(path, &node) == 0)
        descriptors = g_dir_open("/proc/self/fd", 0, NULL);
    while (descriptors && (name = g_dir_read_name(descriptors))) {
        int fd = (int)g_ascii_strtoll(name, NULL, 10);

        if (fstat(fd, &other) == 0 && other.st_dev == node.st_dev && other.st_ino == node.st_ino)
            return fd;
    }
    return -1;
}

/*
 * That descriptor, if a write to it would still wait after wait_ms. Otherwise -1: also with a
 * proxy, and for a broken device, on which a write fails at once.
 */
static inline int device_find_busy(const char *path, int wait_ms)
{
    struct pollfd device = {.fd = device_find(path), .events = POLLOUT};

    return device.fd >= 0 && poll(&device, 1, wait_ms) == 0 ? device.fd : -1;
}

/* For a device that is not open yet. */
static inline bool device_opens_busy(const char *path)
{
    struct pollfd device = {open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC), POLLOUT, 0};
    bool busy = device.fd >= 0 && poll(&device, 1, 0) == 0;

    if (device.fd >= 0)
        close(device.fd);
    return busy;
}
