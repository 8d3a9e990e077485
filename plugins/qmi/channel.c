/* SPDX-License-Identifier: Apache-2.0 */
/*
 * libqmi is only the transport. Its typed clients lack the eCall messages and assert on some
 * malformed answers, so the client ids are kept here.
 */
#include "plugins/qmi/channel.h"

#include <errno.h>
#include <glib-unix.h>
#include <string.h>
#include <sys/stat.h>

#include "plugins/common/device.h"
#include "plugins/common/proxy.h"
#include "plugins/qmi/parse.h"
#include "plugins/qmi/wire.h"

#define RETRY_MS 250
#define RETRY_MAX_MS 2000
#define SERVICE_COUNT (QMI_SERVICE_UIM + 1)
#define CTL_HEADER_SIZE 12
#define SERVICE_HEADER_SIZE 13

/* Indications cause requests, so a flood of them would too. */
#define WRITTEN_ALIKE_MAX 8
/* Fewer than the socket of a stalled proxy takes. */
#define PENDING_MAX 128
/* After a stall of the host, an answer that has arrived gets this long to beat its time-out. */
#define GRACE_TURNS 8
/* The last messages of a connection cannot be queued. This is the wait for each of them. */
#define PARTING_MS 10

struct qmi_channel {
    struct qmi_channel_options options;
    char *path;
    const struct qmi_channel_listener *listener;
    void *data;
    struct connection *connection;
    guint retry_timer; /* also watches an open that is under way */
    unsigned retry_ms;
    char *logged_failure;
};

/* One opening of the device. Every callback that libqmi still owes holds a reference. */
struct connection {
    struct qmi_channel *channel; /* NULL once it is given up */
    QmiDevice *device;
    bool direct; /* without a proxy */
    bool up;
    uint8_t clients[SERVICE_COUNT];
    uint16_t transaction;
    GCancellable *cancellable; /* only for MBIM without a proxy */
    GQueue pending;            /* the oldest first */
    uint16_t unanswered;       /* the last transaction written, until its response; or 0 */
    guint write_source;
    bool overrun;
};

struct pending {
    struct connection *connection;
    struct qmi_request request;
    struct tlv_writer tlvs;
    uint16_t transaction; /* 0 until it is written */
    guint timer;          /* 0 once the request has had its reply */
    unsigned overdue_turns;
};

struct arrival {
    struct connection *connection;
    QmiMessage *indication; /* NULL: the connection is lost */
};

static gboolean try_open(void *data);
static void write_waiting(struct connection *connection);
static void on_removed(QmiDevice *device, struct connection *connection);

static void connection_clear(void *data)
{
    struct connection *connection = data;

    g_clear_object(&connection->device);
    g_clear_object(&connection->cancellable);
}

static void connection_unref(struct connection *connection)
{
    g_rc_box_release_full(connection, connection_clear);
}

/* libqmi counts in whole seconds, and may be a part of one early. */
static unsigned library_timeout_s(const struct qmi_channel *channel)
{
    return channel->options.timeout_ms / 1000 + 2;
}

static struct tlv_bytes tlvs_of(QmiMessage *message)
{
    struct tlv_bytes bytes = {0};

    bytes.data = qmi_message_get_raw(message, &bytes.size, NULL);
    tlv_take_bytes(&bytes, qmi_message_get_service(message) == QMI_SERVICE_CTL
                               ? CTL_HEADER_SIZE
                               : SERVICE_HEADER_SIZE);
    return bytes;
}

static void pending_free(struct pending *pending)
{
    g_clear_handle_id(&pending->timer, g_source_remove);
    g_queue_remove(&pending->connection->pending, pending);
    connection_unref(pending->connection);
    g_free(pending);
}

/* The descriptor to wait for before a write, or -1. */
static int find_busy(const struct connection *connection, int wait_ms)
{
    /* A response shows that the device has taken all before it. */
    if (!connection->unanswered || !connection->direct)
        return -1;
    return device_find_busy(qmi_device_get_path(connection->device), wait_ms);
}

/* Over MBIM, closing is a message too. Without it, the device closes with its last reference. */
static void close_device(struct connection *connection)
{
    if (connection->cancellable && find_busy(connection, PARTING_MS) >= 0)
        g_cancellable_cancel(connection->cancellable);
    else if (qmi_device_is_open(connection->device))
        qmi_device_close_async(connection->device, 1, NULL, NULL, NULL);
}

/* Returns the number of the transaction. */
static uint16_t write_message(struct connection *connection, const struct qmi_request *request,
                              GAsyncReadyCallback answered, void *data)
{
    struct tlv_bytes tlvs = {.data = request->tlvs->data, .size = request->tlvs->size};
    g_autoptr(QmiMessage) message = NULL;
    struct tlv_bytes value;
    uint8_t type;

    connection->unanswered = connection->transaction = connection->transaction % UINT16_MAX + 1;
    /* libqmi numbers a CTL request whose transaction is 0. */
    message = qmi_message_new(request->service, connection->clients[request->service],
                              request->service == QMI_SERVICE_CTL ? 0 : connection->transaction,
                              request->id);
    while (tlv_next(&tlvs, &type, &value))
        qmi_message_add_raw_tlv(message, type, value.data, value.size, NULL);
    qmi_device_command_full(connection->device, message, NULL,
                            library_timeout_s(connection->channel) + 1, connection->cancellable,
                            answered, data);
    return connection->transaction;
}

static void release_clients(struct connection *connection)
{
    for (unsigned service = 0; service < SERVICE_COUNT; service++) {
        uint8_t client[] = {service, connection->clients[service]};
        struct tlv_writer tlvs = {0};

        if (!client[1])
            continue;
        if (find_busy(connection, PARTING_MS) >= 0)
            return;
        tlv_put(&tlvs, TLV_MANDATORY, client, sizeof client);
        write_message(connection, &(struct qmi_request){.id = CTL_RELEASE_CLIENT, .tlvs = &tlvs},
                      NULL, NULL);
    }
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
    for (GList *link = connection->pending.head, *next; link; link = next) {
        next = link->next;
        if (!((struct pending *)link->data)->transaction)
            pending_free(link->data);
    }
    g_clear_handle_id(&connection->write_source, g_source_remove);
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
    release_clients(channel->connection);
    lose(channel, why);
}

static bool is_allocation(const struct qmi_request *request)
{
    return request->service == QMI_SERVICE_CTL && request->id == CTL_ALLOCATE_CLIENT;
}

static void note_client(struct connection *connection, struct qmi_reply *reply)
{
    int64_t allocation = tlv_number(reply->message, TLV_MANDATORY, 2);

    if (allocation >= 0 && (allocation & UINT8_MAX) == reply->tag && allocation >> 8)
        connection->clients[reply->tag] = allocation >> 8;
    else
        reply->error = QMI_GARBLED;
}

static void conclude(struct pending *pending, int error, struct tlv_bytes message)
{
    struct connection *connection = pending->connection;
    const struct qmi_request *request = &pending->request;
    struct qmi_reply reply = {error, message, request->id, request->tag};

    /* From CTL it is about the id that a release names. */
    if (error == QMI_PROTOCOL_ERROR_INVALID_CLIENT_ID && request->service != QMI_SERVICE_CTL) {
        lose(connection->channel, "it has restarted");
        return;
    }
    if (!error && is_allocation(request))
        note_client(connection, &reply);
    if (request->done)
        request->done(connection->channel->data, &reply);
    if (error == QMI_UNANSWERED && connection->channel)
        connection->channel->listener->doubt(connection->channel->data);
}

/* It counts turns, since a source of lower priority would never run during a flood. */
static gboolean on_timeout(void *data)
{
    struct pending *pending = data;
    bool written = pending->transaction;

    if (pending->overdue_turns++ < GRACE_TURNS) {
        pending->timer = g_timeout_add(0, on_timeout, pending);
        return G_SOURCE_REMOVE;
    }
    pending->timer = 0;
    if (!written)
        g_queue_remove(&pending->connection->pending, pending);
    if (pending->connection->channel)
        conclude(pending, QMI_UNANSWERED, (struct tlv_bytes){0});
    if (!written)
        pending_free(pending);
    else if (pending->connection->channel)
        write_waiting(pending->connection);
    return G_SOURCE_REMOVE;
}

static void hear_response(struct pending *pending, QmiMessage *response)
{
    struct tlv_bytes message = tlvs_of(response);
    uint16_t error;

    pending->connection->channel->retry_ms = RETRY_MS;
    g_clear_pointer(&pending->connection->channel->logged_failure, g_free);
    if (qmi_parse_result(message, &error)) {
        conclude(pending, error, message);
        return;
    }
    g_warning("Ignored a malformed answer to QMI message 0x%04X", pending->request.id);
    conclude(pending, QMI_GARBLED, (struct tlv_bytes){0});
}

/* The set-up has gone on without this id, and a modem has only a few. */
static void return_late_client(struct qmi_channel *channel, QmiMessage *response)
{
    struct tlv_bytes message = tlvs_of(response);
    int64_t allocation = tlv_number(message, TLV_MANDATORY, 2);
    struct tlv_writer tlvs = {0};
    uint16_t error;

    if (!qmi_parse_result(message, &error) || error || allocation < 0)
        return;
    tlv_put_number(&tlvs, TLV_MANDATORY, 2, allocation);
    qmi_channel_send(channel, &(struct qmi_request){.id = CTL_RELEASE_CLIENT, .tlvs = &tlvs});
}

static void on_response(GObject *device, GAsyncResult *result, void *data)
{
    struct pending *pending = data;
    struct connection *connection = pending->connection;
    g_autoptr(GError) error = NULL;
    g_autoptr(QmiMessage) response =
        qmi_device_command_full_finish(QMI_DEVICE(device), result, &error);
    bool awaited = pending->timer && pending->connection->channel;

    g_clear_handle_id(&pending->timer, g_source_remove);
    if (response && pending->transaction == connection->unanswered)
        connection->unanswered = 0;
    if (awaited && response)
        hear_response(pending, response);
    else if (awaited && g_error_matches(error, QMI_CORE_ERROR, QMI_CORE_ERROR_UNEXPECTED_MESSAGE))
        conclude(pending, QMI_GARBLED, (struct tlv_bytes){0});
    else if (awaited)
        lose(pending->connection->channel, error->message);
    else if (response && connection->channel && is_allocation(&pending->request))
        return_late_client(connection->channel, response);
    if (connection->channel)
        write_waiting(connection);
    pending_free(pending);
}

static bool is_alike(const struct pending *a, const struct pending *b)
{
    return a->request.service == b->request.service && a->request.id == b->request.id;
}

static bool is_same(const struct pending *a, const struct pending *b)
{
    return is_alike(a, b) && a->request.done == b->request.done &&
           a->request.tag == b->request.tag && a->tlvs.size == b->tlvs.size &&
           memcmp(a->tlvs.data, b->tlvs.data, a->tlvs.size) == 0;
}

static bool has_its_turn(const struct connection *connection, const struct pending *pending)
{
    unsigned alike = 0;

    for (const GList *link = connection->pending.head; link; link = link->next) {
        const struct pending *other = link->data;

        alike += other->transaction && other->timer && is_alike(other, pending);
    }
    return alike < WRITTEN_ALIKE_MAX;
}

static gboolean on_writable(int fd, GIOCondition condition, void *data)
{
    struct connection *connection = data;

    connection->write_source = 0;
    write_waiting(connection);
    return G_SOURCE_REMOVE;
}

static void write_waiting(struct connection *connection)
{
    for (GList *link = connection->pending.head; link && !connection->write_source;
         link = link->next) {
        struct pending *pending = link->data;
        int busy_fd;

        if (pending->transaction || !has_its_turn(connection, pending))
            continue;
        busy_fd = find_busy(connection, 0);
        if (busy_fd >= 0)
            connection->write_source = g_unix_fd_add(busy_fd, G_IO_OUT, on_writable, connection);
        else
            pending->transaction =
                write_message(connection, &pending->request, on_response, pending);
    }
}

void qmi_channel_send(struct qmi_channel *channel, const struct qmi_request *request)
{
    struct connection *connection = channel->connection;
    struct pending *pending;

    if (connection->overrun)
        return;
    if (connection->pending.length >= PENDING_MAX) {
        connection->overrun = true;
        on_removed(connection->device, connection);
        return;
    }

    pending = g_new(struct pending, 1);
    *pending = (struct pending){.connection = g_rc_box_acquire(connection), .request = *request};
    if (request->tlvs)
        pending->tlvs = *request->tlvs;
    pending->request.tlvs = &pending->tlvs;
    for (GList *link = connection->pending.head; link; link = link->next) {
        struct pending *earlier = link->data;

        if (!earlier->transaction && is_same(earlier, pending)) {
            pending_free(earlier);
            break;
        }
    }
    g_queue_push_tail(&connection->pending, pending);
    write_waiting(connection);
    pending->timer = g_timeout_add(channel->options.timeout_ms, on_timeout, pending);
}

void qmi_channel_allocate(struct qmi_channel *channel, QmiService service, qmi_reply_fn *done)
{
    struct tlv_writer tlvs = {0};

    tlv_put_number(&tlvs, TLV_MANDATORY, 1, service);
    qmi_channel_send(
        channel, &(struct qmi_request){QMI_SERVICE_CTL, CTL_ALLOCATE_CLIENT, &tlvs, done, service});
}

bool qmi_channel_has(const struct qmi_channel *channel, QmiService service)
{
    return channel->connection && (unsigned)service < SERVICE_COUNT &&
           channel->connection->clients[service];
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
        release_clients(channel->connection);
    disconnect(channel);
    g_clear_handle_id(&channel->retry_timer, g_source_remove);
    g_free(channel->logged_failure);
    g_free(channel->path);
    g_free(channel);
}
