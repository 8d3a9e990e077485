/* SPDX-License-Identifier: Apache-2.0 */
/* The metadata/control block of RFC 8147 9.1. */
#pragma once

#include "plugins/sip/body/multipart.h"

#define MEDIA_TYPE_CONTROL "application/EmergencyCallData.Control+xml"

#define CONTROL_SIZE_MAX 16384
#define CONTROL_DEPTH_MAX 8
#define CONTROL_ITEMS_MAX 16 /* acks, and requests */

enum control_receipt {
    CONTROL_NO_ACK,
    CONTROL_NOT_RECEIVED, /* an ack whose "received" is anything but true */
    CONTROL_RECEIVED,
};

struct control_ack {
    char *ref; /* as content_id_bare leaves it */
    bool received;
};

struct control_request {
    char *action;   /* empty if missing */
    char *datatype; /* likewise */
};

struct control {
    struct control_ack acks[CONTROL_ITEMS_MAX];
    size_t ack_count;
    struct control_request requests[CONTROL_ITEMS_MAX]; /* not those under capabilities */
    size_t request_count;
};

enum control_outcome {
    CONTROL_SUCCESS,
    CONTROL_DAMAGED,
    CONTROL_DATA_UNSUPPORTED,
    CONTROL_SECURITY_FAILURE,
    CONTROL_UNABLE,
    CONTROL_UNSUPPORTED,
};

struct control_result {
    const char *action;
    enum control_outcome outcome;
    const char *details; /* or NULL */
};

/* Whether a part is a control block, under the RFC's media type or that of TS 34.229-1. */
bool control_is_part(const struct body_part *part);

/* NULL for a block that is ill-formed, has a DTD or another root, or is past a limit. */
struct control *control_read(const void *xml, size_t size);
void control_free(struct control *control);

/* What the control blocks of a body say about the MSD that went out under content_id. */
enum control_receipt control_receipt(const struct multipart *body, const char *content_id);

/* CONTROL_SUCCESS for a request to send the MSD, otherwise the reason to refuse it with. */
enum control_outcome control_request_check(const struct control_request *request);

/* Answers the requests of the block whose Content-ID is ref, or NULL. Any text is safe to pass. */
char *control_write_ack(const char *ref, const struct control_result *results, size_t count);

typedef struct control Control;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Control, control_free)
