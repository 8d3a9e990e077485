/* SPDX-License-Identifier: Apache-2.0 */
/*
 * A plugin that reaches its modem in one of several ways. The route is that plugin's instance. It
 * forwards operations to the backend in use and events from it, and keeps the contract of
 * <ecalld/plugin.h> when one backend gives way to another.
 */
#pragma once

#include <ecalld/plugin.h>

struct route;

struct route_backend {
    const struct ecalld_plugin *operations; /* open is not used */
    void *instance;
};

/* Makes a backend that reports to host. Without an instance there is none. */
typedef struct route_backend route_start_fn(void *owner, struct ecalld_host *host);

/*
 * Sees each event of the backend first, with the backend's own call ids. It may amend the event,
 * and returns false to drop it. It calls no operation.
 */
typedef bool route_filter_fn(void *owner, struct ecalld_event *event);

/* Called from the plugin's open, while the settings can be copied. filter may be NULL. */
struct route *route_new(struct ecalld_host *host, route_filter_fn *filter, void *owner);
/* Closes the backend at once. */
void route_free(struct route *route);

void *route_owner(const struct route *route);
/*
 * A host cannot list its settings, so a route copies Device, AtDevice, Proxy and those of an AT
 * modem. This adds keys, up to a NULL, and is called from the plugin's open too.
 */
void route_keep_settings(struct route *route, const char *const *keys);
/* Like the host's setting, at any time, for the keys that were copied. */
const char *route_setting(const struct route *route, const char *key);

/*
 * Gives up the backend: reports LOST if it was ready or had reported a call, clears its faults and
 * hears no more of it, not even the event that the filter holds. On a later turn of the main loop
 * it is closed, and then start, unless NULL, makes the next. So this may be called from anywhere. A
 * later call replaces a start that has not run yet.
 */
void route_switch(struct route *route, route_start_fn *start);

/* Reports a fault of the owner's, which outlasts a switch. A NULL detail clears it. */
void route_fault(struct route *route, const char *name, const char *detail);
/* Hands a fact to the host's describe, if it has one. */
void route_describe(const struct route *route, const char *key, const char *value);

void route_dial(void *self, const struct ecalld_dial *dial);
void route_answer(void *self, uint32_t call, const struct ecalld_msd *msd);
void route_hang_up(void *self, uint32_t call);
void route_load_msd(void *self, const struct ecalld_msd *msd);
void route_read_usim(void *self, uint16_t file, uint8_t record);
void route_set_attached(void *self, bool attached);
void route_set_ecall_only(void *self, enum ecalld_ecall_only mode);
void route_resume_timer(void *self, enum ecalld_inactivity_timer timer, uint32_t remaining_s);
void route_check(void *self);

/* All of a struct ecalld_plugin but open, which returns the route, close and dial. */
#define ROUTE_OPERATIONS                                                                           \
    .abi = ECALLD_PLUGIN_ABI, .size = sizeof(struct ecalld_plugin), .answer = route_answer,        \
    .hang_up = route_hang_up, .load_msd = route_load_msd, .read_usim = route_read_usim,            \
    .set_attached = route_set_attached, .set_ecall_only = route_set_ecall_only,                    \
    .resume_timer = route_resume_timer, .check = route_check
