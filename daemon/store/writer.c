/* SPDX-License-Identifier: Apache-2.0 */
#include "daemon/store/writer.h"

#include "daemon/wakeup.h"

#define BURST_WRITES 64
#define WRITE_PERIOD_US (30 * G_TIME_SPAN_SECOND)

struct writer {
    char *path;
    const struct writer_job *job;
    void *user;
    GThread *thread;
    int64_t paid_until_us; /* each write adds a period */
    guint turn;            /* runs while a write is put off */

    GMutex mutex; /* guards the rest */
    GCond changed;
    GSource *done; /* or NULL */
    GBytes *waiting;
    bool writing;
    int error;
    bool stopping;
    bool stopped;
};

static void *run(void *user)
{
    struct writer *writer = user;

    g_mutex_lock(&writer->mutex);
    while (writer->waiting || !writer->stopping) {
        g_autoptr(GBytes) content = g_steal_pointer(&writer->waiting);
        int error;

        if (!content) {
            g_cond_wait(&writer->changed, &writer->mutex);
            continue;
        }
        writer->writing = true;
        g_mutex_unlock(&writer->mutex);
        error = writer->job->write(writer->path, content);
        g_mutex_lock(&writer->mutex);
        writer->writing = false;
        writer->error = error;
        if (writer->done)
            wakeup_request(writer->done);
    }
    writer->stopped = true;
    g_cond_broadcast(&writer->changed);
    g_mutex_unlock(&writer->mutex);
    return NULL;
}

struct writer *writer_new(const char *path, const struct writer_job *job, void *user, GSource *done)
{
    struct writer *writer = g_new0(struct writer, 1);

    writer->path = g_strdup(path);
    writer->job = job;
    writer->user = user;
    writer->done = done;
    g_mutex_init(&writer->mutex);
    g_cond_init(&writer->changed);
    return writer;
}

static void submit(struct writer *writer)
{
    GBytes *content = writer->job->content(writer->user);

    g_clear_handle_id(&writer->turn, g_source_remove);
    if (!writer->thread)
        writer->thread = g_thread_new("writer", run, writer);
    g_mutex_lock(&writer->mutex);
    g_bytes_unref(writer->waiting);
    writer->waiting = content;
    g_cond_broadcast(&writer->changed);
    g_mutex_unlock(&writer->mutex);
}

static void take_turn(struct writer *writer)
{
    writer->paid_until_us = MAX(writer->paid_until_us, g_get_monotonic_time()) + WRITE_PERIOD_US;
    submit(writer);
}

static gboolean on_turn(void *user)
{
    struct writer *writer = user;

    writer->turn = 0;
    take_turn(writer);
    return G_SOURCE_REMOVE;
}

void writer_request(struct writer *writer, bool urgent)
{
    int64_t turn_us = writer->paid_until_us - (BURST_WRITES - 1) * WRITE_PERIOD_US;
    int64_t wait_ms = MAX((turn_us - g_get_monotonic_time()) / 1000, writer->job->gather_ms);

    if (urgent || !writer->job->paced)
        submit(writer);
    else if (!wait_ms)
        take_turn(writer);
    else if (!writer->turn)
        writer->turn = g_timeout_add((guint)wait_ms, on_turn, writer);
}

bool writer_busy(struct writer *writer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&writer->mutex);

    return writer->waiting || writer->writing;
}

int writer_error(struct writer *writer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&writer->mutex);

    return writer->error;
}

void writer_free(struct writer *writer, int64_t deadline_us)
{
    bool stopped;

    if (writer->turn)
        submit(writer);
    g_mutex_lock(&writer->mutex);
    writer->done = NULL;
    writer->stopping = true;
    writer->stopped |= !writer->thread;
    g_cond_broadcast(&writer->changed);
    while (!writer->stopped && g_cond_wait_until(&writer->changed, &writer->mutex, deadline_us))
        continue;
    stopped = writer->stopped;
    g_mutex_unlock(&writer->mutex);
    if (!stopped)
        return;

    if (writer->thread)
        g_thread_join(writer->thread);
    g_mutex_clear(&writer->mutex);
    g_cond_clear(&writer->changed);
    g_free(writer->path);
    g_free(writer);
}
