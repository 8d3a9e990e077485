/* SPDX-License-Identifier: Apache-2.0 */
/* What the two parts of the last resort share. */
#pragma once

#include "plugins/modemmanager/voice.h"

struct voice {
    struct ecalld_host *host;
    MMModem *modem;
    MMModemVoice *proxy;
    GCancellable *cancellable;
    GQueue calls;
    bool ready;
    bool enabling;
    guint prepare_timer; /* runs while a dial waits */
};

enum stage {
    STAGE_WAITING,  /* dialled by the host, and not yet by ModemManager */
    STAGE_CREATING, /* CreateCall is under way */
    STAGE_STARTING, /* Start is under way */
    STAGE_LOADING,  /* somebody else's, whose properties are being read */
    STAGE_FOLLOWED,
};

struct call {
    struct voice *voice;
    enum stage stage;
    struct ecalld_call now;
    char number[ECALLD_NUMBER_SIZE]; /* to dial */
    char *path;
    MmGdbusCall *proxy;
    GCancellable *cancellable;
    bool emergency;
    bool reported;
    bool ours;    /* dialled or answered here, and so deleted here */
    bool hung_up; /* by the host */
    bool hanging_up;
};

/* voice.c */
/* Does what has waited for an answer from ModemManager: READY, or a dial. */
void voice_advance(struct voice *voice);

/* voice-call.c */
struct call *voice_call_new(struct voice *voice, uint32_t id, enum stage stage);
/* Says nothing to the host or to ModemManager, and leaves the list to the caller. */
void voice_call_free(void *data);
/* Has ModemManager create and start a call that is waiting. */
void voice_call_create(struct call *call);
void voice_call_answer(void *self, uint32_t id, const struct ecalld_msd *msd);
void voice_call_hang_up(void *self, uint32_t id);
/* These two take the signals of the Voice interface. */
void voice_call_added(struct voice *voice, const char *path);
void voice_call_deleted(struct voice *voice, const char *path);
