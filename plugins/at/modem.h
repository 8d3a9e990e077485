/* SPDX-License-Identifier: Apache-2.0 */
/*
 * A modem that speaks AT commands over any transport. It reports to a struct ecalld_host, and its
 * operations are those of struct ecalld_plugin, with the same contracts.
 */
#pragma once

#include <ecalld/plugin.h>

#include "plugins/at/transport.h"

/*
 * Takes over transport, and reads the host's settings Dialect, HealthCheck, CommandTimeout and
 * X-ClearDown. Over a tunnel calls are polled for, and nothing is known of the MSD's progress.
 */
struct at_modem *at_modem_new(struct ecalld_host *host, struct at_transport *transport);
void at_modem_free(void *self);

void at_modem_dial(void *self, const struct ecalld_dial *dial);
void at_modem_answer(void *self, uint32_t call, const struct ecalld_msd *msd);
void at_modem_hang_up(void *self, uint32_t call);
void at_modem_load_msd(void *self, const struct ecalld_msd *msd);
void at_modem_read_usim(void *self, uint16_t file, uint8_t record);
void at_modem_set_attached(void *self, bool attached);
void at_modem_set_ecall_only(void *self, enum ecalld_ecall_only mode);
void at_modem_check(void *self);

/* The above as members of a struct ecalld_plugin. */
#define AT_MODEM_OPERATIONS                                                                        \
    .close = at_modem_free, .dial = at_modem_dial, .answer = at_modem_answer,                      \
    .hang_up = at_modem_hang_up, .load_msd = at_modem_load_msd, .read_usim = at_modem_read_usim,   \
    .set_attached = at_modem_set_attached, .set_ecall_only = at_modem_set_ecall_only,              \
    .check = at_modem_check
