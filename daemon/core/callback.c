/* SPDX-License-Identifier: Apache-2.0 */
/* Answers the PSAP's callback during T9. The caller's number proves nothing, so any call is it. */
#include "daemon/core/machines.h"

static struct other_call *find_ringing(struct core *core, enum link_id *link)
{
    for (*link = 0; *link < LINK_COUNT; (*link)++) {
        for (size_t i = 0; core->links[*link].ready && i < LINK_CALLS_MAX; i++) {
            struct other_call *other = &core->links[*link].others[i];

            if (other->call.id && other->call.state == ECALLD_CALL_INCOMING && !other->dismissed)
                return other;
        }
    }
    return NULL;
}

static void answer(struct core *core)
{
    struct action action = {
        .kind = ACTION_ANSWER, .call = core->call.id, .msd = core->transfer.loaded};

    link_send(core, core->durable.incident.link, &action);
    timer_start(core, TIMER_ANSWER, core->settings.timers.takeover_us);
}

void callback_expired(struct core *core)
{
    if (link_handles(core, core->durable.incident.link, ECALLD_HANDLES_ANSWER))
        NOTIFY(core, "takeover", {TEXT("duty", "answer")});
    answer(core);
}

void callback_make_way(struct core *core)
{
    enum link_id link;

    if (core->durable.earlier_t9_us > core->now_us && find_ringing(core, &link))
        incident_abort(core);
}

void callback_step(struct core *core)
{
    struct incident *incident = &core->durable.incident;
    struct action load = {.kind = ACTION_LOAD_MSD};
    enum link_id link;
    struct other_call *ringing = find_ringing(core, &link);
    struct ecalld_call call;

    if (!ringing || !timer_running(core, TIMER_T9) || core_in_call(core) ||
        incident->phase == PHASE_PREPARING)
        return;

    call = ringing->call;
    *ringing = (struct other_call){0};
    if (incident_is_emergency(incident))
        others_dismiss_all(core);
    call_take(core, link, &call);
    transfer_prepare(core, false, &load.msd);
    NOTIFY(core, "callback");

    if (!link_handles(core, link, ECALLD_HANDLES_ANSWER)) {
        answer(core);
        return;
    }
    if (load.msd.size && link_can(core, link, ECALLD_CAN_UPDATE_MSD))
        link_send(core, link, &load);
    timer_start(core, TIMER_ANSWER, core->settings.timers.takeover_us);
}
