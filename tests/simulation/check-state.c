/* SPDX-License-Identifier: Apache-2.0 */
/* Judges what the core stores and shows, and where it stands once the world is calm. */
#include "tests/simulation/watch.h"

#include <string.h>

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
    if (state_is("idle") && world.time_us + 15 * SECOND_US < watch.answer_until_us)
        broken(6, "the incident ends before T9 does");
    if (watch.psap_ending)
        memset(watch.may_dial, 0, sizeof(watch.may_dial));
    watch.may_be_held &= !watch.dialling;
    watch.dialling = watch.giving_msd = watch.ending = watch.psap_ending = false;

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
    if (can(LINK_MODEM, ECALLD_CAN_UPDATE_MSD) && !watch.amnesia && !watch.msd_unstored &&
        tells_position(&world.links[LINK_MODEM].held_msd))
        broken(8, "the modem is left with the position");
    if (machine_deadline() != INT64_MAX)
        broken(0, "a timer runs on while idle");
}
