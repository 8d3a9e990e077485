/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/sip/watch.h"

#include <glib.h>

static gboolean report_loss(void *data)
{
    struct watch *watch = data;

    watch->idle = 0;
    watch_stop(watch);
    watch->lost(watch->data);
    return G_SOURCE_REMOVE;
}

/* The stack is still working on the connection, which therefore cannot be let go here. */
static void on_error(tp_stack_t *stack, void *data, tport_t *connection, msg_t *message, int error)
{
    struct watch *watch = data;

    if (!watch->idle)
        watch->idle = g_idle_add_full(G_PRIORITY_DEFAULT, report_loss, watch, NULL);
}

void watch_start(struct watch *watch, tport_t *connection)
{
    watch_stop(watch);
    watch->connection = connection;
    if (connection && tport_is_reliable(connection))
        watch->pending = tport_pend(connection, NULL, on_error, watch);
}

void watch_stop(struct watch *watch)
{
    if (watch->pending > 0)
        tport_release(watch->connection, watch->pending, NULL, NULL, watch, 0);
    watch->pending = 0;
    g_clear_pointer(&watch->connection, tport_unref);
    g_clear_handle_id(&watch->idle, g_source_remove);
}
