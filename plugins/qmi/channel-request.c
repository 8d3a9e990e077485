/* SPDX-License-Identifier: Apache-2.0 */
/* The channel's requests: when each is written, and what becomes of its answer. */
#include <glib-unix.h>
#include <string.h>

#include "plugins/common/device.h"
#include "plugins/qmi/channel-private.h"
#include "plugins/qmi/parse.h"
#include "plugins/qmi/wire.h"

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

struct pending {
    struct connection *connection;
    struct qmi_request request;
    struct tlv_writer tlvs;
    uint16_t transaction; /* 0 until it is written */
    guint timer;          /* 0 once the request has had its reply */
    unsigned overdue_turns;
};

static void write_waiting(struct connection *connection);

struct tlv_bytes tlvs_of(QmiMessage *message)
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

bool connection_takes_parting(const struct connection *connection)
{
    return find_busy(connection, PARTING_MS) < 0;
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

void connection_release_clients(struct connection *connection)
{
    for (unsigned service = 0; service < SERVICE_COUNT; service++) {
        uint8_t client[] = {service, connection->clients[service]};
        struct tlv_writer tlvs = {0};

        if (!client[1])
            continue;
        if (!connection_takes_parting(connection))
            return;
        tlv_put(&tlvs, TLV_MANDATORY, client, sizeof client);
        write_message(connection, &(struct qmi_request){.id = CTL_RELEASE_CLIENT, .tlvs = &tlvs},
                      NULL, NULL);
    }
}

void connection_drop_unwritten(struct connection *connection)
{
    for (GList *link = connection->pending.head, *next; link; link = next) {
        next = link->next;
        if (!((struct pending *)link->data)->transaction)
            pending_free(link->data);
    }
    g_clear_handle_id(&connection->write_source, g_source_remove);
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
        connection_lose(connection, "it has restarted");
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
        connection_lose(connection, error->message);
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
        connection_overrun(connection);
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
