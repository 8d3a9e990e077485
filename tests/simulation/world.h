/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The real core and its stored state in a seeded, hostile world on simulated time. The world plays
 * the plugin, the modem, the network, the PSAP and the machine; watch.h describes the judge.
 */
#pragma once

#include "daemon/core/status.h"
#include "daemon/store/record.h"

#define CALLS_MAX 4
#define STEPS_MAX 256

struct world_call {
    unsigned serial; /* 0: a free slot */
    uint32_t id;     /* as the present plugin instance knows it */
    enum link_id link;
    enum ecalld_call_state state;
    enum ecalld_call_type type; /* ECALLD_TYPE_NONE: an ordinary or incoming call */
    enum ecalld_domain domain;
    bool incoming;
    bool from_psap;
    bool by_other_program;
    bool has_msd;
    uint32_t without; /* enum ecalld_shortfall */
    bool told_active; /* the core has heard that it is connected */
    bool told_clear_down;
    int64_t connected_us;
};

enum step_kind {
    STEP_DELIVER, /* an event reaches the core */
    STEP_PROGRESS,
    STEP_MSD,
    STEP_FAR_END,
    STEP_MODEM_REDIAL,
    STEP_MODEM_ANSWER,
    STEP_MODEM_BACK,
    STEP_REGISTER,
    STEP_INACTIVITY,
    STEP_DAEMON_BACK,
};

struct step {
    int64_t time_us;
    enum step_kind kind;
    unsigned serial; /* of its call */
    unsigned stage;
    enum link_id link;
    bool straggler; /* later events may overtake this one */
    struct ecalld_event event;
};

struct world_link {
    struct ecalld_modem declared; /* all 0: the vehicle has no such link */
    bool present;                 /* and set up, so that events flow */
    struct ecalld_msd held_msd;
};

extern struct world {
    GRand *random;
    int64_t time_us; /* true time, which goes on through a reboot */
    int64_t boot_us; /* when the machine last started */
    int64_t off_us;  /* how long it has been off, or has forgotten, in all */
    bool calm;       /* nothing goes wrong any more */
    struct step steps[STEPS_MAX];
    size_t step_count;

    struct settings settings;
    struct core core;
    bool running;
    bool erasing;
    enum ecalld_tristate ignition;

    struct world_link links[LINK_COUNT];
    bool modem_coming;
    bool ecall_only_card;
    bool card_present;
    bool bad_test_number;
    bool covered;
    bool proxy_is_down;
    bool attached;
    bool own_mode;
    int64_t own_timer_us;
    struct ecalld_network network;
    struct world_call calls[CALLS_MAX];
    unsigned last_serial;
    uint32_t foreign_ids;
    unsigned redials_left;
    enum ecalld_call_type redial_type; /* of the redial that the modem is about to make */
} world;

/* main.c */
bool chance(int percent);
int64_t between(int64_t min, int64_t max);
void trace(const char *format, ...) G_GNUC_PRINTF(1, 2);
void broken(int promise, const char *how);
void schedule(int64_t delay_us, struct step step);
void unschedule(enum step_kind kind);
void run_for(int64_t duration_us);

/* machine.c: the daemon's process, its disk and its clock */
void machine_start(void);
void machine_kill(void);
void machine_kill_soon(void);
void machine_reboot(void);
void machine_tick(void);
int64_t machine_deadline(void);
void machine_deliver(const struct step *step);
void machine_trigger(enum ecalld_call_type type);
void machine_cancel(void);
void machine_hang_up(void);
void machine_erase(void);
void machine_step_clock(void);
void machine_check_clock(void);
void machine_set_ignition(enum ecalld_tristate on);
void machine_reload(void);
void machine_move(void);

/* links.c */
void links_emit(enum link_id link, struct ecalld_event event, unsigned serial);
void links_drop_msd_events(enum link_id link);
void links_lose(enum link_id link);
void links_announce(enum link_id link);
void links_open_sip(void);
void links_close_sip(void);

/* modem.c: the card and the registration */
bool modem_handles(enum ecalld_duty duty);
void modem_perform(const struct action *action);
void modem_step(const struct step *step);
void modem_lose(bool reset);
void modem_health_check(bool card_changed);
void modem_reconsider(void);

/* calls.c: the calls and their far ends */
struct world_call *calls_find(unsigned serial);
bool calls_exist(void);
unsigned calls_on(enum link_id link);
void calls_perform(const struct action *action);
void calls_step(const struct step *step);
void calls_report_all(enum link_id link, bool as_new);
void calls_drop_all(enum link_id link);
void calls_ring(bool from_psap);
void calls_place_for_other_program(void);
void calls_hand_over(void);

/* watch.c and the two check files */
void promises_reset(void);
void promises_request(enum ecalld_call_type type);
void promises_answered(enum ecalld_call_type type, enum refusal refusal);
void promises_cancelled(void);
void promises_action(const struct action *action);
void promises_event(const struct step *step);
/* The step is over and stored, and the bus shows this. */
void promises_state(const struct status *status, const struct snapshot *snapshot);
void promises_killed(void);
/* What was stored is gone, or is not the latest. */
void promises_amnesia(void);
void promises_card_swapped(void);
void promises_erased(void);
/* A wrong clock has made a power cut seem longer than it was. */
void promises_misled(void);
void promises_connected(const struct world_call *call);
void promises_psap_got_msd(void);
void promises_call_over(const struct world_call *call);
void promises_after_calm(void);
void promises_after_a_day(void);
unsigned promises_incidents(void);
