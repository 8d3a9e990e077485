/* SPDX-License-Identifier: Apache-2.0 */
/* Which requests become an incident, and when. */
#include "daemon/core/machines.h"
#include "daemon/core/names.h"
#include "lib/number.h"

#include <string.h>

/* A trigger that comes later than this is an event of its own, with its own time and 13 hours. */
#define MERGE_WINDOW_US HOUR_US

/* When triggers meet, the one that tells the PSAP most goes on air. */
static int rank(enum ecalld_call_type type)
{
    switch (type) {
    case ECALLD_TYPE_AUTOMATIC:
        return 3;
    case ECALLD_TYPE_MANUAL:
        return 2;
    case ECALLD_TYPE_EMERGENCY:
        return 1;
    default:
        return 0;
    }
}

/*
 * Whether the call under way does all that a trigger would. A callback may be from anybody until
 * it asks for the MSD, and a crash needs more than a plain emergency call, which has none.
 */
static bool call_serves(const struct incident *incident, enum ecalld_call_type type)
{
    if (incident->callback)
        return incident->psap_proven;
    return type != ECALLD_TYPE_AUTOMATIC || incident->trigger.type != ECALLD_TYPE_EMERGENCY;
}

/* A rehearsal in bench mode stands against another, but is a test call to a live trigger. */
static bool must_not_disturb(const struct incident *incident, const struct trigger *trigger)
{
    return incident_is_active(incident) && type_is_emergency(incident->trigger.type) &&
           (trigger->bench || !incident->trigger.bench);
}

static bool lacks_number(const struct core *core, enum ecalld_call_type type)
{
    struct ecalld_dial dial = {.type = type, .domain = ECALLD_DOMAIN_IMS};

    for (enum link_id link = 0; link < LINK_COUNT; link++) {
        if ((link == LINK_MODEM || core->links[link].ready) &&
            numbers_find(core, link, &dial) != NUMBER_MISSING)
            return false;
    }
    return true;
}

static enum refusal check(const struct core *core, const struct request *request,
                          const struct trigger *trigger)
{
    const struct durable *durable = &core->durable;
    enum ecalld_call_type on_air = trigger_on_air(trigger);

    if (request->type == ECALLD_TYPE_AUTOMATIC && core->ignition == ECALLD_NO &&
        !durable->ignition_was_on)
        return REFUSAL_NOT_ARMED;
    if (request->type == ECALLD_TYPE_EMERGENCY &&
        (!number_is_digits(request->number) || *request->number == '+' ||
         strlen(request->number) >= sizeof(trigger->number) ||
         !numbers_is_emergency(core, request->number)))
        return REFUSAL_NOT_EMERGENCY;
    if (!type_is_emergency(request->type) &&
        (durable->pending.type || incident_is_active(&durable->incident) ||
         others_exist(core, false)))
        return REFUSAL_BUSY;
    if (!type_is_emergency(on_air) && lacks_number(core, on_air))
        return REFUSAL_NO_NUMBER;
    return REFUSAL_NONE;
}

static void fill_in(const struct core *core, const struct request *request, struct trigger *trigger)
{
    enum additional_data additional = core->settings.msd.additional;

    if (request->type == ECALLD_TYPE_EMERGENCY)
        memcpy(trigger->number, request->number, strlen(request->number) + 1);
    if (additional != ADDITIONAL_NONE && request->additional)
        trigger->additional = *request->additional;
    else if (additional == ADDITIONAL_CUSTOM)
        trigger->additional = core->settings.msd.custom;
}

enum refusal trigger_accept(struct core *core, const struct request *request)
{
    struct incident *incident = &core->durable.incident;
    struct trigger *pending = &core->durable.pending;
    struct trigger trigger = {
        .type = request->type,
        .timestamp = request->utc_s,
        .time_us = core->now_us,
        .bench = core->settings.bench,
    };
    enum refusal refusal = check(core, request, &trigger);
    const char *outcome = "triggered";
    bool under_way;

    /* A card can change without a word from the modem, so its numbers are read afresh. */
    if (!type_is_emergency(trigger_on_air(&trigger)) && refusal != REFUSAL_BUSY &&
        !*numbers_configured(core, trigger_on_air(&trigger)))
        card_read_again(core);
    if (refusal) {
        NOTIFY(
            core, "trigger-refused",
            {TEXT("type", call_type_name(request->type)), TEXT("reason", refusal_name(refusal))});
        return refusal;
    }
    fill_in(core, request, &trigger);

    under_way = must_not_disturb(incident, &trigger);
    if (under_way)
        outcome = !core_in_call(core) || call_serves(incident, trigger.type) ? "trigger-merged"
                                                                             : "trigger-held";
    else if (pending->type == trigger.type)
        outcome = "trigger-merged";
    NOTIFY(core, outcome, {TEXT("type", call_type_name(trigger.type))});

    if (!under_way && incident_is_active(incident))
        incident_abort(core);
    if (trigger.type != ECALLD_TYPE_MANUAL)
        timer_stop(core, TIMER_T1);
    else if (!under_way && !pending->type && core->settings.timers.t1_us)
        timer_start(core, TIMER_T1, core->settings.timers.t1_us);
    if (!pending->type || rank(trigger.type) > rank(pending->type) ||
        (pending->bench && !trigger.bench))
        *pending = trigger;
    return REFUSAL_NONE;
}

enum refusal trigger_cancel(struct core *core)
{
    if (!timer_running(core, TIMER_T1))
        return core->durable.pending.type || incident_is_active(&core->durable.incident)
                   ? REFUSAL_NOT_ALLOWED
                   : REFUSAL_NO_CALL;
    timer_stop(core, TIMER_T1);
    core->durable.pending = (struct trigger){0};
    NOTIFY(core, "cancelled");
    return REFUSAL_NONE;
}

void trigger_set_ignition(struct core *core, enum ecalld_tristate on)
{
    core->ignition = on;
    if (on == ECALLD_YES) {
        core->durable.ignition_was_on = true;
        timer_stop(core, TIMER_IGNITION);
    } else if (on == ECALLD_NO && core->durable.ignition_was_on &&
               !timer_running(core, TIMER_IGNITION)) {
        timer_start(core, TIMER_IGNITION, core->settings.timers.ignition_grace_us);
    }
}

void trigger_served(struct core *core)
{
    struct durable *durable = &core->durable;

    if (!timer_running(core, TIMER_T1) && type_is_emergency(durable->incident.trigger.type) &&
        call_serves(&durable->incident, durable->pending.type))
        durable->pending = (struct trigger){0};
}

static void take_the_stronger(struct trigger *trigger, const struct trigger *other)
{
    if (rank(other->type) > rank(trigger->type)) {
        trigger->type = other->type;
        trigger->additional = other->additional;
    }
}

/* The incident keeps its timestamp and identifier, and starts dialling afresh. */
static void merge(struct core *core, const struct trigger *trigger)
{
    struct incident *incident = &core->durable.incident;

    take_the_stronger(&incident->trigger, trigger);
    incident->failures = 0;
    incident->drops = 0;
    incident->no_redial = false;
    incident->psap_reached = false;
    if (incident->phase == PHASE_REDIAL_WAIT && !redial_is_modems(core))
        redial_now(core);
}

void trigger_step(struct core *core)
{
    struct incident *incident = &core->durable.incident;
    struct trigger trigger = core->durable.pending;
    bool under_way;

    if (!trigger.type || timer_running(core, TIMER_T1))
        return;
    under_way = must_not_disturb(incident, &trigger);
    if (under_way && core_in_call(core))
        return;

    core->durable.pending = (struct trigger){0};
    if (under_way && trigger.time_us - incident->trigger.time_us < MERGE_WINDOW_US) {
        merge(core, &trigger);
        return;
    }
    if (under_way)
        take_the_stronger(&trigger, &incident->trigger);
    if (incident_is_active(incident))
        incident_abort(core);
    incident_begin(core, &trigger);
}
