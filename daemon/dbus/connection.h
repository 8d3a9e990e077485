/* SPDX-License-Identifier: Apache-2.0 */
/* The system bus as a source on the main loop. The daemon runs without it, and keeps trying. */
#pragma once

#include <stdbool.h>
#include <systemd/sd-bus.h>

struct connection;

struct connection_listener {
    /* Adds the objects to a new connection. Returns a negative errno value on failure. */
    int (*export)(void *user, sd_bus *bus);
    /* The name is ours, or is not for the given cause. */
    void (*changed)(void *user, bool owned, const char *cause);
    /* The bus was congested, and has now taken all that waited. */
    void (*caught_up)(void *user);
};

/* The first attempt is made from the main loop. */
struct connection *connection_new(const char *name, const struct connection_listener *listener,
                                  void *user);
void connection_free(struct connection *connection);

/* NULL while there is no connection. */
sd_bus *connection_bus(const struct connection *connection);

/* Ask before each signal. NULL also while the bus is too far behind for signals, until caught_up().
 */
sd_bus *connection_for_signals(struct connection *connection);
