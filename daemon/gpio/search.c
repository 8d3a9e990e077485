/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/gpio/search.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#define RETRY_FIRST_US 100000
#define RETRY_MAX_US 2000000

static int is_chip(const struct dirent *entry)
{
    return g_str_has_prefix(entry->d_name, "gpiochip");
}

static const char *chip_path(char path[PATH_MAX], const char *chip)
{
    g_snprintf(path, PATH_MAX, "%s%s", g_path_is_absolute(chip) ? "" : "/dev/", chip);
    return path;
}

/* A chip that may not be opened does not hide the line on a later one. */
static struct line *try_every_chip(search_opener *opener, void *user)
{
    char path[PATH_MAX];
    struct dirent **chips = NULL;
    struct line *line = NULL;
    int count = scandir("/dev", &chips, is_chip, versionsort);
    int error = count < 0 ? errno : ENOENT;

    for (int i = 0; i < count; i++) {
        /* A busy line has been found, and a namesake on another chip is not the same wire. */
        if (!line && error != EBUSY) {
            line = opener(chip_path(path, chips[i]->d_name), user);
            if (!line && errno != ENOENT)
                error = errno;
        }
        free(chips[i]);
    }
    free(chips);
    errno = error;
    return line;
}

struct line *search_line(const struct line_address *address, search_opener *opener, void *user)
{
    char path[PATH_MAX];

    return address->name ? try_every_chip(opener, user)
                         : opener(chip_path(path, address->chip), user);
}

bool search_may_reach(const struct line_address *address, const char *path, unsigned offset,
                      const char *name)
{
    char own_path[PATH_MAX];
    struct stat own, other;

    /* The search asks the kernel about every line, and only the first of a name counts. */
    if (address->name)
        return g_strcmp0(address->name, name) == 0 && line_find(path, address) == (int)offset;
    return address->offset == offset && stat(chip_path(own_path, address->chip), &own) == 0 &&
           stat(path, &other) == 0 && own.st_rdev == other.st_rdev;
}

static const char *describe(int error)
{
    switch (error) {
    case ENOENT:
        return "there is no such chip or line";
    case EBUSY:
        return "another program, driver, input or output holds it";
    case ENODEV:
        return "its chip has gone";
    default:
        return g_strerror(error);
    }
}

char *search_describe_failure(const char *verb, const struct line_address *address, int error)
{
    if (address->name)
        return g_strdup_printf("Cannot %s line %s: %s", verb, address->name, describe(error));
    return g_strdup_printf("Cannot %s line %s:%u: %s", verb, address->chip, address->offset,
                           describe(error));
}

int64_t search_next_retry_us(int64_t last_us)
{
    /* Slowly: ecalld starts ahead of drivers and udev, and the crash line is blind meanwhile. */
    return CLAMP(last_us + last_us / 50, RETRY_FIRST_US, RETRY_MAX_US);
}
