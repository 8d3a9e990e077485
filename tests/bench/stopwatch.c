/* SPDX-License-Identifier: Apache-2.0 */
/*
 * stopwatch pty|socket FRONT MODEM
 *
 * The cable between a host, which opens FRONT, and the simulated modem's port of the same kind. It
 * takes one order a line, causes an event, and prints the nanoseconds until the host's bytes are at
 * the modem's end, and how many of them the modem took to answer earlier commands:
 *
 *   edge FIFO        a rising edge, until the first byte
 *   bare FIFO        the same, but the modem does not get the bytes
 *   crash TEXT       ReportCrash, until TEXT
 *   plain TEXT       StartEmergency, until TEXT
 *   call TEXT PATH   ModemManager's CreateCall and Start on the modem at PATH, until TEXT
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-bus.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "tests/gpio-shim/edge.h"

#define NS_PER_S INT64_C(1000000000)
#define TIMEOUT_S 15
#define ECALLD "org.ecalld.ECall1"
#define ECALLD_PATH "/org/ecalld/ECall1"
#define MODEMMANAGER "org.freedesktop.ModemManager1"

static struct {
    int listener; /* -1 for a pty */
    int host;
    int modem;

    pthread_mutex_t lock;
    pthread_cond_t arrived;
    const char *awaited; /* NULL: the watch is not running */
    bool swallow;
    int64_t arrival_ns;
    int64_t asked_ns; /* 0, unless the modem owes an answer */
    int64_t modem_ns;
} cable = {-1, -1, -1, PTHREAD_MUTEX_INITIALIZER, .arrived = PTHREAD_COND_INITIALIZER};

static int64_t now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static void plug_ptys(const char *link, const char *modem)
{
    struct termios raw;
    int slave;

    cable.modem = open(modem, O_RDWR | O_NOCTTY);
    if (cable.modem < 0)
        err(EXIT_FAILURE, "%s", modem);
    cable.host = posix_openpt(O_RDWR | O_NOCTTY);
    if (cable.host < 0 || grantpt(cable.host) < 0 || unlockpt(cable.host) < 0)
        err(EXIT_FAILURE, "pty");
    /* Held open, so that the master does not hang up between two hosts. */
    slave = open(ptsname(cable.host), O_RDWR | O_NOCTTY);
    if (slave < 0 || tcgetattr(slave, &raw) < 0)
        err(EXIT_FAILURE, "pty");
    cfmakeraw(&raw);
    if (tcsetattr(slave, TCSANOW, &raw) < 0 || symlink(ptsname(cable.host), link) < 0)
        err(EXIT_FAILURE, "%s", link);
}

static void plug_sockets(const char *path, const char *modem)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    (void)snprintf(address.sun_path, sizeof(address.sun_path), "%s", modem);
    cable.modem = socket(AF_UNIX, SOCK_STREAM, 0);
    if (cable.modem < 0 || connect(cable.modem, (struct sockaddr *)&address, sizeof(address)) < 0)
        err(EXIT_FAILURE, "%s", modem);

    (void)snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
    cable.listener = socket(AF_UNIX, SOCK_STREAM, 0);
    if (cable.listener < 0 ||
        bind(cable.listener, (struct sockaddr *)&address, sizeof(address)) < 0 ||
        listen(cable.listener, 1) < 0)
        err(EXIT_FAILURE, "%s", path);
}

static void carry_from_host(void)
{
    char bytes[4096];
    ssize_t size = read(cable.host, bytes, sizeof(bytes));
    int64_t time_ns = now_ns();
    bool swallow = false;

    if (size <= 0) {
        close(cable.host);
        cable.host = -1;
        return;
    }
    pthread_mutex_lock(&cable.lock);
    if (cable.awaited && memmem(bytes, size, cable.awaited, strlen(cable.awaited))) {
        swallow = cable.swallow;
        cable.awaited = NULL;
        cable.arrival_ns = time_ns;
        pthread_cond_signal(&cable.arrived);
    }
    cable.asked_ns = cable.awaited ? time_ns : 0;
    pthread_mutex_unlock(&cable.lock);
    if (!swallow && write(cable.modem, bytes, size) != size)
        err(EXIT_FAILURE, "the modem");
}

static void carry_from_modem(void)
{
    char bytes[4096];
    ssize_t size = read(cable.modem, bytes, sizeof(bytes));

    if (size <= 0)
        err(EXIT_FAILURE, "the modem");
    pthread_mutex_lock(&cable.lock);
    if (cable.asked_ns)
        cable.modem_ns += now_ns() - cable.asked_ns;
    cable.asked_ns = 0;
    pthread_mutex_unlock(&cable.lock);
    if (cable.host >= 0 && write(cable.host, bytes, size) < 0 && errno != EPIPE)
        err(EXIT_FAILURE, "the host");
}

static void *carry(void *unused)
{
    for (;;) {
        struct pollfd ends[] = {{cable.host >= 0 ? cable.host : cable.listener, POLLIN, 0},
                                {cable.modem, POLLIN, 0}};

        poll(ends, 2, -1);
        if (ends[0].revents && cable.host >= 0)
            carry_from_host();
        else if (ends[0].revents)
            cable.host = accept(cable.listener, NULL, NULL);
        if (ends[1].revents)
            carry_from_modem();
    }
    return NULL;
}

static int64_t start_watch(const char *awaited, bool swallow)
{
    pthread_mutex_lock(&cable.lock);
    cable.awaited = awaited;
    cable.swallow = swallow;
    cable.modem_ns = 0;
    pthread_mutex_unlock(&cable.lock);
    return now_ns();
}

static void stop_watch(int64_t start_ns)
{
    struct timespec limit = {.tv_sec = time(NULL) + TIMEOUT_S};

    pthread_mutex_lock(&cable.lock);
    while (cable.awaited) {
        if (pthread_cond_timedwait(&cable.arrived, &cable.lock, &limit))
            errx(EXIT_FAILURE, "\"%s\" did not reach the modem", cable.awaited);
    }
    printf("%lld %lld\n", (long long)(cable.arrival_ns - start_ns), (long long)cable.modem_ns);
    pthread_mutex_unlock(&cable.lock);
}

static void time_edge(const char *path, bool swallow)
{
    int fifo = open(path, O_WRONLY | O_NONBLOCK);
    struct edge_record edge = {.level = 1};

    if (fifo < 0)
        err(EXIT_FAILURE, "%s", path);
    edge.time_ns = start_watch("", swallow);
    if (write(fifo, &edge, sizeof(edge)) != sizeof(edge))
        err(EXIT_FAILURE, "%s", path);
    stop_watch(edge.time_ns);
    close(fifo);
}

static void time_crash(sd_bus *bus, const char *dial)
{
    sd_bus_error error = SD_BUS_ERROR_NULL;
    int64_t start_ns = start_watch(dial, false);

    if (sd_bus_call_method(bus, ECALLD, ECALLD_PATH, "org.ecalld.Vehicle1", "ReportCrash", &error,
                           NULL, "a{sv}", 0) < 0)
        errx(EXIT_FAILURE, "ReportCrash: %s", error.message);
    stop_watch(start_ns);
}

static void time_plain_call(sd_bus *bus, const char *dial)
{
    sd_bus_error error = SD_BUS_ERROR_NULL;
    int64_t start_ns = start_watch(dial, false);

    if (sd_bus_call_method(bus, ECALLD, ECALLD_PATH, ECALLD, "StartEmergency", &error, NULL, "s",
                           "112") < 0)
        errx(EXIT_FAILURE, "StartEmergency: %s", error.message);
    stop_watch(start_ns);
}

static void time_call(sd_bus *bus, const char *dial, const char *modem)
{
    sd_bus_error error = SD_BUS_ERROR_NULL;
    sd_bus_message *reply = NULL;
    const char *call = NULL;
    int64_t start_ns = start_watch(dial, false);

    if (sd_bus_call_method(bus, MODEMMANAGER, modem, MODEMMANAGER ".Modem.Voice", "CreateCall",
                           &error, &reply, "a{sv}", 1, "number", "s", "112") < 0 ||
        sd_bus_message_read(reply, "o", &call) < 0 ||
        sd_bus_call_method(bus, MODEMMANAGER, call, MODEMMANAGER ".Call", "Start", &error, NULL,
                           "") < 0)
        errx(EXIT_FAILURE, "ModemManager: %s", error.message);
    stop_watch(start_ns);
    sd_bus_message_unref(reply);
}

static void obey(sd_bus *bus, const char *line)
{
    char order[8], first[256], second[256];
    int words = sscanf(line, "%7s %255s %255s", order, first, second);

    if (words == 2 && (strcmp(order, "edge") == 0 || strcmp(order, "bare") == 0))
        time_edge(first, strcmp(order, "bare") == 0);
    else if (words == 2 && strcmp(order, "crash") == 0)
        time_crash(bus, first);
    else if (words == 2 && strcmp(order, "plain") == 0)
        time_plain_call(bus, first);
    else if (words == 3 && strcmp(order, "call") == 0)
        time_call(bus, first, second);
    else
        errx(EXIT_FAILURE, "no such order: %s", line);
}

int main(int argc, char **argv)
{
    const char *name;
    char line[1024];
    pthread_t thread;
    sd_bus *bus;

    if (argc != 4)
        errx(EXIT_FAILURE, "usage: stopwatch pty|socket FRONT MODEM");
    if (sd_bus_open_system(&bus) < 0 || sd_bus_get_unique_name(bus, &name) < 0)
        errx(EXIT_FAILURE, "there is no bus");
    (strcmp(argv[1], "pty") == 0 ? plug_ptys : plug_sockets)(argv[2], argv[3]);
    (void)signal(SIGPIPE, SIG_IGN);
    if (pthread_create(&thread, NULL, carry, NULL))
        errx(EXIT_FAILURE, "there is no thread for the cable");

    setlinebuf(stdout);
    puts("ready");
    while (fgets(line, sizeof(line), stdin))
        obey(bus, line);
    sd_bus_unref(bus);
    return EXIT_SUCCESS;
}
