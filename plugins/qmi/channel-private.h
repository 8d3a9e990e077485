/* SPDX-License-Identifier: Apache-2.0 */
/* What the two halves of struct qmi_channel share. */
#pragma once

#include "plugins/qmi/channel.h"

#define RETRY_MS 250
#define SERVICE_COUNT (QMI_SERVICE_UIM + 1)

struct qmi_channel {
    struct qmi_channel_options options;
    char *path;
    const struct qmi_channel_listener *listener;
    void *data;
    struct connection *connection;
    guint retry_timer; /* also watches an open that is under way */
    unsigned retry_ms;
    char *logged_failure;
};

/* One opening of the device. Every callback that libqmi still owes holds a reference. */
struct connection {
    struct qmi_channel *channel; /* NULL once it is given up */
    QmiDevice *device;
    bool direct; /* without a proxy */
    bool up;
    uint8_t clients[SERVICE_COUNT];
    uint16_t transaction;
    GCancellable *cancellable; /* only for MBIM without a proxy */
    GQueue pending;            /* the oldest first */
    uint16_t unanswered;       /* the last transaction written, until its response; or 0 */
    guint write_source;
    bool overrun;
};

/* libqmi counts in whole seconds, and may be a part of one early. */
static inline unsigned library_timeout_s(const struct qmi_channel *channel)
{
    return channel->options.timeout_ms / 1000 + 2;
}

/* channel.c */
void connection_unref(struct connection *connection);
/* Calls down before it returns. */
void connection_lose(struct connection *connection, const char *why);
/* Too many requests are unanswered: restarts the channel from the main loop. */
void connection_overrun(struct connection *connection);

/* channel-request.c */
struct tlv_bytes tlvs_of(QmiMessage *message);
/* Whether a last message can be written, after a short wait if need be. */
bool connection_takes_parting(const struct connection *connection);
void connection_release_clients(struct connection *connection);
void connection_drop_unwritten(struct connection *connection);
