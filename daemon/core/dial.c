/* SPDX-License-Identifier: Apache-2.0 */
/*
 * From an incident to the dial. A round is what is tried without a pause: the first domain, the
 * second, and a plain emergency call if the modem will not take the eCall.
 */
#include "daemon/core/domain.h"
#include "daemon/core/machines.h"
#include "daemon/core/names.h"

#include <string.h>

#define BIT(domain) (1U << (domain))

struct route {
    enum link_id link;
    enum ecalld_domain domain;
};

static bool modem_takes_domain(const struct core *core)
{
    return link_can(core, LINK_MODEM, ECALLD_CAN_CHOOSE_DOMAIN);
}

/* The host's own stack is known to do IMS eCalls, whatever the cell says. */
static bool route_with_ims_link(const struct core *core, struct route *route)
{
    uint8_t tried = core->call.tried;

    if (!tried) {
        *route = (struct route){LINK_IMS, ECALLD_DOMAIN_IMS};
        return true;
    }
    route->link = LINK_MODEM;
    route->domain = modem_takes_domain(core) && core->registration.network.cs_available != ECALLD_NO
                        ? ECALLD_DOMAIN_CS
                        : ECALLD_DOMAIN_UNKNOWN;
    return tried == BIT(ECALLD_DOMAIN_IMS) && link_can(core, LINK_MODEM, ECALLD_CAN_CALL);
}

static bool route_by_table(const struct core *core, struct route *route)
{
    struct ecalld_network network = core->registration.network;
    struct domain_plan plan;

    if (core->settings.modem.ecall_over_ims != ECALLD_UNKNOWN)
        network.ecl = core->settings.modem.ecall_over_ims;
    plan = core->durable.incident.trigger.type == ECALLD_TYPE_EMERGENCY
               ? domain_plan_emergency(&network)
               : domain_plan_ecall(&network);

    for (size_t i = 0; i < 2 && plan.attempts[i]; i++) {
        if (!(core->call.tried & BIT(plan.attempts[i]))) {
            route->domain = plan.attempts[i];
            return true;
        }
    }
    /* With no domain in sight, the modem may still find one. */
    return !core->call.tried;
}

/* The modem has its turn. If that fails anywhere but in CS, it has left out the fallback. */
static bool route_by_modem(const struct core *core, struct route *route)
{
    if (!core->call.tried)
        return true;
    route->domain = ECALLD_DOMAIN_CS;
    return core->call.tried == BIT(ECALLD_DOMAIN_UNKNOWN) && core->call.went_on_air &&
           core->call.domain != ECALLD_DOMAIN_CS && modem_takes_domain(core) &&
           core->registration.network.cs_available != ECALLD_NO &&
           !link_handles(core, LINK_MODEM, ECALLD_HANDLES_REDIAL);
}

/* Finds this round's next attempt, if it has one. */
static bool next_route(const struct core *core, struct route *route)
{
    *route = (struct route){LINK_MODEM, ECALLD_DOMAIN_UNKNOWN};
    if (!core->call.plain && link_can(core, LINK_IMS, ECALLD_CAN_CALL))
        return route_with_ims_link(core, route);
    if (!link_can(core, LINK_MODEM, ECALLD_CAN_CALL))
        return false;
    if (core->call.plain)
        return !core->call.tried;
    if (modem_takes_domain(core) && !link_handles(core, LINK_MODEM, ECALLD_HANDLES_DOMAIN))
        return route_by_table(core, route);
    /* The IMS link was lost after its attempt. */
    if (core->call.tried == BIT(ECALLD_DOMAIN_IMS))
        return true;
    return route_by_modem(core, route);
}

void dial_begin_round(struct core *core)
{
    core->call = (struct call){.last_id = core->call.last_id};
    core->durable.incident.phase = PHASE_PREPARING;
}

bool dial_try_next(struct core *core, enum ecalld_end_reason reason)
{
    struct incident *incident = &core->durable.incident;
    struct call *call = &core->call;
    bool refused = reason == ECALLD_END_REFUSED;
    struct route route;

    if (incident->no_redial)
        return false;
    if (!refused && incident->link == LINK_MODEM)
        call->went_on_air = true;

    if (refused && !call->way_cleared && type_is_emergency(incident->trigger.type) &&
        (others_exist(core, false) || others_exist(core, true))) {
        call->way_cleared = true;
        call->clearing_way = true;
        call->tried &= ~BIT(call->asked);
    } else if (next_route(core, &route)) {
        if (call->asked == ECALLD_DOMAIN_UNKNOWN &&
            link_handles(core, LINK_MODEM, ECALLD_HANDLES_DOMAIN))
            NOTIFY(core, "takeover", {TEXT("duty", "domain-selection")});
    } else if (refused && !call->went_on_air && !call->plain && !incident->unflagged &&
               incident->link == LINK_MODEM && incident_is_emergency(incident) &&
               incident->trigger.type != ECALLD_TYPE_EMERGENCY) {
        call->plain = true;
        call->tried = 0;
    } else {
        return false;
    }
    incident->phase = PHASE_PREPARING;
    return true;
}

/* Sets the type and number of the dial. Returns false if it cannot go out, or not yet. */
static bool address(struct core *core, enum link_id link, struct ecalld_dial *dial)
{
    struct trigger *trigger = &core->durable.incident.trigger;
    enum number_lookup lookup;

    /* The one gate that every dial passes: the mode may have changed since the trigger. */
    trigger->bench |= core->settings.bench;
    dial->type = trigger_on_air(trigger);
    dial->automatic = trigger->type == ECALLD_TYPE_AUTOMATIC;

    if (type_is_emergency(dial->type)) {
        const char *number =
            dial->type == ECALLD_TYPE_EMERGENCY && *trigger->number ? trigger->number : "112";

        memcpy(dial->number, number, strlen(number) + 1);
        if (core->call.plain || !link_can(core, link, ECALLD_CAN_FLAG | ECALLD_CAN_SEND_MSD))
            dial->type = ECALLD_TYPE_EMERGENCY;
        return true;
    }

    lookup = numbers_find(core, link, dial);
    if (lookup == NUMBER_MISSING) {
        NOTIFY(core, "gave-up", {TEXT("reason", "no-number")});
        incident_rest(core);
    }
    return lookup == NUMBER_FOUND;
}

static bool way_is_clear(struct core *core)
{
    if (!type_is_emergency(core->durable.incident.trigger.type) && others_exist(core, false)) {
        NOTIFY(core, "gave-up", {TEXT("reason", "busy")});
        incident_rest(core);
        return false;
    }
    /* The plugin ends them before it dials. Only a refusal shows that this modem needs longer. */
    others_dismiss_all(core);
    return !core->call.clearing_way || !others_exist(core, true);
}

static void place(struct core *core, enum link_id link, struct action *action)
{
    struct incident *incident = &core->durable.incident;
    struct ecalld_dial *dial = &action->dial;
    struct call *call = &core->call;
    bool flagged = dial->type == ECALLD_TYPE_MANUAL || dial->type == ECALLD_TYPE_AUTOMATIC;

    call->last_id = call->last_id % (ECALLD_CALL_FOREIGN - 1) + 1;
    call->id = dial->id = call->last_id;
    call->asked = dial->domain;
    call->domain = ECALLD_DOMAIN_UNKNOWN;
    call->tried |= BIT(dial->domain);
    call->clearing_way = false;

    incident->phase = PHASE_DIALING;
    incident->link = link;
    incident->callback = false;
    incident->modem_was_lost = false;
    incident->unflagged = dial->type != trigger_on_air(&incident->trigger);
    incident->attempts++;
    transfer_prepare(core, true, &dial->msd);
    message_locate(core, dial);

    link_send(core, link, action);

    timer_stop(core, TIMER_PREPARE);
    timer_start(core, TIMER_SETUP, core->settings.timers.setup_us);
    if (dial->domain == ECALLD_DOMAIN_IMS)
        timer_start(core, TIMER_EMERG_REQUEST, core->settings.timers.emerg_request_us);
    NOTIFY(core, "dialing",
           {TEXT("type", call_type_name(dial->type)), TEXT("domain", domain_name(dial->domain)),
            NUMBER("attempt", incident->attempts),
            FLAG("flag", flagged && link_can(core, link, ECALLD_CAN_FLAG)),
            FLAG("msd", dial->msd.size > 0)});
}

static void try_dial(struct core *core)
{
    struct action action = {.kind = ACTION_DIAL};
    struct route route;

    if (!next_route(core, &route)) {
        /* The way that the round was to go on by has vanished, so it starts over. */
        dial_begin_round(core);
        if (!next_route(core, &route))
            return;
    }

    action.dial.domain = route.domain;
    if (!address(core, route.link, &action.dial) || !way_is_clear(core))
        return;
    if (route.link != LINK_MODEM || registration_allows_dial(core))
        place(core, route.link, &action);
}

bool dial_step(struct core *core)
{
    if (core->durable.incident.phase != PHASE_PREPARING)
        return true;
    try_dial(core);
    return incident_is_active(&core->durable.incident);
}
