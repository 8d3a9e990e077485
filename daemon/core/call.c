/* SPDX-License-Identifier: Apache-2.0 */
/* The incident's call, from the dial or answer to its end. */
#include "daemon/core/machines.h"
#include "daemon/core/names.h"

static void stop_setup_timers(struct core *core)
{
    timer_stop(core, TIMER_EMERG_REQUEST);
    timer_stop(core, TIMER_SETUP);
    timer_stop(core, TIMER_RINGING);
    timer_stop(core, TIMER_ANSWER);
    timer_stop(core, TIMER_ORPHAN);
}

static void note_domain(struct core *core, enum ecalld_domain domain)
{
    enum ecalld_domain before = core->call.domain;
    enum phase phase = core->durable.incident.phase;

    if (domain == ECALLD_DOMAIN_UNKNOWN || domain == before)
        return;
    core->call.domain = domain;

    if (domain == ECALLD_DOMAIN_CS)
        timer_stop(core, TIMER_EMERG_REQUEST);
    else if (phase == PHASE_DIALING && core->call.asked == ECALLD_DOMAIN_UNKNOWN &&
             link_can(core, LINK_MODEM, ECALLD_CAN_CHOOSE_DOMAIN))
        timer_start(core, TIMER_EMERG_REQUEST,
                    core->settings.timers.emerg_request_us + core->settings.timers.takeover_us);

    if (phase == PHASE_CONNECTED && before != ECALLD_DOMAIN_UNKNOWN)
        NOTIFY(core, "handover", {TEXT("domain", domain_name(domain))});
}

static void note_shortfall(struct core *core, uint32_t without)
{
    struct incident *incident = &core->durable.incident;
    bool lost_flag =
        (without & ECALLD_WITHOUT_FLAG) && !incident->unflagged && incident_is_emergency(incident);
    bool lost_msd = (without & ECALLD_WITHOUT_MSD) && !incident->without_msd;

    incident->unflagged |= lost_flag;
    if (lost_msd)
        transfer_lacks_msd(core);
    if (lost_flag || lost_msd)
        NOTIFY(core, "degraded",
               {FLAG("flag", incident_is_emergency(incident) && !incident->unflagged),
                FLAG("msd", !incident->without_msd)});
}

static void become_connected(struct core *core)
{
    struct incident *incident = &core->durable.incident;

    stop_setup_timers(core);
    incident->phase = PHASE_CONNECTED;
    incident->gave_up = false;
    if (!incident->callback) {
        incident->psap_reached = true;
        incident->failures = 0;
    }
    /* T2 is the eCall's fallback for a lost clear-down. A plain emergency call has no limit. */
    if (incident->trigger.type != ECALLD_TYPE_EMERGENCY && !timer_running(core, TIMER_T2))
        timer_start(core, TIMER_T2, core->settings.timers.t2_us);
}

static void become_alerting(struct core *core)
{
    stop_setup_timers(core);
    core->durable.incident.phase = PHASE_ALERTING;
    timer_start(core, TIMER_RINGING, core->settings.timers.ringing_us);
}

void call_update(struct core *core, const struct ecalld_call *call)
{
    enum phase phase = core->durable.incident.phase;

    note_domain(core, call->domain);
    note_shortfall(core, call->without);

    if (call->state == ECALLD_CALL_ENDED) {
        call_ended(core, call);
    } else if (call->state == ECALLD_CALL_ALERTING && phase == PHASE_DIALING) {
        become_alerting(core);
        NOTIFY(core, "alerting");
    } else if (call->state == ECALLD_CALL_ACTIVE && phase != PHASE_CONNECTED) {
        become_connected(core);
        NOTIFY(core, "connected", {TEXT("domain", domain_name(core->call.domain))});
        transfer_connected(core);
    }
}

void call_take(struct core *core, enum link_id link, const struct ecalld_call *call)
{
    struct incident *incident = &core->durable.incident;

    stop_setup_timers(core);
    timer_stop(core, TIMER_REDIAL);
    timer_stop(core, TIMER_PREPARE);
    timer_stop(core, TIMER_REGISTRATION);
    core->call = (struct call){
        .id = call->id,
        .last_id = core->call.last_id,
        .domain = call->domain,
        .tried = 1U << ECALLD_DOMAIN_UNKNOWN,
    };
    incident->link = link;
    incident->callback = call->incoming;
    incident->modem_was_lost = false;

    if (call->state == ECALLD_CALL_ACTIVE) {
        become_connected(core);
        return;
    }
    timer_stop(core, TIMER_T2);
    if (call->state == ECALLD_CALL_ALERTING) {
        become_alerting(core);
    } else {
        incident->phase = call->incoming ? PHASE_ANSWERING : PHASE_DIALING;
        timer_start(core, TIMER_SETUP, core->settings.timers.setup_us);
    }
}

/* What the end of every call has in common, whatever follows it. */
static void release(struct core *core, const struct ecalld_call *call, const char *reason)
{
    struct notice notice = {"call-ended", {TEXT("reason", reason)}};
    size_t count = 1;

    if (call->cause)
        notice.details[count++] = (struct notice_detail)NUMBER("cause", call->cause);
    if (call->sip_status)
        notice.details[count] = (struct notice_detail)NUMBER("sip-status", call->sip_status);
    core_notify(core, &notice);

    core->call.id = 0;
    stop_setup_timers(core);
    timer_stop(core, TIMER_T2);
    transfer_call_ended(core, call->reason);

    /* A callback restarts neither T9 nor the inactivity timers: TS 36.523-1 11.3.1, note 2. */
    if (core->durable.incident.callback)
        return;
    timer_start(core, TIMER_T9, core->settings.timers.t9_us);
    registration_call_over(core);
    if (call->reason != ECALLD_END_REFUSED)
        core->links[core->durable.incident.link].call_ended_us = core->now_us;
}

static void attempt_failed(struct core *core, enum ecalld_end_reason reason)
{
    if (core->durable.incident.callback)
        redial_after_callback(core);
    else if (!dial_try_next(core, reason))
        redial_after_failure(core);
}

void call_ended(struct core *core, const struct ecalld_call *call)
{
    struct incident *incident = &core->durable.incident;
    /* A modem that is polled can miss the whole of a short call, but not its MSD. */
    bool connected = incident->phase == PHASE_CONNECTED ||
                     (call->reason == ECALLD_END_NORMAL && core->transfer.finished &&
                      core->call.domain != ECALLD_DOMAIN_IMS && !call->sip_status);

    release(core, call, end_reason_name(call->reason));
    if (!connected) {
        attempt_failed(core, call->reason);
    } else if (incident->callback) {
        if (call->reason != ECALLD_END_FAILED)
            trigger_served(core);
        redial_after_callback(core);
    } else {
        redial_after_call(core, call->reason);
    }
}

void call_abandon(struct core *core, const char *reason)
{
    const struct incident *incident = &core->durable.incident;
    struct ecalld_call call = {
        .id = core->call.id,
        .state = incident->phase == PHASE_CONNECTED ? ECALLD_CALL_ACTIVE : ECALLD_CALL_DIALING,
        .incoming = incident->callback,
        .reason = ECALLD_END_LOCAL,
    };

    if (call.id)
        others_dismiss(core, incident->link, &call);
    release(core, &call, reason);
}

void call_clear(struct core *core, const char *reason)
{
    call_abandon(core, reason);
    trigger_served(core);
    if (core->durable.incident.callback)
        redial_after_callback(core);
    else
        incident_rest(core);
}

static void give_up_orphan(struct core *core)
{
    call_ended(core, &(struct ecalld_call){.reason = ECALLD_END_FAILED});
}

void call_orphan(struct core *core)
{
    core->call.id = 0;
    stop_setup_timers(core);
    transfer_call_ended(core, ECALLD_END_UNKNOWN);

    /* A call in a modem may outlive its port. One on the host's own stack cannot. */
    if (core->durable.incident.link == LINK_IMS)
        give_up_orphan(core);
    else
        timer_start(core, TIMER_ORPHAN, core->settings.timers.takeover_us);
}

void call_expired(struct core *core, enum timer_id timer)
{
    if (timer == TIMER_ORPHAN) {
        /* Without another way out there is nothing to gain from giving the call up. */
        if (link_can(core, LINK_IMS, ECALLD_CAN_CALL))
            give_up_orphan(core);
        return;
    }

    /* An attempt is cut short only to make way for another. */
    if (timer != TIMER_T2 && core->durable.incident.no_redial && !core->durable.incident.callback)
        return;

    NOTIFY(core, "timer-expired", {TEXT("timer", timer_name(core, timer))});
    if (timer != TIMER_T2) {
        call_abandon(core, "timeout");
        attempt_failed(core, ECALLD_END_LOCAL);
    } else if (core->call.id) {
        call_clear(core, "T2");
    } else if (!core->durable.incident.callback) {
        core->durable.incident.no_redial = true;
    }
}
