/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/sip/media/media.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/ip.h>
#include <string.h>
#include <unistd.h>

#include "plugins/sip/media/stream.h"

#define WATCH_MS 100

struct media_session {
    const struct media_settings *settings;
    struct media_callbacks callbacks;
    void *data;
    int fd;
    struct negotiation *negotiation;
    struct stream *stream;
    unsigned watch; /* set once it is started */
    struct stream_status reported;
};

static bool parse_local(const char *text, union endpoint *local)
{
    g_autofree char *host = g_strstrip(g_strdelimit(g_strdup(text), "[]", ' '));
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_DGRAM};
    struct addrinfo *found;

    if (getaddrinfo(host, NULL, &hints, &found) != 0)
        return false;
    memcpy(local, found->ai_addr, MIN(found->ai_addrlen, sizeof(*local)));
    freeaddrinfo(found);
    return local->any.sa_family == AF_INET6 ? !IN6_IS_ADDR_UNSPECIFIED(&local->v6.sin6_addr)
                                            : local->v4.sin_addr.s_addr != htonl(INADDR_ANY);
}

/* Returns the socket or -errno. The search starts at random, so that the port is hard to guess. */
static int bind_port(const struct media_settings *settings, union endpoint *local)
{
    bool v6 = local->any.sa_family == AF_INET6;
    in_port_t *port = v6 ? &local->v6.sin6_port : &local->v4.sin_port;
    unsigned start = g_random_int_range(0, settings->port_count);
    int fd = socket(local->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int traffic_class = IPTOS_DSCP_EF; /* RFC 4594 4.1; voice works without it, too */
    int cause = EADDRINUSE;

    if (fd < 0)
        return -errno;
    setsockopt(fd, v6 ? IPPROTO_IPV6 : IPPROTO_IP, v6 ? IPV6_TCLASS : IP_TOS, &traffic_class,
               sizeof(traffic_class));

    for (unsigned i = 0; i < settings->port_count && cause == EADDRINUSE; i++) {
        *port = htons(settings->first_port + 2 * ((start + i) % settings->port_count));
        if (bind(fd, &local->any, v6 ? sizeof(local->v6) : sizeof(local->v4)) == 0)
            return fd;
        cause = errno;
    }
    close(fd);
    return -cause;
}

struct media_session *media_session_new(struct media_settings *settings, const char *local_address,
                                        const struct media_callbacks *callbacks, void *data,
                                        GError **error)
{
    union endpoint local = {0};

    if (!parse_local(local_address, &local)) {
        g_set_error(error, MEDIA_ERROR, MEDIA_ERROR_SOCKET,
                    "RTP needs the numeric address of one interface, not \"%s\"", local_address);
        return NULL;
    }

    int fd = bind_port(settings, &local);
    if (fd < 0) {
        g_set_error(error, MEDIA_ERROR, MEDIA_ERROR_SOCKET, "cannot bind any of RtpPorts on %s: %s",
                    local_address, g_strerror(-fd));
        return NULL;
    }

    struct media_session *session = g_new0(struct media_session, 1);
    session->settings = settings;
    session->callbacks = *callbacks;
    session->data = data;
    session->fd = fd;
    session->negotiation = negotiation_new(settings, &local);
    return session;
}

void media_session_free(struct media_session *session)
{
    if (!session)
        return;
    g_clear_handle_id(&session->watch, g_source_remove);
    g_clear_pointer(&session->stream, stream_stop);
    negotiation_free(session->negotiation);
    close(session->fd);
    g_free(session);
}

static void apply_agreement(struct media_session *session)
{
    const struct agreement *agreement = negotiation_agreement(session->negotiation);

    if (!session->watch || !agreement)
        return;
    if (session->stream)
        stream_update(session->stream, agreement);
    else
        session->stream = stream_start(session->fd, session->settings, agreement);
}

/* Makes at most one callback, and last, because it may free the session. */
static gboolean on_watch(void *data)
{
    struct media_session *session = data;
    struct stream_status *reported = &session->reported;
    struct stream_status status = {SOUND_FAILED, "no thread or file descriptor left for RTP",
                                   false};

    if (!negotiation_agreement(session->negotiation))
        return G_SOURCE_CONTINUE;
    if (session->stream)
        status = stream_status(session->stream);
    else
        apply_agreement(session);

    if (status.health != SOUND_OPENING &&
        (status.health != reported->health || strcmp(status.fault, reported->fault) != 0)) {
        reported->health = status.health;
        g_strlcpy(reported->fault, status.fault, sizeof(reported->fault));
        session->callbacks.audio_fault(session->data,
                                       status.health == SOUND_FAILED ? status.fault : NULL);
    } else if (status.silent != reported->silent && session->callbacks.silence) {
        reported->silent = status.silent;
        session->callbacks.silence(session->data, status.silent);
    }
    return G_SOURCE_CONTINUE;
}

char *media_session_offer(struct media_session *session)
{
    return negotiation_offer(session->negotiation);
}

bool media_session_take_answer(struct media_session *session, const char *sdp, size_t size,
                               GError **error)
{
    if (!negotiation_take_answer(session->negotiation, sdp, size, error))
        return false;
    apply_agreement(session);
    return true;
}

char *media_session_answer(struct media_session *session, const char *sdp, size_t size,
                           GError **error)
{
    char *answer = negotiation_answer(session->negotiation, sdp, size, error);

    if (answer)
        apply_agreement(session);
    return answer;
}

void media_session_start(struct media_session *session)
{
    if (session->watch)
        return;
    session->watch = g_timeout_add(WATCH_MS, on_watch, session);
    apply_agreement(session);
}
