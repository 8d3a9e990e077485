/* SPDX-License-Identifier: Apache-2.0 */
/*
 * How the core's machines call each other. Each has handlers, which take an event in, and a step,
 * which acts on the state as it then stands. core.c runs the steps after every event.
 */
#pragma once

#include "daemon/core/core.h"

/* timers.c */
int64_t timer_deadline(const struct core *core, enum timer_id timer);
bool timer_running(const struct core *core, enum timer_id timer);
void timer_start(struct core *core, enum timer_id timer, int64_t duration_us);
void timer_start_at(struct core *core, enum timer_id timer, int64_t deadline_us);
void timer_stop(struct core *core, enum timer_id timer);
/* The running timer with the earliest deadline, or TIMER_COUNT. */
enum timer_id timer_next(const struct core *core);

/* link.c */
#define TEXT(key, text)                                                                            \
    {                                                                                              \
        key, 's', text, 0                                                                          \
    }
#define NUMBER(key, value)                                                                         \
    {                                                                                              \
        key, 'u', NULL, value                                                                      \
    }
#define FLAG(key, value)                                                                           \
    {                                                                                              \
        key, 'b', NULL, value                                                                      \
    }
#define NOTIFY(core, ...) core_notify(core, &(struct notice){.name = __VA_ARGS__})
void core_notify(struct core *core, const struct notice *notice);
void link_send(struct core *core, enum link_id link, struct action *action);
bool link_can(const struct core *core, enum link_id link, enum ecalld_capability capability);
uint32_t link_duties(const struct core *core, enum link_id link);
bool link_handles(const struct core *core, enum link_id link, enum ecalld_duty duty);

/* others.c: the calls that are not the incident's */
void others_update(struct core *core, enum link_id link, const struct ecalld_call *call);
/* Hangs up a call and watches that it goes. */
void others_dismiss(struct core *core, enum link_id link, const struct ecalld_call *call);
void others_dismiss_all(struct core *core);
void others_dismiss_again(struct core *core);
bool others_dismissed_on(const struct core *core, enum link_id link);
bool others_exist(const struct core *core, bool dismissed);

/* trigger.c */
enum refusal trigger_accept(struct core *core, const struct request *request);
enum refusal trigger_cancel(struct core *core);
void trigger_set_ignition(struct core *core, enum ecalld_tristate on);
/* The call that is ending has answered the triggers that came during it. */
void trigger_served(struct core *core);
void trigger_step(struct core *core);

/* incident.c */
/* What a trigger goes on air as. */
enum ecalld_call_type trigger_on_air(const struct trigger *trigger);
bool incident_is_emergency(const struct incident *incident);
/* From its start until only callbacks are left. */
bool incident_is_active(const struct incident *incident);
void incident_begin(struct core *core, const struct trigger *trigger);
/* Ends dialling, and waits for callbacks if T9 runs. */
void incident_rest(struct core *core);
/* Ends it at once, and its call with it. */
void incident_abort(struct core *core);
void incident_expired(struct core *core, enum timer_id timer);
void incident_step(struct core *core);

/* numbers.c */
enum number_lookup {
    NUMBER_FOUND,
    NUMBER_PENDING,
    NUMBER_MISSING,
};
bool numbers_is_emergency(const struct core *core, const char *number);
/* Fills in the number of a test or reconfiguration dial, whose type and domain are set. */
enum number_lookup numbers_find(const struct core *core, enum link_id link,
                                struct ecalld_dial *dial);
const char *numbers_configured(const struct core *core, enum ecalld_call_type type);

/* dial.c */
void dial_begin_round(struct core *core);
/* An attempt has ended unconnected. Returns whether another follows at once. */
bool dial_try_next(struct core *core, enum ecalld_end_reason reason);
/* Returns false if the incident has given up, so that whatever it stood in front of can go on. */
bool dial_step(struct core *core);

/* call.c */
void call_update(struct core *core, const struct ecalld_call *call);
/* Makes call the incident's, in the state that it has. */
void call_take(struct core *core, enum link_id link, const struct ecalld_call *call);
void call_ended(struct core *core, const struct ecalld_call *call);
/* Hangs up, and forgets the call without deciding what follows. */
void call_abandon(struct core *core, const char *reason);
/* Hangs up with no redial, as after a clear-down or T2. */
void call_clear(struct core *core, const char *reason);
void call_orphan(struct core *core);
void call_expired(struct core *core, enum timer_id timer);

/* adopt.c */
/* Ends an orphaned call if its modem is back without it. */
void adopt_check_orphan(struct core *core);
void adopt_step(struct core *core);

/* redial.c */
/* Whether a redial that is due is for the modem to make first. */
bool redial_is_modems(const struct core *core);
void redial_after_failure(struct core *core);
void redial_after_call(struct core *core, enum ecalld_end_reason reason);
void redial_after_callback(struct core *core);
/* An MSD result has come in after the drop. */
void redial_reconsider(struct core *core, bool cleared_down);
void redial_now(struct core *core);
void redial_expired(struct core *core);

/* callback.c */
void callback_expired(struct core *core);
/* Ends a test call that stands between a caller and an eCall's T9. */
void callback_make_way(struct core *core);
void callback_step(struct core *core);

/* message.c */
void message_build(const struct core *core, uint8_t id, struct ecalld_msd *out);
void message_locate(const struct core *core, struct ecalld_dial *dial);

/* transfer.c */
/* Gives the MSD that a new call starts with: pushed if outgoing, else pulled. */
void transfer_prepare(struct core *core, bool outgoing, struct ecalld_msd *msd);
void transfer_lacks_msd(struct core *core);
void transfer_connected(struct core *core);
void transfer_adopted(struct core *core, bool connected);
void transfer_call_ended(struct core *core, enum ecalld_end_reason reason);
void transfer_progress(struct core *core, enum ecalld_msd_step step);
void transfer_step(struct core *core);
void transfer_expired(struct core *core, enum timer_id timer);

/* card.c */
void card_update(struct core *core, const struct ecalld_card *card);
void card_data(struct core *core, const struct ecalld_usim_data *data);
void card_read_again(struct core *core);
/* Absent or locked, so that the modem cannot register. */
bool card_is_unusable(const struct core *core);
void card_forget(struct core *core);
void card_step(struct core *core);

/* registration.c */
void registration_update(struct core *core, const struct ecalld_network *network);
void registration_forget(struct core *core);
/* Registers if the host must. Returns whether the dial may go out now. */
bool registration_allows_dial(struct core *core);
void registration_call_over(struct core *core);
enum ecalld_inactivity_timer registration_timer_name(const struct core *core, enum timer_id timer);
bool registration_is_inactive(const struct core *core);
void registration_expired(struct core *core, enum timer_id timer);
void registration_step(struct core *core);
