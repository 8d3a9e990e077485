/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/log.h"

#include <errno.h>
#include <glib.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <syslog.h>
#include <unistd.h>

/* Less than PIPE_BUF, so a pipe that polls as writable takes a whole line. */
#define LINE_MAX_BYTES 1024

/* The journal is on flash. These do not apply to what --verbose adds. */
#define BURST_LINES 500
#define LINE_PERIOD_US G_USEC_PER_SEC

static bool show_calls;
static bool to_journal;

static int priority_of(GLogLevelFlags level)
{
    if (level & (G_LOG_LEVEL_ERROR | G_LOG_LEVEL_CRITICAL))
        return LOG_ERR;
    if (level & G_LOG_LEVEL_WARNING)
        return LOG_WARNING;
    if (level & G_LOG_LEVEL_MESSAGE)
        return LOG_NOTICE;
    return level & G_LOG_LEVEL_INFO ? LOG_INFO : LOG_DEBUG;
}

static void write_line(int priority, const char *message)
{
    struct pollfd output = {.fd = STDERR_FILENO, .events = POLLOUT};
    char line[LINE_MAX_BYTES];
    size_t length;

    if (to_journal)
        g_snprintf(line, sizeof(line), "<%d>%s", priority, message);
    else
        g_snprintf(line, sizeof(line), "ecalld: %s%s", priority <= LOG_WARNING ? "warning: " : "",
                   message);

    /* Text from a modem or a file must not be able to forge a line. */
    length = strlen(line);
    for (size_t i = 0; i < length; i++) {
        if (g_ascii_iscntrl(line[i]))
            line[i] = ' ';
    }
    line[length++] = '\n';

    /* A reader that has stalled costs log lines, never a call. */
    if (send(STDERR_FILENO, line, length, MSG_DONTWAIT | MSG_NOSIGNAL) < 0 && errno == ENOTSOCK &&
        poll(&output, 1, 0) > 0)
        (void)!write(STDERR_FILENO, line, length);
}

static bool within_rate(void)
{
    static GMutex mutex;
    static int64_t paid_until_us;
    static unsigned dropped;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&mutex);
    int64_t now_us = g_get_monotonic_time();
    char note[64];

    if (paid_until_us - now_us > (int64_t)(BURST_LINES - 1) * LINE_PERIOD_US) {
        dropped++;
        return false;
    }
    paid_until_us = MAX(paid_until_us, now_us) + LINE_PERIOD_US;
    if (dropped) {
        g_snprintf(note, sizeof(note), "Too much to log: %u lines were dropped", dropped);
        write_line(LOG_WARNING, note);
        dropped = 0;
    }
    return true;
}

static void on_message(const char *domain, GLogLevelFlags level, const char *message, void *user)
{
    int priority = priority_of(level);

    if (priority >= LOG_INFO ? show_calls : priority == LOG_ERR || within_rate())
        write_line(priority, message);
}

void log_init(bool verbose)
{
    show_calls = verbose;
    to_journal = g_log_writer_is_journald(STDERR_FILENO);
    g_log_set_default_handler(on_message, NULL);
}
