/* SPDX-License-Identifier: Apache-2.0 */
/* An MBIM control port that is kept open, and opened again after a loss. */
#pragma once

#include <libmbim-glib.h>
#include <stdbool.h>

struct port;

struct port_config {
    const char *path; /* need not exist yet */
    bool proxy;
    unsigned timeout_s; /* for the modem to answer */
};

/* Called from the main loop, never from inside an operation. They may free the port. */
struct port_listener {
    void (*opened)(void *data);
    /* Optional: the port has gone, or an attempt to open it has failed. */
    void (*closed)(void *data);
};

/* response is a COMMAND_DONE with any status. If none came it is NULL, and error is set. */
typedef void port_done_fn(void *data, const MbimMessage *response, const GError *error);

/* config outlives the port. */
struct port *port_new(const struct port_config *config, const struct port_listener *listener,
                      void *data);
/* Sends no MBIM_CLOSE, on which a modem may end its calls and sessions. */
void port_free(struct port *port);

/* Drops the commands under way and opens again, which leads to opened() without closed(). */
void port_reopen(struct port *port);

/*
 * Between opened() and closed(). done, which may free the port, is not called after either end.
 * While the device has not taken an earlier command this one waits, and the next replaces it.
 */
void port_command(struct port *port, MbimMessage *request, unsigned timeout_s, port_done_fn *done);
