/* SPDX-License-Identifier: Apache-2.0 */
/*
 * After a reboot the time spent switched off is known only from a clock. Any clock may shorten an
 * entry's life, even one that is not trusted, and an entry that no clock can date is erased.
 */
#include "daemon/store/eventlog.h"

#include "daemon/store/eventlog-file.h"
#include "daemon/store/files.h"
#include "daemon/store/writer.h"
#include "daemon/timer.h"

#include <string.h>
#include <time.h>

/* 2026-01-01. A system clock before that has never been set. */
#define PLAUSIBLE_S 1767225600
/* After a reboot, how often and how long a trusted clock is looked for. */
#define CLOCK_POLL_US MINUTE_US
#define CLOCK_WAIT_US (10 * MINUTE_US)
#define STOP_WAIT_US SECOND_US
/* One write then covers the first steps of a call, and comes after its dial. */
#define GATHER_MS 100

struct eventlog {
    GArray *entries;
    struct moment (*now)(void *user);
    void *user;
    struct writer *writer;
    struct timer *expiry;
    struct timer *clock_poll;
    guint earlier_boots;  /* how many entries, from the first, wait for a trusted clock */
    int64_t clock_due_us; /* when those of them that no clock has dated are given up */
    bool undated;
};

static uint32_t system_now_s(void)
{
    time_t now = time(NULL);

    return now >= PLAUSIBLE_S && now <= UINT32_MAX ? (uint32_t)now : 0;
}

static struct log_entry *entry_at(const struct eventlog *log, guint index)
{
    return &g_array_index(log->entries, struct log_entry, index);
}

static void remove_entry(struct eventlog *log, guint index)
{
    g_array_remove_index(log->entries, index);
    log->earlier_boots -= index < log->earlier_boots;
}

/* A clock may show that a record began earlier than it seemed when its later entries were made. */
static void expire_records_whole(struct eventlog *log)
{
    for (guint i = 1; i < log->entries->len; i++) {
        struct log_entry *entry = entry_at(log, i);

        if (entry->expiry_us - entry->time_us != RECORD_LIFETIME_US)
            entry->expiry_us = MIN(entry->expiry_us, entry_at(log, i - 1)->expiry_us);
    }
}

static GBytes *content_of(void *user)
{
    const struct eventlog *log = user;

    /* Until a clock has dated them all, the next run must not take their times as they are. */
    return eventlog_format(log->entries, log->undated ? "earlier" : boot_id());
}

/* Erases what is due. If that or the caller has changed anything, the rest is stored at once. */
static void tidy(struct eventlog *log, bool changed)
{
    int64_t now_us = boottime_now_us();
    int64_t next_us = 0;

    expire_records_whole(log);
    for (guint i = log->entries->len; i--;) {
        int64_t expiry_us = entry_at(log, i)->expiry_us;

        if (expiry_us <= now_us) {
            remove_entry(log, i);
            changed = true;
        } else if (!next_us || expiry_us < next_us) {
            next_us = expiry_us;
        }
    }
    timer_set(log->expiry, next_us);
    if (changed)
        writer_request(log->writer, true);
}

static void on_expiry(void *user)
{
    tidy(user, false);
}

/* Makes the entry as old as a clock says, which read then_s for it. Returns whether it can say. */
static bool age_by(struct log_entry *entry, uint32_t then_s, uint32_t now_s, int64_t now_us)
{
    int64_t shift_us = now_us - ((int64_t)now_s - then_s + 1) * SECOND_US - entry->time_us;

    if (!then_s || now_s < then_s)
        return false;
    if (shift_us < 0) {
        entry->time_us += shift_us;
        entry->expiry_us += shift_us;
    }
    return true;
}

static void date_earlier_boots(void *user)
{
    struct eventlog *log = user;
    struct moment now = log->now(log->user);
    bool waiting = !now.utc_s && now.time_us < log->clock_due_us;

    log->undated = false;
    for (guint i = log->earlier_boots; i--;) {
        struct log_entry *entry = entry_at(log, i);
        bool by_system = age_by(entry, entry->system_s, system_now_s(), now.time_us);

        if (age_by(entry, entry->utc_s, now.utc_s, now.time_us) || by_system)
            continue;
        if (waiting && entry->utc_s)
            log->undated = true;
        else
            remove_entry(log, i);
    }
    tidy(log, true);
    /* A system clock without a battery runs behind, so a trusted one is worth waiting for. */
    if (now.utc_s)
        log->earlier_boots = 0;
    timer_set(log->clock_poll, log->earlier_boots ? now.time_us + CLOCK_POLL_US : 0);
}

static void load(struct eventlog *log, const char *path)
{
    size_t size;
    g_autofree char *text = file_read(path, EVENTLOG_SIZE_MAX, &size, NULL);
    bool same_boot = text && eventlog_parse(text, boot_id(), log->entries);
    int64_t now_us = boottime_now_us();
    int64_t last_us = log->entries->len ? entry_at(log, log->entries->len - 1)->time_us : 0;

    if (!text || (same_boot && last_us <= now_us)) {
        tidy(log, text != NULL);
        return;
    }
    /* All that is sure is that the last entry is from before this boot. */
    for (guint i = 0; i < log->entries->len; i++) {
        entry_at(log, i)->time_us -= MAX(last_us, 0);
        entry_at(log, i)->expiry_us -= MAX(last_us, 0);
    }
    log->earlier_boots = log->entries->len;
    log->clock_due_us = now_us + CLOCK_WAIT_US;
    date_earlier_boots(log);
}

struct eventlog *eventlog_new(const char *directory, struct moment (*now)(void *user), void *user)
{
    static const struct writer_job job = {file_write_synced, content_of, .paced = true,
                                          .gather_ms = GATHER_MS};
    struct eventlog *log = g_new0(struct eventlog, 1);
    g_autofree char *path = g_build_filename(directory, "log", NULL);

    log->entries = g_array_new(FALSE, FALSE, sizeof(struct log_entry));
    log->now = now;
    log->user = user;
    log->writer = writer_new(path, &job, log, NULL);
    log->expiry = timer_new_waking(on_expiry, log);
    log->clock_poll = timer_new(date_earlier_boots, log);
    load(log, path);
    return log;
}

void eventlog_free(struct eventlog *log)
{
    if (!log)
        return;
    writer_free(log->writer, g_get_monotonic_time() + STOP_WAIT_US);
    timer_free(log->clock_poll);
    timer_free(log->expiry);
    g_array_unref(log->entries);
    g_free(log);
}

/*
 * A flood pushes out the middle, and leaves both how it began and how it ended. Triggers that came
 * to nothing go first, so that they cannot push out a call.
 */
static void make_room(struct eventlog *log)
{
    guint index = EVENTLOG_ENTRIES_MAX / 2;

    while (index < log->entries->len &&
           !g_str_has_prefix(entry_at(log, index)->notice.name, "trigger-"))
        index++;
    remove_entry(log, index < log->entries->len ? index : EVENTLOG_ENTRIES_MAX / 2);
}

void eventlog_add(struct eventlog *log, const struct notice *notice, const int64_t *start_us)
{
    struct moment now = log->now(log->user);
    struct log_entry entry = {now.time_us, 0, now.utc_s, system_now_s(), *notice};

    /* What follows an incident's end, such as the deregistration, is part of its record. */
    if (strcmp(notice->name, "triggered") == 0 ||
        (!start_us && strcmp(notice->name, "trigger-refused") == 0))
        entry.expiry_us = now.time_us + RECORD_LIFETIME_US;
    else if (start_us)
        entry.expiry_us = *start_us + RECORD_LIFETIME_US;
    else if (log->entries->len)
        entry.expiry_us = entry_at(log, log->entries->len - 1)->expiry_us;
    if (entry.expiry_us <= now.time_us)
        return;

    if (log->entries->len >= EVENTLOG_ENTRIES_MAX)
        make_room(log);
    g_array_append_val(log->entries, entry);
    tidy(log, false);
    writer_request(log->writer, false);
}

void eventlog_erase(struct eventlog *log)
{
    g_array_set_size(log->entries, 0);
    log->earlier_boots = 0;
    tidy(log, true);
}

const GArray *eventlog_entries(struct eventlog *log)
{
    tidy(log, false);
    return log->entries;
}
