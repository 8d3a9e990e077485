/* SPDX-License-Identifier: Apache-2.0 */
/* Whether and when to dial again. The gaps are those of TS 22.001 Annex E unless configured. */
#include "daemon/core/machines.h"

static bool may_redial(const struct incident *incident)
{
    return type_is_emergency(incident->trigger.type) && !incident->no_redial;
}

/*
 * Whether the modem may be about to repeat a call. That need not be the latest one: the modem may
 * have refused a dial since, or the other link may have carried a call.
 */
static bool modem_may_redial(const struct core *core)
{
    const struct settings *settings = &core->settings;
    int64_t ended_us = core->links[LINK_MODEM].call_ended_us;
    int64_t last_gap_us = settings->redial.gaps_us[settings->redial.gap_count - 1];

    return link_handles(core, LINK_MODEM, ECALLD_HANDLES_REDIAL) && ended_us &&
           core->now_us - ended_us < last_gap_us + settings->timers.takeover_us;
}

bool redial_is_modems(const struct core *core)
{
    return link_handles(core, core->durable.incident.link, ECALLD_HANDLES_REDIAL) ||
           modem_may_redial(core);
}

static void schedule(struct core *core, uint32_t repeat, bool after_the_modem)
{
    struct incident *incident = &core->durable.incident;
    uint32_t gaps = core->settings.redial.gap_count;
    int64_t delay_us = core->settings.redial.gaps_us[(repeat < gaps ? repeat : gaps) - 1];

    if (after_the_modem)
        delay_us += core->settings.timers.takeover_us;
    incident->phase = PHASE_REDIAL_WAIT;
    incident->wants_redial = true;
    timer_start(core, TIMER_REDIAL, delay_us);
    NOTIFY(core, "redial-scheduled", {NUMBER("delay-ms", (uint32_t)(delay_us / MILLISECOND_US))});
}

static void give_up(struct core *core, const char *reason)
{
    NOTIFY(core, "gave-up", {TEXT("reason", reason)});
    core->durable.incident.gave_up = true;
    incident_rest(core);
}

void redial_after_failure(struct core *core)
{
    struct incident *incident = &core->durable.incident;

    incident->dropped = false;
    if (!may_redial(incident))
        give_up(core, "failed");
    else if (++incident->failures > core->settings.redial.after_failure)
        give_up(core, "redial-limit");
    else
        schedule(core, incident->failures, modem_may_redial(core));
}

/* Whether a connected call that ended for this reason was cut off, rather than finished. */
static bool drop_needs_redial(const struct core *core, enum ecalld_end_reason reason)
{
    const struct incident *incident = &core->durable.incident;

    if (reason == ECALLD_END_NORMAL)
        return false;
    /* Without a cause, only a transfer that was cut short shows that the PSAP had not finished. */
    if (reason == ECALLD_END_UNKNOWN)
        return core->transfer.open && !incident->msd_delivered_id;
    return core->settings.redial.after_msd || !incident->msd_delivered_id;
}

void redial_after_call(struct core *core, enum ecalld_end_reason reason)
{
    struct incident *incident = &core->durable.incident;

    incident->psap_reached = true;
    if (!drop_needs_redial(core, reason) || !may_redial(incident)) {
        if (reason != ECALLD_END_FAILED)
            trigger_served(core);
        incident_rest(core);
    } else if (++incident->drops > core->settings.redial.after_drop) {
        give_up(core, "redial-limit");
    } else {
        incident->dropped = true;
        incident->drop_reason = reason;
        schedule(core, incident->drops, modem_may_redial(core));
    }
}

void redial_after_callback(struct core *core)
{
    const struct incident *incident = &core->durable.incident;
    bool was_psap =
        incident->phase == PHASE_CONNECTED && (incident->psap_reached || incident->psap_proven);

    /* A stranger who happens to ring must not end the attempts to reach the PSAP. */
    if (!incident->wants_redial || was_psap)
        incident_rest(core);
    else if (redial_is_modems(core))
        schedule(core, 1, true);
    else
        redial_now(core);
}

void redial_reconsider(struct core *core, bool cleared_down)
{
    const struct incident *incident = &core->durable.incident;

    if (incident->phase == PHASE_REDIAL_WAIT &&
        (cleared_down || (incident->dropped && !drop_needs_redial(core, incident->drop_reason))))
        incident_rest(core);
}

void redial_now(struct core *core)
{
    timer_stop(core, TIMER_REDIAL);
    dial_begin_round(core);
}

void redial_expired(struct core *core)
{
    if (redial_is_modems(core))
        NOTIFY(core, "takeover", {TEXT("duty", "redial")});
    redial_now(core);
}
