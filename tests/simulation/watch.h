/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The nine promises that docs/safety.md lists, judged from outside: by the requests, what the modem
 * was told, what really happened, and what the bus shows. Nothing here calls or reads the core's
 * logic.
 *
 * What permits an action counts from the moment that the core may know it. What demands one counts
 * only once the daemon has lived to store it.
 */
#pragma once

#include "tests/simulation/world.h"

#define NEVER (-(INT64_C(1) << 60))
#define T1 (3 * SECOND_US)
#define T2 HOUR_US
#define T9 HOUR_US
#define INACTIVITY (12 * HOUR_US)
#define RECORD_LIFETIME (13 * HOUR_US)
#define ATTEMPTS_LEAST 11
#define ATTEMPTS_MOST 120

extern struct watch {
    /* Permissions, on the clock that stands still while the machine is off. */
    bool may_dial[ECALLD_TYPE_EMERGENCY + 1];
    int64_t requested_us;
    int64_t active_us; /* the latest request, dial or end of an outgoing call */
    bool amnesia;
    bool msd_unstored; /* a kill has come between giving out some MSD and the disk */

    /* Demands, in true time. */
    bool owed;       /* an accepted trigger has not reached the PSAP */
    bool crash_owed; /* and it was a crash */
    bool owed_before_countdown;
    int64_t began_us; /* of the incident, or earlier */
    int64_t owed_us;
    int64_t answer_until_us;
    int64_t reachable_until_us;
    uint32_t ringing;
    enum link_id ringing_link;
    int64_t ringing_us;
    int64_t connected_us; /* a redial that nobody saw cannot be told from the call before it */

    /* Facts that become demands when the step is stored. */
    bool dialling;
    bool giving_msd;
    bool ending;
    bool psap_ending;

    bool fresh_trigger;      /* since the latest dial */
    bool killed;             /* likewise */
    bool may_overtake_modem; /* either of them, since the latest dial on the modem */
    bool may_be_held;
    unsigned attempts;
    unsigned messages;
    unsigned failed_attempts;
    uint32_t dialled;  /* the id of a dial that has neither ended nor been hung up */
    uint32_t outgoing; /* the id of the outgoing eCall or test call that the core has heard of */
    enum link_id link; /* of both */
    uint32_t without;  /* what the core has heard that the dial went without */
    bool outgoing_is_emergency;
    bool outgoing_connected;
    bool dial_now;
    bool psap_has_msd;
    bool heard_active;
    bool heard_psap; /* the PSAP has been on the line, for all that the core knows */
    bool known_restricted;
    uint32_t timestamp;
    unsigned incidents;
    struct status status;
} watch;

static inline int64_t powered_us(void)
{
    return world.time_us - world.off_us;
}

static inline bool is_emergency(enum ecalld_call_type type)
{
    return type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC ||
           type == ECALLD_TYPE_EMERGENCY;
}

static inline bool can(enum link_id link, enum ecalld_capability capability)
{
    return world.links[link].declared.can & capability;
}

static inline bool tells_position(const struct ecalld_msd *message)
{
    struct msd msd;

    return message->size && !msd_decode(message->bytes, message->size, &msd) &&
           msd.latitude_mas != MSD_POSITION_UNKNOWN;
}

static inline bool state_is(const char *state)
{
    return g_strcmp0(watch.status.state, state) == 0;
}

static inline bool at_rest(void)
{
    return state_is("idle") || state_is("callback-wait");
}
