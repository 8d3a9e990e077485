/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The core's data. Outside daemon/core only the durable part is read, to store it. Its enums are
 * stored by number, so their values keep their order.
 */
#pragma once

#include "daemon/core/action.h"
#include "daemon/core/locations.h"
#include "daemon/core/settings.h"
#include "lib/usim.h"

/* Timers that expire together do so in this order. */
enum timer_id {
    /* These outlast a restart. */
    TIMER_T1,
    TIMER_T2,
    TIMER_T9,
    TIMER_AFTER_ECALL, /* T3242 on 2G and 3G, T3444 on LTE and NR */
    TIMER_AFTER_TEST,  /* T3243, T3445 */
    TIMER_REDIAL,
    TIMER_DURABLE_COUNT,

    TIMER_T5 = TIMER_DURABLE_COUNT,
    TIMER_T6,
    TIMER_T7,
    TIMER_EMERG_REQUEST,
    TIMER_REGISTRATION,
    TIMER_SETUP,
    TIMER_RINGING,
    TIMER_PREPARE,     /* a test call waits for the modem and its number */
    TIMER_ORPHAN,      /* the modem may come back with the call still up */
    TIMER_CLEARING,    /* calls that were hung up should be gone */
    TIMER_ANSWER,      /* a callback should have been answered */
    TIMER_MSD_REFRESH, /* the MSD that the modem holds is getting old */
    TIMER_NETWORK,     /* the modem should have registered, or left */
    TIMER_CARD,        /* a read that failed is tried again */
    TIMER_IGNITION,    /* the automatic trigger stays armed after ignition off */
    TIMER_ERASE,
    TIMER_COUNT,
};

/* A request for a call. */
struct trigger {
    enum ecalld_call_type type;                  /* ECALLD_TYPE_NONE: there is none */
    char number[SETTINGS_EMERGENCY_NUMBER_SIZE]; /* of a plain emergency call */
    uint32_t timestamp;                          /* the MSD's, fixed for the incident */
    struct msd_additional additional;
    int64_t time_us;
    bool bench; /* it goes to the test number, whatever the mode becomes later */
};

enum phase {
    PHASE_NONE,
    PHASE_PREPARING, /* to be dialled as soon as modem, number and registration allow */
    PHASE_DIALING,
    PHASE_ALERTING,
    PHASE_ANSWERING,
    PHASE_CONNECTED,
    PHASE_REDIAL_WAIT,
    PHASE_CALLBACK_WAIT,
    PHASE_COUNT,
};

enum msd_status {
    MSD_STATUS_NONE,
    MSD_STATUS_SENDING,
    MSD_STATUS_DELIVERED,
    MSD_STATUS_FAILED,
    MSD_STATUS_UNKNOWN,
    MSD_STATUS_UNSUPPORTED,
    MSD_STATUS_COUNT,
};

/* Everything from an accepted trigger to the end of T9. */
struct incident {
    struct trigger trigger;
    enum phase phase;
    enum link_id link; /* of the latest call */
    bool callback;     /* the latest call came in */
    bool unflagged;    /* the latest outgoing call was a plain emergency call in an eCall's place */
    bool without_msd;  /* the latest call carries no MSD of ours */
    bool psap_reached; /* some outgoing call was connected */
    bool psap_proven;  /* the latest call's far end has asked for the MSD */
    bool wants_redial; /* dialling is not over, although a callback may interrupt it */
    bool gave_up;      /* dialling has failed for good, and no call has connected since */
    bool no_redial;    /* ecalld did not start this, or T2 ran out unseen */
    bool modem_was_lost; /* during the latest call, as opposed to a restart of the daemon alone */
    enum ecalld_end_reason drop_reason; /* of the drop that a redial waits for */
    bool dropped;                       /* that wait follows a drop, not a failed set-up */
    uint32_t attempts;                  /* dials in all */
    uint32_t failures;                  /* rounds of attempts in a row that never connected */
    uint32_t drops;

    enum msd_status msd_status;
    uint8_t msd_id;           /* of the latest transfer, or of the first before there is one */
    bool msd_id_spent;        /* that transfer is over, so a request gets the next identifier */
    uint8_t msd_loaded_id;    /* of the MSD that the modem holds */
    uint8_t msd_delivered_id; /* the latest that the PSAP acknowledged, or 0 */
};

/* What a restart must not lose. */
struct durable {
    struct trigger pending; /* counts down T1, or waits for the call under way to end */
    struct incident incident;
    struct incident earlier; /* an eCall whose T9 runs on behind a test call */
    int64_t earlier_t9_us;
    int64_t deadlines_us[TIMER_DURABLE_COUNT]; /* 0: not running */
    bool restricted;      /* eCall-only, by the config or the last card that could be read */
    bool detached;        /* the host took the modem off the network */
    bool own_mode_off;    /* the host switched the modem's eCall-only mode off, to stay reachable */
    bool ignition_was_on; /* on, or off for less than the grace time */
    bool modem_holds_msd; /* of an incident, and can be given a blank one in its place */
};

#define LINK_CALLS_MAX 8

/* A call on a link other than the incident's own. */
struct other_call {
    struct ecalld_call call; /* id 0: a free slot */
    bool early;              /* it was there before the link became ready */
    bool dismissed;          /* hang_up has been sent */
};

struct link {
    bool ready;
    int64_t call_ended_us;     /* of the latest outgoing call that went on air, or 0 */
    struct ecalld_modem modem; /* as the plugin declares it */
    struct other_call others[LINK_CALLS_MAX];
};

/* The incident's call, and the round of attempts that leads to it. */
struct call {
    uint32_t id; /* 0 in a phase with a call: it is orphaned by a restart or a lost modem */
    uint32_t last_id;
    enum ecalld_domain asked;  /* in the dial */
    enum ecalld_domain domain; /* as reported */
    uint8_t tried;             /* this round's domains, a bit each */
    bool went_on_air;          /* some attempt of this round was not refused by the modem */
    bool plain;                /* this round has come down to a plain emergency call */
    bool way_cleared;          /* this round has waited once for other calls to end */
    bool clearing_way;
};

struct transfer {
    bool open;     /* a result is awaited, even after the call's end */
    bool begun;    /* the PSAP has asked */
    bool finished; /* this call has had a result */
    struct ecalld_msd loaded;
};

enum sim_mode {
    SIM_UNKNOWN,
    SIM_ABSENT,
    SIM_LOCKED,
    SIM_NORMAL,
    SIM_ECALL_AND_NORMAL,
    SIM_ECALL_ONLY,
};

#define CARD_ECC_MAX 16

/* The test entry, then the reconfiguration entry. */
struct card_numbers {
    char numbers[2][ECALLD_NUMBER_SIZE];
    char uris[2][ECALLD_NUMBER_SIZE];
    char ecc[CARD_ECC_MAX][USIM_ECC_SIZE];
};

struct card {
    enum ecalld_card_state state;
    enum sim_mode mode;
    bool numbers_known;
    struct card_numbers known;

    /* The pass through the files that is under way. */
    uint16_t file; /* 0: none */
    uint8_t record;
    bool in_flight;
    bool discard; /* the read in flight belongs to an abandoned pass */
    bool whole;   /* go on to the numbers even if the mode is the same */
    unsigned tries;
    uint8_t ust[16];
    struct card_numbers found;
};

struct registration {
    struct ecalld_network network;
    enum ecalld_rat rat;       /* the last one known, which names the inactivity timers */
    enum ecalld_tristate told; /* what set_attached last said to this modem */
    bool mode_told;            /* set_ecall_only has been given mode */
    enum ecalld_ecall_only mode;
    bool timers_handed_back;
    bool wanted_for_dial; /* the dial waits for nothing but the network */
    bool has_registered;  /* since the modem became ready */
    bool expired;         /* an inactivity timer has run out, and deregistration is owed */
};

struct core {
    struct settings settings;
    void (*output)(void *user, const struct action *action);
    void *user;

    int64_t now_us;
    int64_t deadlines_us[TIMER_COUNT - TIMER_DURABLE_COUNT];
    struct durable durable;

    struct link links[LINK_COUNT];
    struct call call;
    struct transfer transfer;
    struct card card;
    struct registration registration;

    enum ecalld_tristate ignition;
    uint8_t occupants;
    struct locations locations;
};
