/* SPDX-License-Identifier: Apache-2.0 */
/* Notes the requests and events, and with them what the core may and must do. */
#include "tests/simulation/watch.h"

struct watch watch;

static bool in_call(void)
{
    return state_is("dialing") || state_is("alerting") || state_is("connected") ||
           state_is("transferring-msd");
}

static bool psap_on_the_line(void)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        const struct world_call *call = &world.calls[i];

        if (call->serial && call->state == ECALLD_CALL_ACTIVE &&
            (is_emergency(call->type) || call->from_psap))
            return true;
    }
    return false;
}

void promises_reset(void)
{
    watch = (struct watch){.requested_us = NEVER, .active_us = NEVER};
}

unsigned promises_incidents(void)
{
    return watch.incidents;
}

void promises_request(enum ecalld_call_type type)
{
    if (!is_emergency(type) || !world.settings.bench)
        watch.may_dial[type] = true;
    watch.may_dial[ECALLD_TYPE_TEST] |= world.settings.bench;
    watch.requested_us = watch.active_us = powered_us();
    watch.fresh_trigger = watch.may_overtake_modem = true;
    watch.may_be_held |= type == ECALLD_TYPE_AUTOMATIC;
    watch.psap_ending = false;
    watch.attempts = watch.messages = 0;
    watch.dial_now = type == ECALLD_TYPE_AUTOMATIC && !world.settings.bench && at_rest() &&
                     watch.status.ready && world.ignition != ECALLD_NO &&
                     g_strcmp0(watch.status.registration, "registered") == 0 && world.attached;
}

void promises_answered(enum ecalld_call_type type, enum refusal refusal)
{
    bool live = is_emergency(type) && !world.settings.bench;

    if (watch.dial_now)
        broken(1, "a crash was not dialled at once although the modem was ready");
    if (live && refusal && !(type == ECALLD_TYPE_AUTOMATIC && world.ignition == ECALLD_NO))
        broken(1, "a trigger was refused");
    if (refusal)
        return;
    watch.incidents += at_rest();
    if (at_rest() && is_emergency(type))
        watch.began_us = world.time_us;
    /* A new incident takes the place of the old one, and of its callback. */
    if (is_emergency(type))
        watch.answer_until_us = 0;
    if (!live)
        return;

    /* The trigger is served by a call that is up, or whose end the core has yet to hear of. */
    if (psap_on_the_line() || watch.heard_psap)
        return;
    if (type == ECALLD_TYPE_MANUAL && !state_is("countdown")) {
        watch.owed_before_countdown = watch.owed;
    }
    watch.owed = true;
    watch.crash_owed |= type == ECALLD_TYPE_AUTOMATIC;
    watch.owed_us = world.time_us;
    watch.failed_attempts = 0;
}

void promises_cancelled(void)
{
    if (powered_us() - watch.requested_us > T1 || watch.crash_owed)
        broken(5, "Cancel stopped a crash, or came after T1");
    watch.owed &= watch.owed_before_countdown;
}

static void hear_of_call(enum link_id link, const struct ecalld_call *event,
                         struct world_call *call)
{
    if (event->id == watch.dialled)
        watch.without |= event->without;
    if (call && call->id == event->id && call->type && !watch.outgoing && !in_call()) {
        watch.outgoing = event->id;
        watch.link = link;
        watch.outgoing_is_emergency = is_emergency(call->type);
        watch.outgoing_connected = false;
    }
    if (event->state == ECALLD_CALL_ACTIVE) {
        if (!watch.heard_active)
            watch.connected_us = world.time_us;
        watch.heard_active = true;
        watch.outgoing_connected |= event->id == watch.outgoing;
        if (call)
            call->told_active = true;
    }
    if (event->state == ECALLD_CALL_INCOMING && !watch.ringing && at_rest() && watch.status.ready &&
        world.time_us + 15 * SECOND_US < watch.answer_until_us) {
        watch.ringing = event->id;
        watch.ringing_link = link;
        watch.ringing_us = world.time_us;
    } else if (event->id == watch.ringing && event->state != ECALLD_CALL_INCOMING) {
        if (world.time_us - watch.ringing_us > 15 * SECOND_US)
            broken(6, "a callback during T9 was not answered");
        watch.ringing = 0;
    }
    if (!event->incoming)
        watch.active_us = powered_us();
    if (event->state != ECALLD_CALL_ENDED)
        return;

    if (event->id == watch.dialled)
        watch.dialled = 0;
    if (event->id == watch.outgoing && event->reason != ECALLD_END_LOCAL &&
        event->reason != ECALLD_END_REFUSED) {
        watch.ending = true;
        watch.psap_ending = watch.outgoing_is_emergency && watch.outgoing_connected &&
                            event->reason == ECALLD_END_NORMAL && !watch.may_be_held &&
                            !watch.killed && !state_is("countdown") && watch.status.ready;
        watch.outgoing = 0;
    }
}

void promises_event(const struct step *step)
{
    struct world_call *call = step->serial ? calls_find(step->serial) : NULL;

    if (step->event.kind == ECALLD_EVENT_CALL) {
        hear_of_call(step->link, &step->event.call, call);
    } else if (step->event.kind == ECALLD_EVENT_MSD && call) {
        call->told_clear_down |= step->event.msd == ECALLD_MSD_CLEAR_DOWN;
    } else if (step->event.kind == ECALLD_EVENT_LOST) {
        if (step->link == watch.link)
            watch.dialled = watch.outgoing = 0;
        if (step->link == watch.ringing_link)
            watch.ringing = 0;
    } else if (step->event.kind == ECALLD_EVENT_READY && state_is("registering")) {
        watch.active_us = powered_us();
    }
}

void promises_killed(void)
{
    watch.msd_unstored |= watch.giving_msd;
    if (watch.outgoing)
        watch.active_us = powered_us();
    watch.dialled = watch.outgoing = watch.ringing = 0;
    watch.dialling = watch.ending = watch.psap_ending = false;
    watch.killed = watch.may_overtake_modem = true;
    watch.status.ready = false;
    watch.status.state = "registering";
}

void promises_amnesia(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(watch.may_dial); i++)
        watch.may_dial[i] = watch.requested_us != NEVER;
    watch.owed = watch.crash_owed = watch.known_restricted = false;
    watch.answer_until_us = watch.reachable_until_us = 0;
    watch.psap_has_msd = watch.amnesia = watch.fresh_trigger = true;
    if (watch.requested_us != NEVER)
        watch.requested_us = powered_us();
    if (watch.active_us != NEVER)
        watch.active_us = powered_us();
}

void promises_card_swapped(void)
{
    watch.known_restricted = false;
    watch.reachable_until_us = watch.answer_until_us = 0;
}

void promises_erased(void)
{
    watch.reachable_until_us = watch.answer_until_us = 0;
    watch.ringing = 0;
}

void promises_misled(void)
{
    promises_erased();
    watch.began_us = NEVER;
    watch.owed = watch.crash_owed = false;
}

void promises_connected(const struct world_call *call)
{
    if (!is_emergency(call->type) && !call->from_psap)
        return;
    watch.owed = watch.crash_owed = false;
    watch.heard_psap = true;
}

void promises_psap_got_msd(void)
{
    watch.psap_has_msd = true;
}

void promises_call_over(const struct world_call *call)
{
    /* The modem's own redials count among the attempts. */
    watch.failed_attempts += call->type && (call->id & ECALLD_CALL_FOREIGN);
}
