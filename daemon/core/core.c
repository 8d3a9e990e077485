/* SPDX-License-Identifier: Apache-2.0 */
/* Routes each event to its machine, and then lets every machine act. */
#include "daemon/core/machines.h"

#include <string.h>

static void expire(struct core *core, enum timer_id timer)
{
    timer_stop(core, timer);
    switch (timer) {
    case TIMER_T9:
    case TIMER_PREPARE:
    case TIMER_ERASE:
        incident_expired(core, timer);
        break;
    case TIMER_T2:
    case TIMER_EMERG_REQUEST:
    case TIMER_SETUP:
    case TIMER_RINGING:
    case TIMER_ORPHAN:
        call_expired(core, timer);
        break;
    case TIMER_T5:
    case TIMER_T6:
    case TIMER_T7:
    case TIMER_MSD_REFRESH:
        transfer_expired(core, timer);
        break;
    case TIMER_AFTER_ECALL:
    case TIMER_AFTER_TEST:
    case TIMER_NETWORK:
        registration_expired(core, timer);
        break;
    case TIMER_REDIAL:
        redial_expired(core);
        break;
    case TIMER_ANSWER:
        callback_expired(core);
        break;
    case TIMER_CLEARING:
        core->call.clearing_way = false;
        others_dismiss_again(core);
        break;
    case TIMER_IGNITION:
        core->durable.ignition_was_on = false;
        break;
    case TIMER_T1:
    case TIMER_REGISTRATION:
    case TIMER_CARD:
    case TIMER_COUNT:
        /* A step waits for these to stop. */
        break;
    }
}

static bool timer_due(const struct core *core)
{
    int64_t deadline_us = core_next_deadline(core);

    return deadline_us && deadline_us <= core->now_us;
}

/* Comes before every event, so that none is judged by a timer that has already run out. */
static void advance(struct core *core, int64_t now_us)
{
    core->now_us = now_us;
    while (timer_due(core))
        expire(core, timer_next(core));
}

/* The dial comes before everything that it does not need. */
static void settle(struct core *core)
{
    adopt_check_orphan(core);
    do {
        trigger_step(core);
        callback_make_way(core);
        adopt_step(core);
        callback_step(core);
    } while (!dial_step(core));
    registration_step(core);
    incident_step(core);
    transfer_step(core);
    card_step(core);
}

void core_init(struct core *core, const struct settings *settings,
               void (*output)(void *user, const struct action *action), void *user)
{
    memset(core, 0, sizeof(*core));
    core->settings = *settings;
    core->output = output;
    core->user = user;
    core->occupants = MSD_OCCUPANTS_UNKNOWN;
}

void core_configure(struct core *core, int64_t now_us, const struct settings *settings)
{
    advance(core, now_us);
    core->settings = *settings;
    settle(core);
}

enum refusal core_trigger(struct core *core, int64_t now_us, const struct request *request)
{
    enum refusal refusal;

    advance(core, now_us);
    refusal = trigger_accept(core, request);
    settle(core);
    return refusal;
}

enum refusal core_cancel(struct core *core, int64_t now_us)
{
    enum refusal refusal;

    advance(core, now_us);
    refusal = trigger_cancel(core);
    settle(core);
    return refusal;
}

enum refusal core_hang_up(struct core *core, int64_t now_us)
{
    const struct incident *incident = &core->durable.incident;
    enum refusal refusal = REFUSAL_NONE;

    advance(core, now_us);
    if (!incident_is_active(incident))
        refusal = REFUSAL_NO_CALL;
    else if (incident_is_emergency(incident))
        refusal = REFUSAL_NOT_ALLOWED;
    else
        incident_abort(core);
    settle(core);
    return refusal;
}

enum refusal core_erase(struct core *core, int64_t now_us)
{
    bool busy;

    advance(core, now_us);
    busy = core->durable.pending.type || incident_is_active(&core->durable.incident);
    if (!busy) {
        if (core->durable.incident.phase != PHASE_NONE)
            incident_abort(core);
        timer_stop(core, TIMER_AFTER_ECALL);
        timer_stop(core, TIMER_AFTER_TEST);
        memset(&core->locations, 0, sizeof(core->locations));
    }
    settle(core);
    return busy ? REFUSAL_BUSY : REFUSAL_NONE;
}

void core_set_clock(struct core *core, struct moment now)
{
    const struct incident *incident = &core->durable.incident;
    uint32_t timestamp = incident->trigger.timestamp;

    advance(core, now.time_us);
    /* Within one boot the core's own clock knows the age, and no step of UTC may shorten T9. */
    if (incident->phase == PHASE_CALLBACK_WAIT && incident->trigger.time_us <= 0 && timestamp &&
        ((int64_t)now.utc_s - timestamp) * SECOND_US >= RECORD_LIFETIME_US)
        incident_abort(core);
    settle(core);
}

void core_set_ignition(struct core *core, int64_t now_us, enum ecalld_tristate on)
{
    advance(core, now_us);
    trigger_set_ignition(core, on);
    settle(core);
}

void core_set_occupants(struct core *core, uint8_t count)
{
    core->occupants = count;
}

void core_set_fix(struct core *core, int64_t now_us, const struct fix *fix)
{
    if (fix)
        locations_add(&core->locations, now_us, fix);
    else
        locations_lose_fix(&core->locations);
}

static void link_ready(struct core *core, enum link_id link, const struct ecalld_modem *modem)
{
    if (link == LINK_MODEM && !core->links[link].ready)
        NOTIFY(core, "modem-ready");
    core->links[link].ready = true;
    core->links[link].modem = *modem;
}

static void link_lost(struct core *core, enum link_id link)
{
    if (link == LINK_MODEM && core->links[link].ready)
        NOTIFY(core, "modem-lost");
    core->links[link].ready = false;
    memset(core->links[link].others, 0, sizeof(core->links[link].others));
    if (link == LINK_MODEM) {
        card_forget(core);
        registration_forget(core);
    }
    if (core->call.id && core->durable.incident.link == link) {
        core->durable.incident.modem_was_lost = true;
        call_orphan(core);
    }
}

void core_link_event(struct core *core, int64_t now_us, enum link_id link,
                     const struct ecalld_event *event)
{
    bool incidents_link = core->durable.incident.link == link;

    advance(core, now_us);
    switch (event->kind) {
    case ECALLD_EVENT_READY:
        link_ready(core, link, &event->modem);
        break;
    case ECALLD_EVENT_LOST:
        link_lost(core, link);
        break;
    case ECALLD_EVENT_CALL:
        if (!event->call.id)
            break;
        if (incidents_link && event->call.id == core->call.id)
            call_update(core, &event->call);
        else
            others_update(core, link, &event->call);
        break;
    case ECALLD_EVENT_MSD:
        if (incidents_link)
            transfer_progress(core, event->msd);
        break;
    case ECALLD_EVENT_NETWORK:
        if (link == LINK_MODEM)
            registration_update(core, &event->network);
        break;
    case ECALLD_EVENT_CARD:
        card_update(core, &event->card);
        break;
    case ECALLD_EVENT_USIM_DATA:
        card_data(core, &event->usim);
        break;
    default:
        break;
    }
    settle(core);
}

int64_t core_next_deadline(const struct core *core)
{
    enum timer_id timer = timer_next(core);

    return timer == TIMER_COUNT ? 0 : timer_deadline(core, timer);
}

void core_tick(struct core *core, int64_t now_us)
{
    advance(core, now_us);
    settle(core);
}

bool core_in_call(const struct core *core)
{
    enum phase phase = core->durable.incident.phase;

    return phase >= PHASE_DIALING && phase <= PHASE_CONNECTED;
}

void core_current_msd(struct core *core, int64_t now_us, struct ecalld_msd *msd)
{
    core_tick(core, now_us);
    message_build(core, core->durable.incident.msd_id, msd);
}
