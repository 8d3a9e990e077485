/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The MSD's way to the PSAP. The identifier is 1 for a new incident and goes up for each resend
 * that the PSAP asks for (EN 15722 table 1), so a redial pushes the same one again.
 */
#include "daemon/core/machines.h"
#include "daemon/core/names.h"

#include <string.h>

/* How often a modem that sends without asking first is given the newest position. */
#define REFRESH_US (5 * SECOND_US)

static bool can(const struct core *core, enum ecalld_capability capability)
{
    return link_can(core, core->durable.incident.link, capability);
}

static uint8_t next_id(const struct incident *incident)
{
    return incident->msd_id_spent ? (uint8_t)(incident->msd_id % UINT8_MAX + 1) : incident->msd_id;
}

/* Nothing that happens to a repeat takes away from a message that the PSAP already has. */
static void set_status(struct incident *incident, enum msd_status status)
{
    incident->msd_status =
        incident->msd_delivered_id == incident->msd_id ? MSD_STATUS_DELIVERED : status;
}

static void stop_timers(struct core *core)
{
    timer_stop(core, TIMER_T5);
    timer_stop(core, TIMER_T6);
    timer_stop(core, TIMER_T7);
    timer_stop(core, TIMER_MSD_REFRESH);
}

static void await(struct core *core, enum timer_id timer, int64_t duration_us)
{
    stop_timers(core);
    /* An MSD in an INVITE has its answer only with the call's, however long that rings. */
    if (core->durable.incident.phase != PHASE_CONNECTED)
        return;
    if (link_handles(core, core->durable.incident.link, ECALLD_HANDLES_MSD_TIMERS))
        duration_us += core->settings.timers.takeover_us;
    timer_start(core, timer, duration_us);
}

/* The SIP plugin's MSD ends with its call. */
static void note_holder(struct core *core)
{
    core->durable.modem_holds_msd |=
        core->durable.incident.link == LINK_MODEM && can(core, ECALLD_CAN_UPDATE_MSD);
}

static void load(struct core *core, bool even_if_same)
{
    struct incident *incident = &core->durable.incident;
    struct action action = {.kind = ACTION_LOAD_MSD};

    if (!can(core, ECALLD_CAN_UPDATE_MSD) || incident->without_msd)
        return;
    message_build(core, next_id(incident), &action.msd);
    if (!even_if_same && memcmp(&action.msd, &core->transfer.loaded, sizeof(action.msd)) == 0)
        return;
    core->transfer.loaded = action.msd;
    incident->msd_loaded_id = next_id(incident);
    link_send(core, incident->link, &action);
}

/* Between transfers, a modem that does not ask must hold what the next request should get. */
static void keep_fresh(struct core *core)
{
    if (core->durable.incident.phase != PHASE_CONNECTED || core->durable.incident.without_msd ||
        can(core, ECALLD_CAN_ASK_FOR_MSD) || !can(core, ECALLD_CAN_UPDATE_MSD))
        return;
    load(core, false);
    timer_start(core, TIMER_MSD_REFRESH, REFRESH_US);
}

void transfer_prepare(struct core *core, bool outgoing, struct ecalld_msd *msd)
{
    struct incident *incident = &core->durable.incident;
    bool plain = incident->trigger.type == ECALLD_TYPE_EMERGENCY;

    core->transfer = (struct transfer){0};
    incident->psap_proven = false;
    incident->without_msd =
        plain || (outgoing && incident->unflagged) || !can(core, ECALLD_CAN_SEND_MSD);
    if (incident->without_msd) {
        if (!plain)
            set_status(incident, MSD_STATUS_UNSUPPORTED);
        return;
    }

    if (outgoing) {
        incident->msd_id_spent = false;
        set_status(incident, MSD_STATUS_NONE);
    }
    incident->msd_loaded_id = next_id(incident);
    message_build(core, incident->msd_loaded_id, msd);
    core->transfer.loaded = *msd;
    note_holder(core);
}

void transfer_lacks_msd(struct core *core)
{
    struct incident *incident = &core->durable.incident;

    /* The modem may now send an old MSD or one of its own, so its reports count for nothing. */
    stop_timers(core);
    core->transfer.open = false;
    incident->without_msd = true;
    set_status(incident, MSD_STATUS_FAILED);
}

void transfer_connected(struct core *core)
{
    struct incident *incident = &core->durable.incident;

    if (incident->without_msd)
        return;
    if (core->transfer.open) {
        await(core, TIMER_T7, core->settings.timers.t7_us);
    } else if (incident->callback || core->transfer.finished) {
        keep_fresh(core);
    } else if (can(core, ECALLD_CAN_REPORT_MSD)) {
        core->transfer.open = true;
        set_status(incident, MSD_STATUS_SENDING);
        await(core, TIMER_T5, core->settings.timers.t5_us);
    } else {
        incident->msd_id_spent = true;
        set_status(incident, MSD_STATUS_UNKNOWN);
    }
}

void transfer_adopted(struct core *core, bool connected)
{
    struct incident *incident = &core->durable.incident;

    core->transfer = (struct transfer){0};
    /* Even a call that seems to be another program's may be a dial that was never stored. */
    note_holder(core);
    if (incident->trigger.type == ECALLD_TYPE_EMERGENCY || !can(core, ECALLD_CAN_SEND_MSD))
        incident->without_msd = true;
    if (incident->without_msd)
        return;
    if (!incident->msd_loaded_id)
        incident->msd_loaded_id = incident->msd_id;

    if (!connected) {
        /* The modem redials with the MSD that it holds, which may already be the next one. */
        incident->msd_id_spent = false;
        load(core, true);
    } else if (incident->msd_id_spent || incident->callback ||
               incident->msd_status == MSD_STATUS_FAILED) {
        keep_fresh(core);
    } else {
        /* The result may have come while nobody listened, or may be still to come. */
        incident->msd_id_spent = true;
        set_status(incident, MSD_STATUS_UNKNOWN);
        timer_start(core, TIMER_MSD_REFRESH, core->settings.timers.t7_us);
    }
}

void transfer_call_ended(struct core *core, enum ecalld_end_reason reason)
{
    stop_timers(core);
    if (!core->transfer.open)
        return;
    core->durable.incident.msd_id_spent = core->transfer.begun;
    set_status(&core->durable.incident,
               reason == ECALLD_END_FAILED ? MSD_STATUS_FAILED : MSD_STATUS_UNKNOWN);
}

static void begin(struct core *core, const char *name)
{
    struct incident *incident = &core->durable.incident;

    if (!core->transfer.begun) {
        incident->msd_id = incident->msd_loaded_id;
        incident->msd_id_spent = false;
    }
    core->transfer.open = core->transfer.begun = true;
    incident->psap_proven = true;
    set_status(incident, MSD_STATUS_SENDING);
    await(core, TIMER_T7, core->settings.timers.t7_us);
    NOTIFY(core, name, {NUMBER("id", incident->msd_id)});
}

static void finish(struct core *core, const char *failure)
{
    struct incident *incident = &core->durable.incident;

    stop_timers(core);
    if (core->transfer.begun || !failure)
        incident->msd_id_spent = true;
    core->transfer.open = core->transfer.begun = false;
    core->transfer.finished = true;

    if (failure) {
        set_status(incident, MSD_STATUS_FAILED);
        NOTIFY(core, "msd-failed", {NUMBER("id", incident->msd_id), TEXT("reason", failure)});
    } else {
        incident->msd_delivered_id = incident->msd_id;
        set_status(incident, MSD_STATUS_DELIVERED);
        NOTIFY(core, "msd-delivered", {NUMBER("id", incident->msd_id)});
    }
    keep_fresh(core);
}

static void delivered(struct core *core, bool cleared_down)
{
    struct incident *incident = &core->durable.incident;
    /* Before the call is up, the order can only be a stray from an earlier call. */
    bool obey = cleared_down && (incident->phase == PHASE_CONNECTED || core->transfer.begun ||
                                 core->transfer.open || core->transfer.finished);

    if (cleared_down && !obey)
        return;
    /* Some modems report one result twice, and a result can follow its own time-out. */
    if (!incident->without_msd &&
        (core->transfer.open || incident->msd_delivered_id != incident->msd_id))
        finish(core, NULL);

    if (obey)
        NOTIFY(core, "clear-down");
    if (obey && core->call.id)
        call_clear(core, "clear-down");
    else
        redial_reconsider(core, obey);
}

void transfer_progress(struct core *core, enum ecalld_msd_step step)
{
    const struct incident *incident = &core->durable.incident;
    bool live = core->call.id && !incident->without_msd;

    /* A modem does not say which call it means. One that was hung up may still be talking. */
    if (!incident->msd_loaded_id && !core->call.id)
        return;
    if (incident->phase != PHASE_CONNECTED && others_dismissed_on(core, incident->link))
        return;

    switch (step) {
    case ECALLD_MSD_WANTED:
        if (!live)
            break;
        /* A new request ends a transfer that never had its result. */
        core->durable.incident.msd_id_spent |= timer_running(core, TIMER_T6);
        core->transfer.begun &= !incident->msd_id_spent;
        load(core, true);
        begin(core, "msd-requested");
        break;
    case ECALLD_MSD_SENDING:
        if (live)
            begin(core, "msd-sending");
        break;
    case ECALLD_MSD_LINK_ACK:
        if (live && core->transfer.open)
            await(core, TIMER_T6, core->settings.timers.t6_us);
        break;
    case ECALLD_MSD_DELIVERED:
    case ECALLD_MSD_CLEAR_DOWN:
        delivered(core, step == ECALLD_MSD_CLEAR_DOWN);
        break;
    case ECALLD_MSD_FAILED:
    case ECALLD_MSD_T5_EXPIRED:
    case ECALLD_MSD_T6_EXPIRED:
    case ECALLD_MSD_T7_EXPIRED:
        if (core->transfer.open || (live && !core->transfer.finished && !incident->callback))
            finish(core, msd_failure_name(step));
        break;
    }
}

/* EN 16062: whichever of T5, T6 and T7 runs out, the voice call stays up. */
void transfer_expired(struct core *core, enum timer_id timer)
{
    if (timer == TIMER_MSD_REFRESH)
        keep_fresh(core);
    else
        finish(core, timer_name(core, timer));
}

/* A modem keeps its last MSD, so once the incident is over it gets one that tells nothing. */
void transfer_step(struct core *core)
{
    struct action action = {.kind = ACTION_LOAD_MSD};

    if (core->durable.incident.phase != PHASE_NONE || core->durable.pending.type ||
        !core->durable.modem_holds_msd || !link_can(core, LINK_MODEM, ECALLD_CAN_UPDATE_MSD) ||
        others_exist(core, true))
        return;
    core->durable.modem_holds_msd = false;
    message_build(core, 1, &action.msd);
    link_send(core, LINK_MODEM, &action);
}
