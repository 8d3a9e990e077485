/* SPDX-License-Identifier: Apache-2.0 */
/* Judges what the core tells a link to do. */
#include "tests/simulation/watch.h"

#include <string.h>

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
    watch.heard_active = false;
    for (size_t i = 0; i < CALLS_MAX; i++) {
        const struct world_call *call = &world.calls[i];

        watch.heard_active |= call->serial && call->told_active;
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
    watch.outgoing_connected = watch.heard_psap = false;
    /* Attempts over SIP are no excuse for leaving a modem untried. */
    watch.failed_attempts += link == LINK_MODEM || !watch.status.ready;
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
            watch.psap_ending = !watch.fresh_trigger && !watch.may_be_held;
    }
}

/* With no trigger in 13 hours, an MSD may only be one that blanks the modem's. */
static void check_load(const struct ecalld_msd *msd)
{
    if (powered_us() - watch.requested_us > RECORD_LIFETIME + T2 + MINUTE_US && !calls_exist() &&
        !watch.heard_active && tells_position(msd))
        broken(8, "a position leaves without a trigger");
}

void promises_action(const struct action *action)
{
    bool host_runs_mode = !modem_handles(ECALLD_HANDLES_INACTIVITY);

    watch.giving_msd |= action->kind == ACTION_DIAL || action->kind == ACTION_ANSWER ||
                        action->kind == ACTION_LOAD_MSD;
    if (action->kind == ACTION_DIAL) {
        check_dial(action->link, &action->dial);
    } else if (action->kind == ACTION_LOAD_MSD) {
        check_load(&action->msd);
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
