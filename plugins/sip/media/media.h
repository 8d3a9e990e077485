/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The voice of a SIP call: SDP offer and answer (RFC 3264), RTP and the sound device.
 *
 * Everything here is called on the main loop and none of it blocks. Callbacks come from the main
 * loop, never from inside one of these functions, and may free the session.
 */
#pragma once

#include <ecalld/plugin.h>
#include <glib.h>

struct media_settings;
struct media_session;

#define MEDIA_ERROR (media_error_quark())
GQuark media_error_quark(void);

enum media_error {
    MEDIA_ERROR_SETTING,
    MEDIA_ERROR_SOCKET,       /* no RTP port on that address */
    MEDIA_ERROR_MALFORMED,    /* not SDP: 400 */
    MEDIA_ERROR_UNACCEPTABLE, /* no audio stream that we can serve: 488 */
};

#define MEDIA_SILENCE_S 20

struct media_callbacks {
    /*
     * A sound device failed (detail gives cause and remedy), or all work again (detail is NULL).
     * The call goes on, and the device is tried again. Each session reports its first verdict, so
     * a fault left by an earlier call is cleared by the next call that has sound.
     */
    void (*audio_fault)(void *data, const char *detail);
    /*
     * The peer should be sending, but nothing has come for MEDIA_SILENCE_S (true), or it sends
     * again (false). Hold is not silence. May be NULL.
     */
    void (*silence)(void *data, bool silent);
};

/* Reads AudioDevice, CaptureDevice, Codecs and RtpPorts. Call it from the plugin's open. */
struct media_settings *media_settings_new(struct ecalld_host *host, GError **error);
/* After every session is freed. */
void media_settings_free(struct media_settings *settings);

/*
 * Binds the RTP port of one call. local_address is numeric IPv4 or IPv6 (brackets are allowed), and
 * goes into the SDP, so it is no wildcard. settings outlive the session.
 */
struct media_session *media_session_new(struct media_settings *settings, const char *local_address,
                                        const struct media_callbacks *callbacks, void *data,
                                        GError **error);
/* Closes the devices and stops RTP. NULL is allowed. */
void media_session_free(struct media_session *session);

/* An offer for an INVITE, a re-INVITE, or the 200 to an INVITE without SDP. Free with g_free(). */
char *media_session_offer(struct media_session *session);
/*
 * Takes the answer to our last offer; again for each 18x or 200 that carries one. The text needs no
 * NUL. On failure, here and below, the session stays as it was.
 */
bool media_session_take_answer(struct media_session *session, const char *sdp, size_t size,
                               GError **error);
/* Answers a first or later offer: hold, a new address, another codec. Free with g_free(). */
char *media_session_answer(struct media_session *session, const char *sdp, size_t size,
                           GError **error);

/*
 * Opens microphone and loudspeaker and lets RTP flow, from now or from the moment that a peer is
 * negotiated. Later offers and answers take effect at once. It may be called again.
 */
void media_session_start(struct media_session *session);
