/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/core/snapshot.h"

#include "daemon/core/machines.h"
#include "lib/number.h"

#include <string.h>

static bool has_trigger(const struct durable *durable)
{
    return durable->pending.type || durable->incident.phase != PHASE_NONE;
}

void core_snapshot(const struct core *core, struct snapshot *snapshot)
{
    memset(snapshot, 0, sizeof(*snapshot));
    memcpy(&snapshot->durable, &core->durable, sizeof(snapshot->durable));
    snapshot->occupants = MSD_OCCUPANTS_UNKNOWN;
    if (has_trigger(&core->durable)) {
        snapshot->locations = core->locations;
        snapshot->occupants = core->occupants;
    }
}

bool snapshot_ages(const struct snapshot *snapshot)
{
    const struct durable *durable = &snapshot->durable;

    return has_trigger(durable) || durable->deadlines_us[TIMER_AFTER_ECALL] ||
           durable->deadlines_us[TIMER_AFTER_TEST];
}

static bool trigger_is_consistent(const struct trigger *trigger)
{
    return !*trigger->number || number_is_digits(trigger->number);
}

static bool incident_is_consistent(const struct incident *incident, int64_t t9_us)
{
    if (incident->phase == PHASE_NONE)
        return !incident->trigger.type && !t9_us;
    return incident->trigger.type && incident->msd_id &&
           trigger_is_consistent(&incident->trigger) &&
           (incident->phase != PHASE_CALLBACK_WAIT || t9_us);
}

bool snapshot_is_consistent(const struct snapshot *snapshot)
{
    const struct durable *durable = &snapshot->durable;
    const int64_t *deadlines_us = durable->deadlines_us;

    return trigger_is_consistent(&durable->pending) &&
           (!deadlines_us[TIMER_T1] || durable->pending.type) &&
           incident_is_consistent(&durable->incident, deadlines_us[TIMER_T9]) &&
           incident_is_consistent(&durable->earlier, durable->earlier_t9_us) &&
           !incident_is_active(&durable->earlier) &&
           (!deadlines_us[TIMER_T2] || durable->incident.phase == PHASE_CONNECTED) &&
           (deadlines_us[TIMER_REDIAL] != 0) == (durable->incident.phase == PHASE_REDIAL_WAIT);
}

/* Moves every stored time onto this boot's clock. */
static void shift(struct core *core, int64_t shift_us)
{
    struct durable *durable = &core->durable;
    struct trigger *triggers[] = {&durable->pending, &durable->incident.trigger,
                                  &durable->earlier.trigger};

    for (enum timer_id timer = 0; timer < TIMER_DURABLE_COUNT; timer++) {
        if (timer_running(core, timer))
            timer_start_at(core, timer, timer_deadline(core, timer) + shift_us);
    }
    for (size_t i = 0; i < sizeof(triggers) / sizeof(triggers[0]); i++) {
        if (triggers[i]->type)
            triggers[i]->time_us += shift_us;
    }
    if (durable->earlier_t9_us)
        durable->earlier_t9_us += shift_us;
    for (size_t i = 0; i < core->locations.count; i++)
        core->locations.slots[i].time_us += shift_us;
}

void core_restore(struct core *core, const struct snapshot *snapshot, struct moment taken,
                  struct moment now, bool rebooted)
{
    struct incident *incident = &core->durable.incident;

    core->now_us = now.time_us;
    core->durable = snapshot->durable;
    core->locations = snapshot->locations;
    core->occupants = snapshot->occupants;

    if (rebooted) {
        /* Both readings are rounded down, so up to a second of their difference is not real. */
        int64_t by_utc_us = ((int64_t)now.utc_s - taken.utc_s - 1) * SECOND_US;
        int64_t elapsed_us = taken.utc_s && by_utc_us > now.time_us ? by_utc_us : now.time_us;

        shift(core, now.time_us - elapsed_us - taken.time_us);
        locations_lose_fix(&core->locations);
    }
    if (has_trigger(&core->durable))
        NOTIFY(core, "restored");

    if (core_in_call(core)) {
        core->transfer.open = incident->msd_status == MSD_STATUS_SENDING;
        incident->modem_was_lost |= rebooted;
        call_orphan(core);
    } else if (incident->phase == PHASE_PREPARING && !type_is_emergency(incident->trigger.type)) {
        timer_start(core, TIMER_PREPARE, core->settings.timers.setup_us);
    }
    core_tick(core, now.time_us);
}
