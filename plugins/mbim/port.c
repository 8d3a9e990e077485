/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/mbim/port.h"

#include <errno.h>
#include <glib-unix.h>
#include <sys/stat.h>

#include "plugins/common/device.h"
#include "plugins/common/proxy.h"

#define RETRY_MS 200
/* Where the device exists and will not open, each attempt may start an mbim-proxy. */
#define RETRY_MAX_MS 1600
#define HANDOVER_POLL_MS 20
/* Beyond the time-out: libmbim's last attempt to open, and then libqmi's close. */
#define HANDOVER_GRACE_S 10

struct port {
    const struct port_config *config;
    const struct port_listener *listener;
    void *data;

    MbimDevice *device;
    bool open;
    GCancellable *cancellable; /* of all that is under way on this device */
    guint32 unanswered_id;     /* of the last transaction written, until its response; or 0 */
    struct command *unsent;
    guint write_source;
    guint retry_source; /* also watches an open that is under way */
    unsigned retry_ms;
    unsigned handover_ms; /* spent waiting for another handle to close */
    char *logged_error;
};

struct command {
    struct port *port;
    MbimMessage *request;
    unsigned timeout_s;
    port_done_fn *done;
};

static gboolean try_open(void *data);

/* After a cancellation the port may have been freed. */
static bool is_cancelled(const GError *error)
{
    return g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
}

static gboolean release_device(void *device)
{
    g_object_unref(device);
    return G_SOURCE_REMOVE;
}

static void command_free(struct command *command)
{
    mbim_message_unref(command->request);
    g_free(command);
}

static void drop_unsent(struct port *port)
{
    g_clear_handle_id(&port->write_source, g_source_remove);
    g_clear_pointer(&port->unsent, command_free);
}

static void shut(struct port *port)
{
    drop_unsent(port);
    port->unanswered_id = 0;
    g_clear_handle_id(&port->retry_source, g_source_remove);
    g_cancellable_cancel(port->cancellable);
    g_clear_object(&port->cancellable);
    port->open = false;
    if (!port->device)
        return;
    g_signal_handlers_disconnect_by_data(port->device, port);
    /* At once: two readers of one device would take each other's messages. */
    mbim_device_close_force(port->device, NULL);
    /* libmbim holds no reference of its own while it reports a hang-up. */
    g_idle_add_full(G_PRIORITY_DEFAULT, release_device, g_steal_pointer(&port->device), NULL);
}

void port_reopen(struct port *port)
{
    shut(port);
    port->retry_source = g_timeout_add(port->retry_ms, try_open, port);
}

static void lose(struct port *port)
{
    port_reopen(port);
    if (port->listener->closed)
        port->listener->closed(port->data);
}

static void fail(struct port *port, const char *why, const char *advice)
{
    if (g_strcmp0(port->logged_error, why) != 0)
        g_warning("Cannot open the modem at %s: %s; still trying%s", port->config->path, why,
                  advice);
    g_free(port->logged_error);
    port->logged_error = g_strdup(why);
    lose(port);
}

static void fail_to_open(struct port *port, const char *why)
{
    port->retry_ms = MIN(2 * port->retry_ms, RETRY_MAX_MS);
    fail(port, why, port->config->proxy ? proxy_advice() : "");
}

/* libmbim reports a proxy's refusal only this way, while the open is still under way. */
static void on_removed(struct port *port)
{
    if (port->config->proxy && !port->open)
        fail_to_open(port, "mbim-proxy closed the connection");
    else
        lose(port);
}

static void on_opened(GObject *device, GAsyncResult *result, void *data)
{
    g_autoptr(GError) error = NULL;
    struct port *port = data;

    if (mbim_device_open_full_finish(MBIM_DEVICE(device), result, &error)) {
        g_clear_pointer(&port->logged_error, g_free);
        port->retry_ms = RETRY_MS;
        port->open = true;
        g_clear_handle_id(&port->retry_source, g_source_remove);
        port->listener->opened(port->data);
    } else if (!is_cancelled(error)) {
        fail_to_open(port, error->message);
    }
}

static gboolean check_open(void *data)
{
    struct port *port = data;

    if (device_find_busy(port->config->path, 0) >= 0)
        fail_to_open(port, DEVICE_JAMMED);
    return G_SOURCE_CONTINUE;
}

static void on_created(GObject *source, GAsyncResult *result, void *data)
{
    g_autoptr(GError) error = NULL;
    MbimDevice *device = mbim_device_new_finish(result, &error);
    struct port *port = data;

    if (!device) {
        if (!is_cancelled(error))
            fail(port, error->message, "");
        return;
    }
    port->device = device;
    if (!port->config->proxy)
        port->retry_source = g_timeout_add(DEVICE_OPEN_CHECK_MS, check_open, port);
    g_signal_connect_swapped(device, MBIM_DEVICE_SIGNAL_REMOVED, G_CALLBACK(on_removed), port);
    mbim_device_open_full(
        device, port->config->proxy ? MBIM_DEVICE_OPEN_FLAGS_PROXY : MBIM_DEVICE_OPEN_FLAGS_NONE,
        port->config->timeout_s, port->cancellable, on_opened, port);
}

static gboolean try_open(void *data)
{
    g_autoptr(GFile) file = NULL;
    struct port *port = data;
    struct stat node;

    port->retry_source = 0;
    if (stat(port->config->path, &node) < 0) {
        port->retry_ms = RETRY_MS;
        fail(port, g_strerror(errno), "");
        return G_SOURCE_REMOVE;
    }
    /* libqmi closes its handle some time after it was given up, and tells nobody. */
    if (port->handover_ms / 1000 < port->config->timeout_s + HANDOVER_GRACE_S &&
        device_find(port->config->path) >= 0) {
        port->handover_ms += HANDOVER_POLL_MS;
        port->retry_source = g_timeout_add(HANDOVER_POLL_MS, try_open, port);
        return G_SOURCE_REMOVE;
    }
    port->handover_ms = 0;
    if (!port->config->proxy && device_opens_busy(port->config->path)) {
        fail_to_open(port, DEVICE_JAMMED);
        return G_SOURCE_REMOVE;
    }
    /* The default VFS would load GIO's modules and look for a session bus. */
    file = g_vfs_get_file_for_path(g_vfs_get_local(), port->config->path);
    port->cancellable = g_cancellable_new();
    mbim_device_new(file, port->cancellable, on_created, port);
    return G_SOURCE_REMOVE;
}

static void on_response(GObject *device, GAsyncResult *result, void *data)
{
    struct command command = *(struct command *)data;
    guint32 id = mbim_message_get_transaction_id(command.request);
    g_autoptr(GError) error = NULL;
    g_autoptr(MbimMessage) response =
        mbim_device_command_finish(MBIM_DEVICE(device), result, &error);

    command_free(data);
    if (is_cancelled(error))
        return;
    if (response && id == command.port->unanswered_id)
        command.port->unanswered_id = 0;
    if (response && mbim_message_get_message_type(response) == MBIM_MESSAGE_TYPE_FUNCTION_ERROR)
        error = mbim_message_error_get_error(response);
    else if (response) /* libmbim has not checked one that came in fragments */
        mbim_message_validate(response, &error);

    /* The modem has restarted without leaving the bus. */
    if (g_error_matches(error, MBIM_PROTOCOL_ERROR, MBIM_PROTOCOL_ERROR_NOT_OPENED))
        lose(command.port);
    else
        command.done(command.port->data, error ? NULL : response, error);
}

static void write_command(struct port *port, struct command *command)
{
    port->unanswered_id = mbim_device_get_next_transaction_id(port->device);
    mbim_message_set_transaction_id(command->request, port->unanswered_id);
    mbim_device_command(port->device, command->request, command->timeout_s, port->cancellable,
                        on_response, command);
}

static gboolean on_writable(int fd, GIOCondition condition, void *data)
{
    struct port *port = data;

    port->write_source = 0;
    write_command(port, g_steal_pointer(&port->unsent));
    return G_SOURCE_REMOVE;
}

void port_command(struct port *port, MbimMessage *request, unsigned timeout_s, port_done_fn *done)
{
    struct command *command = g_new(struct command, 1);
    /* A response shows that the device has taken all before it. */
    int busy_fd = port->unanswered_id ? device_find_busy(port->config->path, 0) : -1;

    *command = (struct command){port, mbim_message_ref(request), timeout_s, done};
    drop_unsent(port);
    if (busy_fd >= 0) {
        port->unsent = command;
        port->write_source = g_unix_fd_add(busy_fd, G_IO_OUT, on_writable, port);
    } else {
        write_command(port, command);
    }
}

struct port *port_new(const struct port_config *config, const struct port_listener *listener,
                      void *data)
{
    struct port *port = g_new(struct port, 1);

    *port = (struct port){
        .config = config,
        .listener = listener,
        .data = data,
        .retry_ms = RETRY_MS,
        .retry_source = g_timeout_add(0, try_open, port),
    };
    return port;
}

void port_free(struct port *port)
{
    shut(port);
    g_free(port->logged_error);
    g_free(port);
}
