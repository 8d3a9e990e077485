/* SPDX-License-Identifier: Apache-2.0 */
/*
 * test-simulation [FIRST-SEED [COUNT]]
 *
 * Each seed is one vehicle's life: a storm, a calm, and a day of rest. A broken promise prints the
 * end of its trace; one seed alone prints all of it.
 */
#include "tests/simulation/world.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_SEEDS 3000
#define STORM_MOVES 60
#define TRACE_TAIL 40
/* More turns than this at one instant is a core that spins. */
#define SPIN_LIMIT 10000
#define SIP_CAN                                                                                    \
    (ECALLD_CAN_CALL | ECALLD_CAN_FLAG | ECALLD_CAN_SEND_MSD | ECALLD_CAN_REPORT_MSD |             \
     ECALLD_CAN_UPDATE_MSD | ECALLD_CAN_ASK_FOR_MSD | ECALLD_CAN_DIAL_URI)

struct world world;

static GPtrArray *trace_lines; /* NULL unless a seed is being replayed */
static char *failure;

bool chance(int percent)
{
    return g_rand_int_range(world.random, 0, 100) < percent;
}

int64_t between(int64_t min, int64_t max)
{
    return min + (int64_t)(g_rand_double(world.random) * (double)(max - min + 1));
}

void trace(const char *format, ...)
{
    g_autofree char *text = NULL;
    va_list arguments;

    if (!trace_lines || failure)
        return;
    va_start(arguments, format);
    text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(trace_lines,
                    g_strdup_printf("%12.3f  %s", (double)world.time_us / SECOND_US, text));
}

void broken(int promise, const char *how)
{
    if (!failure)
        failure = g_strdup_printf("promise %d: %s", promise, how);
}

/* Steps that are due together keep their order. */
void schedule(int64_t delay_us, struct step step)
{
    size_t index = world.step_count;

    if (index == STEPS_MAX) {
        broken(0, "the core floods the modem");
        return;
    }
    step.time_us = world.time_us + delay_us;
    for (; index && world.steps[index - 1].time_us > step.time_us; index--)
        world.steps[index] = world.steps[index - 1];
    world.steps[index] = step;
    world.step_count++;
}

void unschedule(enum step_kind kind)
{
    size_t kept = 0;

    for (size_t i = 0; i < world.step_count; i++) {
        if (world.steps[i].kind != kind)
            world.steps[kept++] = world.steps[i];
    }
    world.step_count = kept;
}

static void take_step(void)
{
    struct step step = world.steps[0];

    memmove(world.steps, world.steps + 1, --world.step_count * sizeof(step));
    if (step.kind == STEP_DELIVER)
        machine_deliver(&step);
    else if (step.kind == STEP_DAEMON_BACK)
        machine_start();
    else if (step.kind >= STEP_MODEM_BACK)
        modem_step(&step);
    else
        calls_step(&step);
}

void run_for(int64_t duration_us)
{
    int64_t end_us = world.time_us + duration_us;

    for (unsigned spins = 0; !failure; spins++) {
        int64_t core_us = machine_deadline();
        int64_t step_us = world.step_count ? world.steps[0].time_us : INT64_MAX;
        int64_t next_us = MIN(core_us, step_us);

        if (next_us > end_us)
            break;
        if (next_us > world.time_us)
            spins = 0;
        if (spins == SPIN_LIMIT)
            broken(0, "the core spins");
        world.time_us = MAX(world.time_us, next_us);
        if (core_us <= step_us)
            machine_tick();
        else
            take_step();
    }
    world.time_us = end_us;
}

static enum ecalld_tristate any_tristate(void)
{
    return (enum ecalld_tristate)between(ECALLD_UNKNOWN, ECALLD_YES);
}

static void change_cell(void)
{
    world.network = (struct ecalld_network){
        world.network.service, (enum ecalld_rat)between(ECALLD_RAT_GSM, ECALLD_RAT_NR),
        any_tristate(),        any_tristate(),
        any_tristate(),        any_tristate(),
        any_tristate(),        any_tristate(),
        any_tristate(),        any_tristate(),
    };
}

static void create_world(guint32 seed)
{
    uint32_t can = ECALLD_CAN_CALL | ECALLD_CAN_READ_USIM | ECALLD_CAN_DETACH;

    memset(&world, 0, sizeof(world));
    world.random = g_rand_new_with_seed(seed);
    world.time_us = 30 * SECOND_US;
    world.settings = settings_default;
    world.settings.bench = chance(15);
    world.settings.redial.after_msd = chance(70);

    can |= chance(90) ? ECALLD_CAN_FLAG : 0;
    can |= chance(85) ? ECALLD_CAN_SEND_MSD : 0;
    can |= (can & ECALLD_CAN_SEND_MSD) && chance(85) ? ECALLD_CAN_REPORT_MSD | ECALLD_CAN_UPDATE_MSD
                                                     : 0;
    can |= (can & ECALLD_CAN_UPDATE_MSD) && chance(50) ? ECALLD_CAN_ASK_FOR_MSD : 0;
    can |= chance(50) ? ECALLD_CAN_CHOOSE_DOMAIN : 0;
    world.links[LINK_MODEM].declared.handles =
        (uint32_t)between(0, 2 * ECALLD_HANDLES_MSD_TIMERS - 1);
    if (modem_handles(ECALLD_HANDLES_INACTIVITY))
        can |= ECALLD_CAN_SET_ECALL_ONLY | (chance(50) ? ECALLD_CAN_RESUME_TIMER : 0);
    world.links[LINK_MODEM].declared.can = can;
    world.links[LINK_IMS].declared.can = chance(30) ? SIP_CAN : 0;

    world.own_mode = modem_handles(ECALLD_HANDLES_INACTIVITY);
    world.ecall_only_card = chance(50);
    world.bad_test_number = chance(5);
    world.card_present = world.covered = world.attached = true;
    change_cell();
}

static void suspend(void)
{
    if (calls_exist() || world.step_count)
        return;
    trace("suspend");
    world.time_us += between(SECOND_US, 3 * HOUR_US);
}

static void swap_card(void)
{
    world.card_present = chance(75);
    if (world.card_present && chance(50)) {
        world.ecall_only_card = !world.ecall_only_card;
        promises_card_swapped();
    }
    trace("card: %s", !world.card_present     ? "out"
                      : world.ecall_only_card ? "eCall-only"
                                              : "normal");
    modem_health_check(true);
}

static void make_a_move(void)
{
    static const enum ecalld_call_type triggers[] = {
        ECALLD_TYPE_AUTOMATIC, ECALLD_TYPE_AUTOMATIC, ECALLD_TYPE_AUTOMATIC,
        ECALLD_TYPE_MANUAL,    ECALLD_TYPE_MANUAL,    ECALLD_TYPE_EMERGENCY,
        ECALLD_TYPE_TEST,      ECALLD_TYPE_TEST,      ECALLD_TYPE_RECONFIGURATION,
    };
    int64_t move = between(0, 31);

    if (move < (int64_t)G_N_ELEMENTS(triggers)) {
        machine_trigger(triggers[move]);
    } else if (move == 9) {
        machine_cancel();
    } else if (move == 10) {
        machine_hang_up();
    } else if (move <= 13) {
        calls_ring(move != 11);
    } else if (move == 14) {
        calls_place_for_other_program();
    } else if (move == 15) {
        calls_hand_over();
    } else if (move <= 17) {
        modem_lose(move == 16);
    } else if (move == 18) {
        machine_kill();
    } else if (move <= 20) {
        machine_kill_soon();
    } else if (move == 21) {
        machine_reboot();
    } else if (move == 22) {
        swap_card();
    } else if (move <= 24) {
        world.covered = chance(70);
        world.proxy_is_down = chance(30);
        change_cell();
        modem_health_check(false);
    } else if (move == 25) {
        machine_set_ignition(chance(70) ? ECALLD_YES : ECALLD_NO);
    } else if (move == 26) {
        suspend();
    } else if (move == 27 && chance(40)) {
        machine_reload();
    } else if (move == 28) {
        (chance(50) ? machine_step_clock : machine_check_clock)();
    } else if (move == 29 && chance(30)) {
        machine_erase();
    } else {
        machine_move();
    }
}

static void live(guint32 seed)
{
    static const int64_t pauses_us[] = {
        0,
        10 * MILLISECOND_US,
        SECOND_US,
        5 * SECOND_US,
        5 * SECOND_US,
        30 * SECOND_US,
        30 * SECOND_US,
        5 * MINUTE_US,
        80 * MINUTE_US,
        14 * HOUR_US,
    };

    create_world(seed);
    promises_reset();
    machine_start();
    for (int64_t moves = between(1, STORM_MOVES); moves && !failure; moves--) {
        run_for(between(0, pauses_us[between(0, G_N_ELEMENTS(pauses_us) - 1)]));
        make_a_move();
    }

    trace("the world calms down");
    world.calm = world.covered = world.card_present = true;
    for (int minutes = 0; minutes < 15; minutes++) {
        modem_health_check(false);
        run_for(MINUTE_US);
    }
    run_for(3 * HOUR_US);
    /* The modem may just have left the network by itself, which takes a moment to mend. */
    if (world.network.service != ECALLD_SERVICE_REGISTERED)
        run_for(MINUTE_US);
    promises_after_calm();
    run_for(24 * HOUR_US);
    promises_after_a_day();
    g_rand_free(world.random);
}

static void replay(guint32 seed, guint tail)
{
    g_clear_pointer(&failure, g_free);
    trace_lines = g_ptr_array_new_with_free_func(g_free);
    live(seed);
    for (guint i = trace_lines->len > tail ? trace_lines->len - tail : 0; i < trace_lines->len; i++)
        printf("# %s\n", (char *)trace_lines->pdata[i]);
    g_clear_pointer(&trace_lines, g_ptr_array_unref);
}

int main(int argc, char **argv)
{
    guint32 first = argc > 1 ? (guint32)strtoul(argv[1], NULL, 10) : 1;
    guint32 count = argc > 2 ? (guint32)strtoul(argv[2], NULL, 10) : argc > 1 ? 1 : DEFAULT_SEEDS;
    unsigned long incidents = 0;

    printf("1..1\n");
    for (guint32 seed = first; seed - first < count; seed++) {
        live(seed);
        incidents += promises_incidents();
        if (failure || count == 1)
            replay(seed, count == 1 ? G_MAXUINT : TRACE_TAIL);
        if (failure) {
            printf("not ok 1 seed %u breaks %s\n", seed, failure);
            return EXIT_FAILURE;
        }
    }
    printf("ok 1 the promises hold for %u seeds with %lu incidents\n", count, incidents);
    return EXIT_SUCCESS;
}
