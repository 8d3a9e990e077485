/* SPDX-License-Identifier: Apache-2.0 */
/*
 * Requests and indications over libqmi, delivered in the order in which the modem sent them. The
 * channel owns the device and the client ids, and opens the device again after every loss.
 * No callback runs from inside a call to the channel.
 *
 * A request waits only while the device takes no data, or while many of its own kind are
 * unanswered. It then gives way to a later one that is the same in everything, and has no reply.
 */
#pragma once

#include <libqmi-glib.h>

#include "plugins/qmi/tlv.h"

/* In place of a QMI error: no answer in time, or one that could not be read. */
#define QMI_UNANSWERED (-1)
#define QMI_GARBLED (-2)

struct qmi_reply {
    int error;                /* 0, a QmiProtocolError or one of the above */
    struct tlv_bytes message; /* empty without a sound answer */
    uint16_t id;              /* of the request, as is the tag */
    uint32_t tag;
};

typedef void qmi_reply_fn(void *data, const struct qmi_reply *reply);

struct qmi_request {
    QmiService service;
    uint16_t id;
    const struct tlv_writer *tlvs; /* or NULL */
    qmi_reply_fn *done;            /* or NULL; called once, unless the channel goes down first */
    uint32_t tag;
};

struct qmi_channel_listener {
    void (*up)(void *data);
    void (*down)(void *data, const char *why);
    void (*indication)(void *data, QmiService service, uint16_t id, struct tlv_bytes message);
    /* There is reason to ask whether the modem is still the one that was set up. */
    void (*doubt)(void *data);
};

struct qmi_channel_options {
    const char *device;
    bool proxy;
    bool over_mbim;
    unsigned timeout_ms;
};

struct qmi_channel *qmi_channel_new(const struct qmi_channel_options *options,
                                    const struct qmi_channel_listener *listener, void *data);
/* Releases the client ids, without waiting for the answers. */
void qmi_channel_free(struct qmi_channel *channel);

/* The rest is for the time between up and down. */

/* Asks for a client id of DMS, NAS, UIM or VOICE. The reply's tag is the service. */
void qmi_channel_allocate(struct qmi_channel *channel, QmiService service, qmi_reply_fn *done);
bool qmi_channel_has(const struct qmi_channel *channel, QmiService service);
void qmi_channel_send(struct qmi_channel *channel, const struct qmi_request *request);
/* Gives up on a modem that does not answer. Calls down before it returns. */
void qmi_channel_restart(struct qmi_channel *channel, const char *why);
