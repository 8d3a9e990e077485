/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/dbus/connection.h"

#include <errno.h>
#include <glib.h>
#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#define RETRY_FIRST_MS 50
#define RETRY_LAST_MS 2000

/*
 * A bus stops reading when it hangs, and when too much of ours waits in it for clients that never
 * read. Requests are still carried out then. Signals are given up first, since nothing else limits
 * them. Only a new connection gets a new allowance, but a request can be lost with the old one.
 */
#define QUEUED_FOR_SIGNALS_MAX 256
#define QUEUED_MESSAGES_MAX 1024
#define STALL_MAX_US (5 * G_USEC_PER_SEC)
/* sd-bus asks for 8 MiB, and gets them as root. */
#define SOCKET_BYTES (128 * 1024)

/* RequestName, in the D-Bus specification */
#define NAME_PRIMARY_OWNER 1

struct connection {
    const char *name;
    const struct connection_listener *listener;
    void *user;
    sd_bus *bus;
    GSource *source;
    guint retry;
    guint retry_ms;
    const char *failure; /* set by a callback, and acted on once sd-bus has returned */
    bool congested;
    int unread_bytes;       /* in the socket, at the last look */
    uint64_t stall_ends_us; /* 0 unless something may be unread */
    bool abandoned;         /* the bus may think that an earlier connection still has the name */
};

struct bus_source {
    GSource source;
    struct connection *connection;
    void *fd_tag;
    int events;
};

static gboolean connect_bus(void *user);

static void disconnect(struct connection *connection)
{
    if (connection->source)
        g_source_destroy(connection->source);
    g_clear_pointer(&connection->source, g_source_unref);
    connection->bus = sd_bus_close_unref(connection->bus);
    connection->failure = NULL;
    connection->congested = false;
    connection->unread_bytes = 0;
    connection->stall_ends_us = 0;
}

static void fail(struct connection *connection, const char *cause)
{
    disconnect(connection);
    connection->retry_ms = CLAMP(connection->retry_ms * 2, RETRY_FIRST_MS, RETRY_LAST_MS);
    connection->retry = g_timeout_add(connection->retry_ms, connect_bus, connection);
    connection->listener->changed(connection->user, false, cause);
}

static uint64_t count_queued(sd_bus *bus)
{
    uint64_t queued = 0;

    sd_bus_get_n_queued_write(bus, &queued);
    return queued;
}

static gboolean source_prepare(GSource *source, int *timeout_ms)
{
    struct bus_source *self = (struct bus_source *)source;
    struct connection *connection = self->connection;
    int events = sd_bus_get_events(connection->bus);
    uint64_t now_us = (uint64_t)g_source_get_time(source);
    uint64_t deadline_us;

    if (events < 0 || sd_bus_get_timeout(connection->bus, &deadline_us) < 0)
        return TRUE;
    if (connection->stall_ends_us)
        deadline_us = MIN(deadline_us, connection->stall_ends_us);
    if (deadline_us <= now_us)
        return TRUE;
    /* Each change wakes the loop up, so only a real one is made. */
    if (events != self->events)
        g_source_modify_unix_fd(source, self->fd_tag, (GIOCondition)events);
    self->events = events;
    if (deadline_us != UINT64_MAX)
        *timeout_ms = (int)MIN((deadline_us - now_us) / 1000 + 1, (uint64_t)G_MAXINT);
    return FALSE;
}

static void start_stall_clock(struct connection *connection)
{
    if (!connection->stall_ends_us && sd_bus_is_ready(connection->bus) > 0)
        connection->stall_ends_us = (uint64_t)g_get_monotonic_time() + STALL_MAX_US;
}

/* A stall shows in the socket long before it does in sd-bus's queue. */
static void look_for_progress(struct connection *connection)
{
    int unread_bytes = 0;

    ioctl(sd_bus_get_fd(connection->bus), SIOCOUTQ, &unread_bytes);
    if (!unread_bytes || unread_bytes < connection->unread_bytes)
        connection->stall_ends_us = 0;
    connection->unread_bytes = unread_bytes;
    if (unread_bytes)
        start_stall_clock(connection);
}

static void watch_output(struct connection *connection, uint64_t queued_before, bool input_is_empty)
{
    uint64_t queued = count_queued(connection->bus);

    if (queued < queued_before)
        connection->stall_ends_us = 0;
    look_for_progress(connection);
    if (queued > QUEUED_MESSAGES_MAX ||
        (input_is_empty && connection->stall_ends_us &&
         (uint64_t)g_get_monotonic_time() >= connection->stall_ends_us)) {
        connection->abandoned = true;
        fail(connection, "it has stopped reading, or one of its clients has");
    } else if (connection->congested && !queued) {
        connection->congested = false;
        connection->listener->caught_up(connection->user);
    }
}

/* One message for each turn of the loop, so that a flood delays nothing else. */
static gboolean source_dispatch(GSource *source, GSourceFunc callback, void *user)
{
    struct connection *connection = ((struct bus_source *)source)->connection;
    uint64_t queued = count_queued(connection->bus);
    int result = sd_bus_process(connection->bus, NULL);

    if (connection->failure)
        fail(connection, connection->failure);
    else if (result < 0)
        fail(connection, g_strerror(-result));
    else
        watch_output(connection, queued, result == 0);
    return G_SOURCE_CONTINUE;
}

static int on_name_reply(sd_bus_message *reply, void *user, sd_bus_error *error)
{
    struct connection *connection = user;
    uint32_t outcome = 0;

    if (sd_bus_message_is_method_error(reply, SD_BUS_ERROR_ACCESS_DENIED)) {
        connection->failure =
            "the bus policy does not let this user own the name; install org.ecalld.ECall1.conf";
    } else if (sd_bus_message_read(reply, "u", &outcome) < 0 ||
               sd_bus_message_is_method_error(reply, NULL)) {
        connection->failure = "the bus did not grant the name";
    } else if (outcome != NAME_PRIMARY_OWNER) {
        connection->failure = "another program owns the name";
    } else {
        connection->retry_ms = 0;
        connection->abandoned = false;
        connection->listener->changed(connection->user, true, NULL);
    }
    return 0;
}

static gboolean connect_bus(void *user)
{
    static GSourceFuncs functions = {.prepare = source_prepare, .dispatch = source_dispatch};
    struct connection *connection = user;
    struct bus_source *source;
    uint64_t flags =
        SD_BUS_NAME_ALLOW_REPLACEMENT | (connection->abandoned ? SD_BUS_NAME_REPLACE_EXISTING : 0);
    int result = sd_bus_open_system(&connection->bus);

    connection->retry = 0;
    if (result >= 0)
        result = connection->listener->export(connection->user, connection->bus);
    if (result >= 0)
        result = sd_bus_request_name_async(connection->bus, NULL, connection->name, flags,
                                           on_name_reply, connection);
    if (result < 0) {
        fail(connection, g_strerror(-result));
        return G_SOURCE_REMOVE;
    }

    setsockopt(sd_bus_get_fd(connection->bus), SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BYTES},
               sizeof(int));
    source = (struct bus_source *)g_source_new(&functions, sizeof(*source));
    source->connection = connection;
    source->events = POLLIN;
    source->fd_tag = g_source_add_unix_fd(&source->source, sd_bus_get_fd(connection->bus), G_IO_IN);
    connection->source = &source->source;
    g_source_attach(connection->source, NULL);
    return G_SOURCE_REMOVE;
}

struct connection *connection_new(const char *name, const struct connection_listener *listener,
                                  void *user)
{
    struct connection *connection = g_new0(struct connection, 1);

    connection->name = name;
    connection->listener = listener;
    connection->user = user;
    connection->retry = g_timeout_add(0, connect_bus, connection);
    return connection;
}

void connection_free(struct connection *connection)
{
    g_clear_handle_id(&connection->retry, g_source_remove);
    disconnect(connection);
    g_free(connection);
}

sd_bus *connection_bus(const struct connection *connection)
{
    return connection->bus;
}

sd_bus *connection_for_signals(struct connection *connection)
{
    if (!connection->bus)
        return NULL;
    look_for_progress(connection);
    start_stall_clock(connection);
    if (count_queued(connection->bus) >= QUEUED_FOR_SIGNALS_MAX)
        connection->congested = true;
    return connection->congested ? NULL : connection->bus;
}
