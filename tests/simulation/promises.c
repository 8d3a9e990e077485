/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The nine promises that docs/safety.md lists, judged from outside: by the requests, what the modem
 * was told, what really happened, and what the bus shows. Nothing here calls or reads the core's
 * logic.
 *
 * What permits an action counts from the moment that the core may know it. What demands one counts
 * only once the daemon has lived to store it.
 */
#include "tests/simulation/world.h"

#include <string.h>

#define NEVER (-(INT64_C(1) << 60))
#define T1 (3 * SECOND_US)
#define T2 HOUR_US
#define T9 HOUR_US
#define INACTIVITY (12 * HOUR_US)
#define RECORD_LIFETIME (13 * HOUR_US)
#define ATTEMPTS_LEAST 11
#define ATTEMPTS_MOST 120

static struct watch {
    /* Permissions, on the clock that stands still while the machine is off. */
    bool may_dial[ECALLD_TYPE_EMERGENCY + 1];
    int64_t requested_us;
    int64_t
        active_us; /* the latest request, dial or end of an outgoing call, as the core knows it */
    bool amnesia;

    /* Demands, in true time. */
    bool owed;       /* an accepted trigger has not reached the PSAP */
    bool crash_owed; /* and it was a crash */
    bool owed_before_countdown;
    int64_t began_us; /* of the incident, or earlier */
    int64_t owed_us;
    int64_t answer_until_us;
    int64_t reachable_until_us;
    uint32_t ringing;
    enum link_id ringing_link;
    int64_t ringing_us;
    int64_t connected_us; /* a redial that nobody saw cannot be told from the call before it */

    /* Facts that become demands when the step is stored. */
    bool dialling;
    bool ending;
    bool psap_ending;

    bool fresh_trigger;      /* since the latest dial */
    bool killed;             /* likewise */
    bool may_overtake_modem; /* either of them, since the latest dial on the modem */
    bool may_be_held;
    unsigned attempts;
    unsigned messages;
    unsigned failed_attempts;
    uint32_t dialled;  /* the id of a dial that has neither ended nor been hung up */
    uint32_t outgoing; /* the id of the outgoing eCall or test call that the core has heard of */
    enum link_id link; /* of both */
    uint32_t without;  /* what the core has heard that the dial went without */
    bool outgoing_is_emergency;
    bool outgoing_connected;
    bool dial_now;
    bool psap_has_msd;
    bool heard_active;
    bool heard_psap; /* the PSAP has been on the line, for all that the core knows */
    bool known_restricted;
    uint32_t timestamp;
    unsigned incidents;
    struct status status;
} watch;

static int64_t powered_us(void)
{
    return world.time_us - world.off_us;
}

static bool is_emergency(enum ecalld_call_type type)
{
    return type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC ||
           type == ECALLD_TYPE_EMERGENCY;
}

static bool can(enum link_id link, enum ecalld_capability capability)
{
    return world.links[link].declared.can & capability;
}

static bool state_is(const char *state)
{
    return g_strcmp0(watch.status.state, state) == 0;
}

static bool at_rest(void)
{
    return state_is("idle") || state_is("callback-wait");
}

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

static void check_msd(enum link_id link, const struct ecalld_dial *dial)
{
    bool is_test = !is_emergency(dial->type);
    struct msd msd;

    if (dial->type == ECALLD_TYPE_EMERGENCY) {
        if (dial->msd.size)
            broken(4, "a plain emergency call carries an MSD");
        return;
    }
    if (!dial->msd.size) {
        if (!is_test && can(link, ECALLD_CAN_SEND_MSD))
            broken(4, "an eCall carries no MSD");
        return;
    }
    if (msd_decode(dial->msd.bytes, dial->msd.size, &msd) || msd.test != is_test ||
        (!is_test && msd.automatic != (dial->type == ECALLD_TYPE_AUTOMATIC)))
        broken(4, "the MSD's flags do not agree with the call");
    else if (!is_test && ++watch.messages > 2 && !watch.amnesia && msd.timestamp != watch.timestamp)
        broken(7, "the MSD's timestamp has changed");
    watch.timestamp = msd.timestamp;
}

static void check_dial(enum link_id link, const struct ecalld_dial *dial)
{
    bool *may = watch.may_dial;
    bool any_emergency =
        may[ECALLD_TYPE_MANUAL] || may[ECALLD_TYPE_AUTOMATIC] || may[ECALLD_TYPE_EMERGENCY];

    if (is_emergency(dial->type) && world.settings.bench)
        broken(2, "an emergency call in bench mode");
    if (is_emergency(dial->type) && !any_emergency)
        broken(watch.requested_us == NEVER ? 2 : 5,
               "an emergency call without a trigger, or after the PSAP ended it");
    if (!is_emergency(dial->type) && strcmp(dial->number, "123456") != 0)
        broken(2, "a test call to another number than the card's");
    if (!may[dial->type] &&
        !(any_emergency &&
          dial->type == (world.settings.bench ? ECALLD_TYPE_TEST : ECALLD_TYPE_EMERGENCY)) &&
        !(dial->type == ECALLD_TYPE_TEST && watch.requested_us != NEVER))
        broken(4, "the call is of a type that nobody asked for");
    if (watch.crash_owed && dial->type == ECALLD_TYPE_MANUAL)
        broken(4, "a crash is dialled as a manual eCall");
    for (size_t i = 0; i < CALLS_MAX; i++) {
        const struct world_call *call = &world.calls[i];

        if (call->serial && call->told_active && world.links[call->link].present &&
            (call->link == link || call->link == LINK_IMS || watch.status.ready))
            broken(call->type ? 3 : 1, "a dial with a connected call in its way");
    }
    if (watch.dialled)
        broken(3, "a dial while the one before has not ended");
    if (world.redial_type && !watch.may_overtake_modem && dial->domain == ECALLD_DOMAIN_UNKNOWN &&
        dial->type != ECALLD_TYPE_EMERGENCY)
        broken(3, "the host redials while the modem is about to");
    if (++watch.attempts > ATTEMPTS_MOST)
        broken(5, "it dials without end");
    check_msd(link, dial);

    watch.dialled = watch.outgoing = dial->id;
    watch.link = link;
    watch.without = 0;
    watch.outgoing_is_emergency = is_emergency(dial->type);
    watch.outgoing_connected = watch.heard_active = watch.heard_psap = false;
    watch.failed_attempts++;
    watch.active_us = powered_us();
    watch.fresh_trigger = watch.dial_now = watch.killed = false;
    watch.dialling = true;
    watch.may_overtake_modem &= link != LINK_MODEM;
}

static void check_hang_up(enum link_id link, uint32_t id)
{
    if (watch.dialled == id)
        watch.dialled = 0;
    if (watch.outgoing == id)
        watch.active_us = powered_us();
    for (size_t i = 0; i < CALLS_MAX; i++) {
        const struct world_call *call = &world.calls[i];

        if (!call->serial || call->link != link || call->id != id)
            continue;
        if (is_emergency(call->type) && call->told_active && !call->told_clear_down &&
            world.time_us - MIN(call->connected_us, watch.connected_us) < T2)
            broken(5, "an emergency call was hung up");
        if (is_emergency(call->type) && call->told_active)
            watch.psap_ending = !watch.fresh_trigger;
    }
}

void promises_action(const struct action *action)
{
    bool host_runs_mode = !modem_handles(ECALLD_HANDLES_INACTIVITY);

    if (action->kind == ACTION_DIAL) {
        check_dial(action->link, &action->dial);
    } else if (action->kind == ACTION_HANG_UP) {
        check_hang_up(action->link, action->call);
    } else if (action->kind == ACTION_ANSWER) {
        watch.ringing = 0;
        if (powered_us() - watch.active_us > T9 + 2 * MINUTE_US)
            broken(6, "a call is answered outside T9");
    } else if (action->kind == ACTION_SET_ATTACHED && watch.known_restricted) {
        if (!action->attached && world.time_us < watch.reachable_until_us && !world.erasing)
            broken(6, "it deregisters before its inactivity timers end");
        if (action->attached && host_runs_mode && powered_us() - watch.active_us > RECORD_LIFETIME)
            broken(6, "an eCall-only vehicle registers without a trigger");
    }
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

static void check_claims(const struct status *status)
{
    bool flagged =
        strcmp(status->call_type, "manual") == 0 || strcmp(status->call_type, "automatic") == 0;

    if (strcmp(status->msd_status, "delivered") == 0 && !watch.psap_has_msd)
        broken(9, "the MSD is shown as delivered, and the PSAP has none");
    if (state_is("connected") && !watch.heard_active)
        broken(9, "a call is shown as connected, and none has been");
    if (state_is("connected") && flagged && watch.dialled &&
        (!can(watch.link, ECALLD_CAN_FLAG | ECALLD_CAN_SEND_MSD) ||
         (watch.without & ECALLD_WITHOUT_FLAG)))
        broken(9, "a plain call is shown as an eCall");
    if (watch.dialled && (watch.without & ECALLD_WITHOUT_MSD) &&
        strcmp(status->msd_status, "sending") == 0)
        broken(9, "a call without an MSD is shown as sending one");
}

static void check_memory(const struct snapshot *snapshot)
{
    bool remembers = snapshot->durable.incident.trigger.timestamp ||
                     snapshot->durable.pending.timestamp ||
                     snapshot->durable.earlier.trigger.timestamp;

    if (state_is("idle") && (snapshot->locations.count || remembers))
        broken(8, "a position or an incident is stored while idle");
    if (remembers && !watch.heard_active &&
        powered_us() - watch.requested_us > RECORD_LIFETIME + MINUTE_US)
        broken(8, "an incident is kept for more than 13 hours");
}

void promises_state(const struct status *status, const struct snapshot *snapshot)
{
    if (g_strcmp0(status->state, watch.status.state) != 0)
        trace("  State %s, %s, MSD %s", status->state, status->call_type, status->msd_status);
    watch.status = *status;
    watch.known_restricted |= strcmp(status->sim_mode, "ecall-only") == 0 && world.ecall_only_card;
    check_claims(status);
    check_memory(snapshot);

    if (watch.ending && watch.outgoing_is_emergency && !watch.fresh_trigger && status->ready) {
        watch.answer_until_us = MIN(world.time_us + T9, watch.began_us + RECORD_LIFETIME);
        if (watch.known_restricted)
            watch.reachable_until_us = world.time_us + INACTIVITY;
    }
    /* In bench mode the incident may become a test call, which can be hung up. */
    if (world.settings.bench)
        watch.answer_until_us = 0;
    if (watch.psap_ending)
        memset(watch.may_dial, 0, sizeof(watch.may_dial));
    watch.may_be_held &= !watch.dialling;
    watch.dialling = watch.ending = watch.psap_ending = false;

    if (state_is("idle"))
        watch.psap_has_msd = false;
    if ((at_rest() || state_is("redial-wait")) && !calls_exist() && status->ready)
        watch.heard_active = watch.heard_psap = false;
    /* It may give up only after trying, or when the trigger has to be forgotten. */
    if (watch.failed_attempts >= ATTEMPTS_LEAST - 3 || world.settings.bench ||
        world.time_us - watch.owed_us > RECORD_LIFETIME - T2)
        watch.owed = watch.crash_owed = false;
    if (watch.owed && at_rest() && !calls_exist() && !world.redial_type)
        broken(1, "a trigger has been dropped");
}

void promises_killed(void)
{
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
        watch.requested_us = watch.active_us = powered_us();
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

void promises_after_calm(void)
{
    if (watch.owed)
        broken(1, "a trigger has not reached the PSAP although all is well");
    if (!state_is("idle") && !state_is("callback-wait"))
        broken(5, "the incident does not end");
    if (watch.known_restricted && world.time_us + MINUTE_US < watch.reachable_until_us &&
        world.network.service != ECALLD_SERVICE_REGISTERED)
        broken(6, "an eCall-only vehicle is not reachable while its timer runs");
}

void promises_after_a_day(void)
{
    if (!state_is("idle"))
        broken(8, "the incident is never forgotten");
    if (world.ecall_only_card == (world.network.service == ECALLD_SERVICE_REGISTERED))
        broken(6, world.ecall_only_card ? "an eCall-only vehicle stays on the network"
                                        : "a normal vehicle stays off the network");
    if (machine_deadline() != INT64_MAX)
        broken(0, "a timer runs on while idle");
}
