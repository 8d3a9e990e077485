/* SPDX-License-Identifier: Apache-2.0 */
/* The daemon's process around the core, and the machine under it. */
#include "tests/simulation/world.h"

#include "daemon/core/names.h"

#include <string.h>

#define UTC_AT_ZERO 1790000000
#define SYNC_US (50 * MILLISECOND_US)

static struct {
    struct record latest;
    struct record before; /* what a power cut leaves while the latest is not synced yet */
    int64_t written_us;
    bool exists;
    bool rebooted;
    int actions_to_live; /* negative: no kill is due */
    bool dying;
    int32_t latitude_mas;
    int64_t clock_error_s;
    int64_t least_clock_error_s;
} machine;

static int64_t now_us(void)
{
    return world.time_us - world.boot_us;
}

/* The clock may be absent, or wrong. */
static struct moment moment(void)
{
    int64_t utc_s = UTC_AT_ZERO + world.time_us / SECOND_US + machine.clock_error_s;

    return (struct moment){now_us(), chance(50) ? 0 : (uint32_t)utc_s};
}

static void mind_the_clock(struct moment now)
{
    if (now.utc_s && world.boot_us && machine.clock_error_s > machine.least_clock_error_s)
        promises_misled();
}

static void on_action(void *user, const struct action *action)
{
    if (machine.dying)
        return;
    if (action->kind == ACTION_NOTICE)
        trace("  event %s %s", action->notice.name,
              action->notice.details[0].type == 's' ? action->notice.details[0].text : "");
    promises_action(action);
    if (action->kind == ACTION_NOTICE)
        return;
    modem_perform(action);
    machine.dying = machine.actions_to_live >= 0 && machine.actions_to_live-- == 0 && !world.calm;
}

/* Ends every turn of the core. Returns false if the daemon did not live through it. */
static bool publish(void)
{
    struct snapshot snapshot;
    struct status status;

    if (machine.dying) {
        machine_kill();
        return false;
    }
    core_snapshot(&world.core, &snapshot);
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-exp42-c,cert-flp37-c) */
    if (!machine.exists || memcmp(&snapshot.durable, &machine.latest.snapshot.durable,
                                  sizeof(snapshot.durable)) != 0) {
        if (!machine.exists || world.time_us - machine.written_us > SYNC_US)
            machine.before = machine.latest;
        machine.latest.snapshot = snapshot;
        machine.latest.taken = moment();
        machine.written_us = world.time_us;
        machine.exists = true;
    }
    core_status(&world.core, &status);
    promises_state(&status, &snapshot);
    return true;
}

static void restore(void)
{
    g_autoptr(GBytes) text = record_format(&machine.latest);
    struct moment now = moment();
    struct record record;

    if (machine.rebooted)
        mind_the_clock(now);
    if (record_parse(g_bytes_get_data(text, NULL), g_bytes_get_size(text), &record, NULL))
        core_restore(&world.core, &record.snapshot, record.taken, now, machine.rebooted);
    else
        broken(7, "the daemon cannot read the state that it stored");
}

void machine_start(void)
{
    if (!world.core.output)
        memset(&machine, 0, sizeof(machine));
    trace("the daemon starts");
    world.running = true;
    machine.actions_to_live = -1;
    core_init(&world.core, &world.settings, on_action, NULL);
    if (machine.exists)
        restore();
    /* The daemon writes its state afresh at every start. */
    machine.exists = machine.rebooted = false;
    core_set_ignition(&world.core, now_us(), world.ignition);
    publish();
    machine.before = machine.latest;
    links_open_sip();
    modem_lose(false);
}

void machine_kill(void)
{
    if (!world.running)
        return;
    trace("the daemon is killed");
    world.running = machine.dying = false;
    promises_killed();
    if (world.time_us - machine.written_us < SYNC_US && chance(20)) {
        trace("the last write is lost");
        machine.latest = machine.before;
        promises_amnesia();
    }
    links_close_sip();
    modem_lose(false);
    schedule(between(MILLISECOND_US, 3 * SECOND_US), (struct step){.kind = STEP_DAEMON_BACK});
}

void machine_kill_soon(void)
{
    machine.actions_to_live = (int)between(0, 3);
}

/* The checkpoint that the daemon writes once a minute while its state ages. */
static void checkpoint(void)
{
    int64_t age_us = world.time_us - machine.written_us;
    int64_t passed_us = age_us - age_us % MINUTE_US;

    machine.latest.taken.time_us += passed_us;
    if (machine.latest.taken.utc_s)
        machine.latest.taken.utc_s += (uint32_t)(passed_us / SECOND_US);
}

void machine_reboot(void)
{
    int64_t off_us = between(SECOND_US, chance(80) ? MINUTE_US : 15 * HOUR_US);

    if (!world.running)
        return;
    machine_kill();
    trace("the power is cut for %" G_GINT64_FORMAT " s", off_us / SECOND_US);
    if (chance(3)) {
        trace("the state is damaged");
        machine.exists = false;
        promises_amnesia();
    } else if (world.time_us - machine.written_us < SYNC_US) {
        trace("the last write is torn");
        machine.latest = machine.before;
        promises_amnesia();
    } else {
        checkpoint();
    }
    machine.rebooted = true;
    modem_lose(true);

    world.step_count = 0;
    world.modem_coming = false;
    world.time_us += off_us;
    world.off_us += off_us + MINUTE_US;
    world.boot_us = world.time_us;
    schedule(between(SECOND_US, 20 * SECOND_US), (struct step){.kind = STEP_DAEMON_BACK});
}

int64_t machine_deadline(void)
{
    int64_t deadline_us = world.running ? core_next_deadline(&world.core) : 0;

    return deadline_us ? deadline_us + world.boot_us : INT64_MAX;
}

void machine_tick(void)
{
    core_tick(&world.core, now_us());
    publish();
}

void machine_deliver(const struct step *step)
{
    const struct ecalld_event *event = &step->event;

    if (!world.running)
        return;
    if (event->kind == ECALLD_EVENT_CALL)
        trace("call %x: state %d, %s", event->call.id, event->call.state,
              end_reason_name(event->call.reason));
    else if (event->kind == ECALLD_EVENT_MSD)
        trace("MSD step %d", event->msd);
    else if (event->kind == ECALLD_EVENT_NETWORK)
        trace("service %d", event->network.service);
    promises_event(step);
    core_link_event(&world.core, now_us(), step->link, event);
    publish();
}

void machine_trigger(enum ecalld_call_type type)
{
    enum refusal refusal;

    if (!world.running)
        return;
    trace("trigger: %s", call_type_name(type));
    promises_request(type);
    refusal =
        core_trigger(&world.core, now_us(), &(struct request){type, moment().utc_s, "112", NULL});
    if (!machine.dying)
        promises_answered(type, refusal);
    publish();
}

void machine_cancel(void)
{
    if (!world.running)
        return;
    trace("Cancel");
    if (!core_cancel(&world.core, now_us()) && !machine.dying)
        promises_cancelled();
    publish();
}

void machine_hang_up(void)
{
    if (!world.running)
        return;
    trace("HangUp");
    core_hang_up(&world.core, now_us());
    publish();
}

void machine_erase(void)
{
    if (!world.running)
        return;
    trace("Erase");
    world.erasing = true;
    if (!core_erase(&world.core, now_us()))
        promises_erased();
    world.erasing = false;
    publish();
}

void machine_check_clock(void)
{
    struct moment now = moment();

    if (!world.running)
        return;
    mind_the_clock(now);
    core_set_clock(&world.core, now);
    publish();
}

void machine_step_clock(void)
{
    int64_t step_s = between(1, chance(50) ? 3600 : 40 * 24 * 3600) * (chance(50) ? 1 : -1);

    trace("the clock steps by %" G_GINT64_FORMAT " s", step_s);
    machine.clock_error_s += step_s;
    machine.least_clock_error_s = MIN(machine.least_clock_error_s, machine.clock_error_s);
    machine_check_clock();
}

void machine_set_ignition(enum ecalld_tristate on)
{
    if (!world.running)
        return;
    trace("ignition %s", on == ECALLD_YES ? "on" : "off");
    world.ignition = on;
    core_set_ignition(&world.core, now_us(), on);
    publish();
}

/* A new config turns the mode over, or opens the SIP plugin afresh. It waits for a call to end. */
void machine_reload(void)
{
    if (!world.running || core_in_call(&world.core))
        return;
    if (chance(75)) {
        trace("[Sip] is reloaded");
        links_close_sip();
        links_open_sip();
        return;
    }
    world.settings.bench = !world.settings.bench;
    trace("mode %s", world.settings.bench ? "bench" : "live");
    core_configure(&world.core, now_us(), &world.settings);
    publish();
}

void machine_move(void)
{
    machine.latitude_mas += (int32_t)between(1, 1000);
    if (world.running)
        core_set_fix(&world.core, now_us(),
                     &(struct fix){.latitude_mas = machine.latitude_mas,
                                   .longitude_mas = 1,
                                   .trusted = true});
}
