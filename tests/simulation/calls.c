/* SPDX-License-Identifier: Apache-2.0 */
/* The calls of both links, and what the network and the PSAP do with them. */
#include "tests/simulation/world.h"

#include "daemon/core/names.h"

#include <string.h>

static bool is_ecall(enum ecalld_call_type type)
{
    return type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC;
}

struct world_call *calls_find(unsigned serial)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        if (world.calls[i].serial == serial)
            return &world.calls[i];
    }
    return NULL;
}

static struct world_call *find_id(enum link_id link, uint32_t id)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        if (world.calls[i].serial && world.calls[i].link == link && world.calls[i].id == id)
            return &world.calls[i];
    }
    return NULL;
}

unsigned calls_on(enum link_id link)
{
    unsigned count = 0;

    for (size_t i = 0; i < CALLS_MAX; i++)
        count += world.calls[i].serial && world.calls[i].link == link;
    return count;
}

bool calls_exist(void)
{
    return calls_on(LINK_MODEM) || calls_on(LINK_IMS);
}

static void report(const struct world_call *call, enum ecalld_end_reason reason)
{
    struct ecalld_call event = {.id = call->id,
                                .state = call->state,
                                .incoming = call->incoming,
                                .domain = call->domain,
                                .without = call->without,
                                .reason = reason};
    bool is_test = call->type == ECALLD_TYPE_TEST || call->type == ECALLD_TYPE_RECONFIGURATION;

    if ((call->id & ECALLD_CALL_FOREIGN) && !call->incoming)
        g_strlcpy(event.number,
                  !call->type ? "5555550100"
                  : is_test   ? "123456"
                              : "112",
                  sizeof(event.number));
    links_emit(call->link, (struct ecalld_event){.kind = ECALLD_EVENT_CALL, .call = event},
               call->serial);
}

static void after(int64_t min_us, int64_t max_us, enum step_kind kind,
                  const struct world_call *call, unsigned stage)
{
    schedule(between(min_us, max_us),
             (struct step){.kind = kind, .serial = call->serial, .stage = stage});
}

static struct world_call *add(struct world_call call)
{
    struct world_call *slot = calls_find(0);

    call.serial = ++world.last_serial;
    call.id = call.id ? call.id : ECALLD_CALL_FOREIGN | ++world.foreign_ids;
    *slot = call;
    report(slot, ECALLD_END_UNKNOWN);
    return slot;
}

static void end(struct world_call *call, enum ecalld_end_reason reason)
{
    struct world_call ended = *call;

    memset(call, 0, sizeof(*call));
    ended.state = ECALLD_CALL_ENDED;
    promises_call_over(&ended);
    if (ended.link == LINK_IMS) {
        report(&ended, reason);
        return;
    }
    report(&ended,
           reason != ECALLD_END_LOCAL && !world.calm && chance(10) ? ECALLD_END_UNKNOWN : reason);
    if (ended.type)
        world.own_timer_us =
            world.time_us + (chance(90) ? 12 * HOUR_US : between(HOUR_US, 20 * HOUR_US));

    /* A modem that redials does so after the first gap, if it does not forget. */
    if (reason == ECALLD_END_FAILED && is_ecall(ended.type) &&
        modem_handles(ECALLD_HANDLES_REDIAL) && world.redials_left && chance(80)) {
        world.redials_left--;
        world.redial_type = ended.type;
        schedule(5 * SECOND_US, (struct step){.kind = STEP_MODEM_REDIAL});
    }
    modem_reconsider();
}

static void stop_redialling(void)
{
    unschedule(STEP_MODEM_REDIAL);
    world.redial_type = ECALLD_TYPE_NONE;
}

void calls_drop_all(enum link_id link)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        if (world.calls[i].serial && world.calls[i].link == link)
            end(&world.calls[i], ECALLD_END_LOCAL);
    }
    if (link == LINK_MODEM)
        stop_redialling();
}

void calls_report_all(enum link_id link, bool as_new)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        struct world_call *call = &world.calls[i];
        bool calm = world.calm;

        if (!call->serial || call->link != link)
            continue;
        if (as_new) {
            call->id = ECALLD_CALL_FOREIGN | ++world.foreign_ids;
            call->told_active = false;
        }
        /* A list that was asked for is not lost. */
        world.calm = true;
        report(call, ECALLD_END_UNKNOWN);
        world.calm = calm;
    }
}

static void set_up(struct world_call call)
{
    struct world_call *added = add(call);

    after(100 * MILLISECOND_US, 3 * SECOND_US, STEP_PROGRESS, added, 0);
    modem_reconsider();
}

static void dial(enum link_id link, const struct ecalld_dial *dial)
{
    struct world_call call = {
        .id = dial->id, .link = link, .type = dial->type, .domain = dial->domain};

    trace("  dial %x: %s, %s%s", dial->id, call_type_name(dial->type), domain_name(dial->domain),
          link == LINK_IMS ? " over SIP" : "");
    links_drop_msd_events(link);
    if (calls_on(link) || (!world.calm && chance(8))) {
        calls_report_all(link, false);
        call.state = ECALLD_CALL_ENDED;
        report(&call, ECALLD_END_REFUSED);
        return;
    }
    if (link == LINK_MODEM) {
        stop_redialling();
        world.redials_left = 2;
        if (!world.calm && dial->msd.size && chance(5))
            call.without |= ECALLD_WITHOUT_MSD;
        if (!world.calm && is_ecall(dial->type) && chance(3))
            call.without |= ECALLD_WITHOUT_FLAG;
    }
    if (!call.domain)
        call.domain = chance(50) ? ECALLD_DOMAIN_CS : ECALLD_DOMAIN_IMS;
    call.has_msd = dial->msd.size && !(call.without & ECALLD_WITHOUT_MSD);
    world.links[link].held_msd = call.has_msd ? dial->msd : (struct ecalld_msd){0};
    set_up(call);
}

static void connect_call(struct world_call *call)
{
    bool is_psap = call->type || call->from_psap;

    call->state = ECALLD_CALL_ACTIVE;
    call->connected_us = world.time_us;
    report(call, ECALLD_END_UNKNOWN);
    promises_connected(call);
    if (is_psap && call->has_msd && (world.calm || chance(85)))
        after(0, 2 * SECOND_US, STEP_MSD, call, 0);
    after(SECOND_US, chance(90) ? 2 * MINUTE_US : 70 * MINUTE_US, STEP_FAR_END, call, 0);
}

void calls_perform(const struct action *action)
{
    struct world_call *call = find_id(action->link, action->call);
    struct ecalld_msd *held_msd = &world.links[action->link].held_msd;

    if (action->kind == ACTION_DIAL) {
        dial(action->link, &action->dial);
    } else if (action->kind == ACTION_LOAD_MSD) {
        *held_msd = action->msd;
    } else if (action->kind == ACTION_HANG_UP) {
        trace("  hang up %x", action->call);
        if (call)
            end(call, ECALLD_END_LOCAL);
    } else if (call && call->state == ECALLD_CALL_INCOMING) {
        trace("  answer %x", action->call);
        *held_msd = action->msd;
        call->has_msd = action->msd.size;
        connect_call(call);
    }
}

static void report_msd(const struct world_call *call, enum ecalld_msd_step step)
{
    uint32_t can = world.links[call->link].declared.can;

    if ((can & ECALLD_CAN_REPORT_MSD) &&
        (step != ECALLD_MSD_WANTED || (can & ECALLD_CAN_ASK_FOR_MSD)))
        links_emit(call->link, (struct ecalld_event){.kind = ECALLD_EVENT_MSD, .msd = step},
                   call->serial);
}

static void progress(struct world_call *call)
{
    int64_t fate = world.calm ? 100 : between(0, 99);

    if (!world.covered || fate < 25 || (call->link == LINK_IMS && world.proxy_is_down)) {
        /* RFC 8147: a PSAP that is busy may still acknowledge the MSD. */
        if (fate >= 22 && fate < 25 && call->has_msd && call->domain == ECALLD_DOMAIN_IMS) {
            promises_psap_got_msd();
            report_msd(call, ECALLD_MSD_DELIVERED);
        }
        end(call, fate < 3 && call->link == LINK_MODEM ? ECALLD_END_NORMAL : ECALLD_END_FAILED);
    } else if (fate < 30) {
        after(10 * SECOND_US, 10 * MINUTE_US, STEP_FAR_END, call, 0);
    } else if (call->state == ECALLD_CALL_DIALING) {
        call->state = ECALLD_CALL_ALERTING;
        report(call, ECALLD_END_UNKNOWN);
        after(100 * MILLISECOND_US, 10 * SECOND_US, STEP_PROGRESS, call, 0);
    } else {
        connect_call(call);
    }
}

static void transfer(struct world_call *call, enum ecalld_msd_step step)
{
    struct world_call ended = *call;

    if (!world.calm && chance(8)) {
        if (chance(50))
            report_msd(call,
                       (enum ecalld_msd_step)between(ECALLD_MSD_FAILED, ECALLD_MSD_T7_EXPIRED));
        return;
    }
    if (step == ECALLD_MSD_LINK_ACK)
        promises_psap_got_msd();
    if (step != ECALLD_MSD_DELIVERED) {
        report_msd(call, step);
        after(10 * MILLISECOND_US, 2 * SECOND_US, STEP_MSD, call, step + 1);
    } else if (chance(10)) {
        end(call, ECALLD_END_NORMAL);
        report_msd(&ended, ECALLD_MSD_DELIVERED);
    } else {
        report_msd(call, call->link == LINK_MODEM && chance(10) ? ECALLD_MSD_CLEAR_DOWN
                                                                : ECALLD_MSD_DELIVERED);
        if (chance(25))
            after(SECOND_US, MINUTE_US, STEP_MSD, call, 0);
    }
}

void calls_step(const struct step *step)
{
    struct world_call *call = step->serial ? calls_find(step->serial) : NULL;

    if (step->kind == STEP_MODEM_REDIAL) {
        enum ecalld_call_type type = world.redial_type;

        world.redial_type = ECALLD_TYPE_NONE;
        if (calls_on(LINK_MODEM))
            return;
        trace("the modem redials");
        set_up((struct world_call){.type = type,
                                   .domain = ECALLD_DOMAIN_CS,
                                   .has_msd = world.links[LINK_MODEM].held_msd.size});
    } else if (!call) {
        return;
    } else if (step->kind == STEP_PROGRESS) {
        progress(call);
    } else if (step->kind == STEP_MSD) {
        transfer(call, (enum ecalld_msd_step)step->stage);
    } else if (step->kind == STEP_MODEM_ANSWER) {
        if (call->state == ECALLD_CALL_INCOMING)
            connect_call(call);
    } else if (call->state == ECALLD_CALL_ACTIVE) {
        if (!step->stage)
            end(call, world.calm || chance(70) ? ECALLD_END_NORMAL : ECALLD_END_FAILED);
    } else {
        end(call, call->incoming ? ECALLD_END_NORMAL : ECALLD_END_FAILED);
    }
}

void calls_ring(bool from_psap)
{
    enum link_id link = world.links[LINK_IMS].present && chance(50) ? LINK_IMS : LINK_MODEM;
    unsigned others = calls_on(link);
    struct world_call *call;

    if (link == LINK_IMS ? others
                         : others > 1 || world.network.service != ECALLD_SERVICE_REGISTERED)
        return;
    trace("%s rings%s", from_psap ? "the PSAP" : "somebody", link == LINK_IMS ? " over SIP" : "");
    call = add((struct world_call){.link = link,
                                   .state = ECALLD_CALL_INCOMING,
                                   .incoming = true,
                                   .from_psap = from_psap,
                                   .has_msd = world.links[link].held_msd.size});
    after(20 * SECOND_US, 40 * SECOND_US, STEP_FAR_END, call, 1);
    if (link == LINK_MODEM && modem_handles(ECALLD_HANDLES_ANSWER) && from_psap && !others &&
        chance(70))
        after(SECOND_US, 3 * SECOND_US, STEP_MODEM_ANSWER, call, 0);
}

void calls_place_for_other_program(void)
{
    enum ecalld_call_type type = chance(25) ? ECALLD_TYPE_EMERGENCY : ECALLD_TYPE_NONE;

    if (calls_on(LINK_MODEM) || world.network.service != ECALLD_SERVICE_REGISTERED)
        return;
    trace("another program calls%s", type ? " 112" : "");
    set_up((struct world_call){.type = type, .by_other_program = true});
}

void calls_hand_over(void)
{
    for (size_t i = 0; i < CALLS_MAX; i++) {
        struct world_call *call = &world.calls[i];

        if (call->serial && call->link == LINK_MODEM && call->state == ECALLD_CALL_ACTIVE &&
            call->domain == ECALLD_DOMAIN_IMS) {
            call->domain = ECALLD_DOMAIN_CS;
            report(call, ECALLD_END_UNKNOWN);
        }
    }
}
