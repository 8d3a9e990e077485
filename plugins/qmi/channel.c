/* SPDX-License-Identifier: Apache-2.0 */
/*
 * libqmi is only the transport. Its typed clients lack the eCall messages and assert on some
 * malformed answers, so the client ids are kept here.
 */
#include <errno.h>
#include <sys/stat.h>

#include "plugins/common/device.h"
#include "plugins/common/proxy.h"
#include "plugins/qmi/channel-private.h"
#include "plugins/qmi/wire.h"

#define RETRY_MAX_MS 2000

struct arrival {
    struct connection *connection;
    QmiMessage *indication; /* NULL: the connection is lost */
};

static gboolean try_open(void *data);

static void connection_clear(void *data)
{
    struct connection *connection = data;

    g_clear_object(&connection->device);
    g_clear_object(&connection->cancellable);
}

void connection_unref(struct connection *connection)
{
    g_rc_box_release_full(connection, connection_clear);
}

/* Over MBIM, closing is a message too. Without it, the device closes with its last reference. */
static void close_device(struct connection *connection)
{
    if (connection->cancellable && !connection_takes_parting(connection))
        g_cancellable_cancel(connection->cancellable);
    else if (qmi_device_is_open(connection->device))
        qmi_device_close_async(connection->device, 1, NULL, NULL, NULL);
}

static void disconnect(struct qmi_channel *channel)
{
    struct connection *connection = g_steal_pointer(&channel->connection);

    if (!connection)
        return;
    connection->channel = NULL;
    if (connection->up) {
        g_signal_handlers_disconnect_by_data(connection->device, connection);
        close_device(connection);
    } else {
        g_cancellable_cancel(connection->cancellable);
    }
    connection_drop_unwritten(connection);
    connection_unref(connection);
}

static void retry_later(struct qmi_channel *channel)
{
    disconnect(channel);
    g_clear_handle_id(&channel->retry_timer, g_source_remove);
    channel->retry_timer = g_timeout_add(channel->retry_ms, try_open, channel);
    channel->retry_ms = MIN(channel->retry_ms * 2, RETRY_MAX_MS);
}

/* The client ids are not released: after a reset they may be somebody else's. */
static void lose(struct qmi_channel *channel, const char *why)
{
    retry_later(channel);
    channel->listener->down(channel->data, why);
}

void qmi_channel_restart(struct qmi_channel *channel, const char *why)
{
    connection_release_clients(channel->connection);
    lose(channel, why);
}

void connection_lose(struct connection *connection, const char *why)
{
    lose(connection->channel, why);
}

static void hear_indication(struct qmi_channel *channel, QmiMessage *message)
{
    QmiService service = qmi_message_get_service(message);
    uint8_t client = qmi_message_get_client_id(message);
    uint16_t id = qmi_message_get_message_id(message);

    if (service == QMI_SERVICE_CTL && id == CTL_SYNC)
        channel->listener->doubt(channel->data);
    else if (qmi_channel_has(channel, service) &&
             (client == QMI_CID_BROADCAST || client == channel->connection->clients[service]))
        channel->listener->indication(channel->data, service, id, tlvs_of(message));
}

static gboolean deliver(void *data)
{
    g_autofree struct arrival *arrival = data;
    g_autoptr(QmiMessage) indication = arrival->indication;
    struct qmi_channel *channel = arrival->connection->channel;

    if (channel && indication)
        hear_indication(channel, indication);
    else if (channel && arrival->connection->overrun)
        qmi_channel_restart(channel, "too many requests are unanswered");
    else if (channel)
        lose(channel,
             channel->options.proxy ? "its device or the proxy is gone" : "its device is gone");
    connection_unref(arrival->connection);
    return G_SOURCE_REMOVE;
}

/*
 * libqmi signals an indication at once, but completes a request from an idle source. Taking the
 * same way keeps an old answer from overwriting a newer indication.
 */
static void on_indication(QmiDevice *device, QmiMessage *message, struct connection *connection)
{
    struct arrival *arrival = g_new(struct arrival, 1);

    arrival->connection = g_rc_box_acquire(connection);
    arrival->indication = message ? qmi_message_ref(message) : NULL;
    g_idle_add_full(G_PRIORITY_DEFAULT, deliver, arrival, NULL);
}

static void on_removed(QmiDevice *device, struct connection *connection)
{
    on_indication(device, NULL, connection);
}

void connection_overrun(struct connection *connection)
{
    connection->overrun = true;
    on_removed(connection->device, connection);
}

static void fail_to_open(struct qmi_channel *channel, const char *why)
{
    if (g_strcmp0(why, channel->logged_failure) != 0) {
        g_warning("Cannot open the modem at %s%s: %s; still trying%s", channel->path,
                  channel->options.proxy ? " through the proxy" : "", why,
                  channel->options.proxy && channel->connection ? proxy_advice() : "");
        g_free(channel->logged_failure);
        channel->logged_failure = g_strdup(why);
    }
    retry_later(channel);
}

static void on_opened(GObject *device, GAsyncResult *result, void *data)
{
    struct connection *connection = data;
    struct qmi_channel *channel = connection->channel;
    g_autoptr(GError) error = NULL;

    if (qmi_device_open_finish(connection->device, result, &error) && channel) {
        connection->up = true;
        g_clear_handle_id(&channel->retry_timer, g_source_remove);
        g_signal_connect(device, QMI_DEVICE_SIGNAL_INDICATION, G_CALLBACK(on_indication), data);
        g_signal_connect(device, QMI_DEVICE_SIGNAL_REMOVED, G_CALLBACK(on_removed), data);
        channel->listener->up(channel->data);
    } else {
        close_device(connection);
        if (channel)
            fail_to_open(channel, error->message);
    }
    connection_unref(connection);
}

static bool opens_with_a_message(const struct qmi_channel *channel)
{
    return channel->options.over_mbim && !channel->options.proxy;
}

static gboolean check_open(void *data)
{
    struct qmi_channel *channel = data;

    if (device_find_busy(channel->path, 0) >= 0)
        fail_to_open(channel, DEVICE_JAMMED);
    return G_SOURCE_CONTINUE;
}

static void on_created(GObject *source, GAsyncResult *result, void *data)
{
    struct connection *connection = data;
    struct qmi_channel *channel = connection->channel;
    g_autoptr(GError) error = NULL;
    /* Never SYNC, which would take every other program's client ids away. */
    QmiDeviceOpenFlags flags = QMI_DEVICE_OPEN_FLAGS_NONE;

    connection->device = qmi_device_new_finish(result, &error);
    if (!channel || !connection->device) {
        if (channel)
            fail_to_open(channel, error->message);
        connection_unref(connection);
        return;
    }
    if (channel->options.proxy)
        flags |= QMI_DEVICE_OPEN_FLAGS_PROXY;
    if (channel->options.over_mbim)
        flags |= QMI_DEVICE_OPEN_FLAGS_MBIM | QMI_DEVICE_OPEN_FLAGS_EXPECT_INDICATIONS;
    if (opens_with_a_message(channel)) {
        connection->cancellable = g_cancellable_new();
        channel->retry_timer = g_timeout_add(DEVICE_OPEN_CHECK_MS, check_open, channel);
    }
    qmi_device_open(connection->device, flags, library_timeout_s(channel), connection->cancellable,
                    on_opened, data);
}

static gboolean try_open(void *data)
{
    struct qmi_channel *channel = data;
    g_autoptr(GFile) file = NULL;
    struct stat status;
    bool exists = stat(channel->path, &status) == 0;

    channel->retry_timer = 0;
    if (!exists || !S_ISCHR(status.st_mode)) {
        channel->retry_ms = RETRY_MS;
        fail_to_open(channel, exists ? "it is not a character device" : g_strerror(errno));
        return G_SOURCE_REMOVE;
    }
    if (opens_with_a_message(channel) && device_opens_busy(channel->path)) {
        fail_to_open(channel, DEVICE_JAMMED);
        return G_SOURCE_REMOVE;
    }

    /* The default VFS would load modules, and might wait for a session bus. */
    file = g_vfs_get_file_for_path(g_vfs_get_local(), channel->path);
    channel->connection = g_rc_box_new0(struct connection);
    channel->connection->channel = channel;
    channel->connection->unanswered = UINT16_MAX; /* one of an earlier connection may be */
    channel->connection->direct = !channel->options.proxy;
    g_async_initable_new_async(QMI_TYPE_DEVICE, G_PRIORITY_DEFAULT, NULL, on_created,
                               g_rc_box_acquire(channel->connection), QMI_DEVICE_FILE, file,
                               QMI_DEVICE_NO_FILE_CHECK, TRUE, NULL);
    return G_SOURCE_REMOVE;
}

struct qmi_channel *qmi_channel_new(const struct qmi_channel_options *options,
                                    const struct qmi_channel_listener *listener, void *data)
{
    struct qmi_channel *channel = g_new(struct qmi_channel, 1);

    *channel = (struct qmi_channel){
        .options = *options,
        .path = g_strdup(options->device),
        .listener = listener,
        .data = data,
        .retry_ms = RETRY_MS,
    };
    channel->options.device = channel->path;
    channel->retry_timer = g_timeout_add(0, try_open, channel);
    return channel;
}

void qmi_channel_free(struct qmi_channel *channel)
{
    if (channel->connection)
        connection_release_clients(channel->connection);
    disconnect(channel);
    g_clear_handle_id(&channel->retry_timer, g_source_remove);
    g_free(channel->logged_failure);
    g_free(channel->path);
    g_free(channel);
}
