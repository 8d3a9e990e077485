/* SPDX-License-Identifier: Apache-2.0 */
/*
 * Calls that ecalld did not dial in this run: its own from before a restart, the modem's redials,
 * and emergency calls of other programs. Each becomes the incident's call and is never hung up.
 */
#include "daemon/core/machines.h"
#include "daemon/core/names.h"
#include "lib/number.h"

#include <string.h>

static bool is_orphaned(const struct core *core)
{
    return core_in_call(core) && !core->call.id;
}

static bool may_be_test_call(const struct core *core, enum link_id link, const char *number)
{
    struct ecalld_dial dial = {.type = trigger_on_air(&core->durable.incident.trigger)};

    /* Only a number that is known to be another one rules the call out. */
    return !number_is_digits(number) || numbers_find(core, link, &dial) != NUMBER_FOUND ||
           !*dial.number || strcmp(dial.number, number) == 0;
}

static bool belongs_to_incident(const struct core *core, enum link_id link,
                                const struct other_call *other)
{
    const struct incident *incident = &core->durable.incident;
    const struct ecalld_call *call = &other->call;
    bool expected;

    if (incident->phase == PHASE_NONE)
        return false;
    if (call->incoming)
        return call->state == ECALLD_CALL_ACTIVE &&
               (is_orphaned(core)
                    ? incident->callback
                    : timer_running(core, TIMER_T9) &&
                          (other->early || link_handles(core, link, ECALLD_HANDLES_ANSWER)));
    if (numbers_is_emergency(core, call->number))
        return incident_is_emergency(incident);

    /* The stored state may be a step behind the dial, since the dial does not wait for the disk. */
    expected =
        is_orphaned(core) ||
        (incident_is_active(incident) &&
         (other->early || (incident->attempts && link_handles(core, link, ECALLD_HANDLES_REDIAL))));
    if (incident_is_emergency(incident))
        return expected && !number_is_digits(call->number);
    return expected && may_be_test_call(core, link, call->number);
}

/* Somebody else's emergency call, or one whose stored state was lost: it is only followed. */
static void begin_foreign_incident(struct core *core)
{
    if (incident_is_active(&core->durable.incident))
        incident_abort(core);
    incident_begin(core, &(struct trigger){.type = ECALLD_TYPE_EMERGENCY, .time_us = core->now_us});
    core->durable.incident.no_redial = true;
}

static bool adopt(struct core *core, enum link_id link, struct other_call *other)
{
    struct ecalld_call call = other->call;

    if (!call.id || other->dismissed)
        return false;
    if (!belongs_to_incident(core, link, other)) {
        if (call.incoming || !numbers_is_emergency(core, call.number))
            return false;
        begin_foreign_incident(core);
    }
    /* Dialling was over, and somebody else's call does not reopen it. */
    core->durable.incident.no_redial |= core->durable.incident.phase == PHASE_CALLBACK_WAIT;
    /* Nor does a call that came in end dialling that is not over. */
    core->durable.incident.wants_redial |=
        call.incoming && core->durable.incident.phase == PHASE_PREPARING;
    core->durable.incident.psap_proven &= is_orphaned(core);
    /*
     * A waiting trigger is dialled the moment that a call ends, and the dial does not wait for the
     * disk. So this may be a later call than the stored one, and must not get what is left of T2.
     */
    if (core->durable.pending.type)
        timer_stop(core, TIMER_T2);
    *other = (struct other_call){0};
    call_take(core, link, &call);
    transfer_adopted(core, call.state == ECALLD_CALL_ACTIVE);
    NOTIFY(core, "adopted", {TEXT("domain", domain_name(call.domain))});
    return true;
}

/* A call cannot change its direction or go back to ringing: one that has is a later call. */
static bool orphan_is_there(const struct core *core)
{
    const struct incident *incident = &core->durable.incident;

    for (size_t i = 0; i < LINK_CALLS_MAX; i++) {
        const struct other_call *other = &core->links[incident->link].others[i];

        if (other->call.id && other->call.incoming == incident->callback &&
            (incident->phase != PHASE_CONNECTED || other->call.state == ECALLD_CALL_ACTIVE) &&
            belongs_to_incident(core, incident->link, other))
            return true;
    }
    return false;
}

void adopt_check_orphan(struct core *core)
{
    struct incident *incident = &core->durable.incident;
    struct trigger pending = core->durable.pending;
    /* If only the daemon was away, the PSAP may well have ended the call meanwhile. */
    struct ecalld_call call = {
        .reason = incident->modem_was_lost ? ECALLD_END_FAILED : ECALLD_END_UNKNOWN,
    };

    if (!is_orphaned(core) || !core->links[incident->link].ready || orphan_is_there(core))
        return;
    if (incident->phase == PHASE_CONNECTED || incident->callback || incident->no_redial ||
        link_handles(core, incident->link, ECALLD_HANDLES_REDIAL)) {
        core->call.tried = UINT8_MAX;
        call_ended(core, &call);
        /* It may have ended before the trigger came, and then it has served nobody. */
        core->durable.pending = pending;
    } else {
        timer_stop(core, TIMER_ORPHAN);
        dial_begin_round(core);
    }
}

void adopt_step(struct core *core)
{
    if (core->call.id)
        return;
    for (enum link_id link = 0; link < LINK_COUNT; link++) {
        for (size_t i = 0; core->links[link].ready && i < LINK_CALLS_MAX; i++) {
            if (adopt(core, link, &core->links[link].others[i]))
                return;
        }
    }
}
