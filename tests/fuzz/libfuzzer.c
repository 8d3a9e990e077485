/* SPDX-License-Identifier: Apache-2.0 */
/*
 * Hands libFuzzer's inputs to the target that --target=NAME chooses, for --seconds=N.
 *
 * libFuzzer's own limits count wall time, so on a busy machine it would stop early and take a
 * starved input for a hang. The limits here count CPU time.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>

#include "tests/fuzz/fuzz.h"

#define HANG_S 2

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
void __lsan_do_leak_check(void);

static const struct target *target = targets;
static long limit_s; /* 0: none */
static volatile sig_atomic_t used_s, input_began_s, in_target;

/* The timer only samples, and drifts from the true CPU time on a busy machine. */
static void read_cpu_clock(int signal_number)
{
    struct timespec used;

    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    used_s = used.tv_sec;
    if (in_target && used_s - input_began_s > HANG_S)
        abort();
}

static void start_cpu_clock(void)
{
    struct sigaction action = {.sa_handler = read_cpu_clock, .sa_flags = SA_RESTART};
    struct itimerval each_second = {.it_interval.tv_sec = 1, .it_value.tv_sec = 1};

    sigaction(SIGPROF, &action, NULL);
    setitimer(ITIMER_PROF, &each_second, NULL);
}

/* libFuzzer leaves the options with two dashes to us. */
static const char *option(char **arguments, const char *prefix)
{
    for (; *arguments; arguments++) {
        if (g_str_has_prefix(*arguments, prefix))
            return *arguments + strlen(prefix);
    }
    return "";
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    const char *name = option(*argv, "--target=");

    while (target->name && strcmp(target->name, name) != 0)
        target++;
    if (!target->name) {
        fprintf(stderr, "--target= must name a target that is built\n");
        exit(EXIT_FAILURE);
    }
    limit_s = strtol(option(*argv, "--seconds="), NULL, 10);
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL);
    start_cpu_clock();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    input_began_s = used_s;
    in_target = true;
    target->run((struct input){bytes, size});
    in_target = false;

    /* On SIGUSR1 libFuzzer prints its figures and ends, but without the last look for leaks. */
    if (limit_s > 0 && used_s >= limit_s) {
        limit_s = 0;
        __lsan_do_leak_check();
        raise(SIGUSR1);
    }
    return 0;
}
