/* SPDX-License-Identifier: Apache-2.0 */
/* The input is a peer's SDP, taken as an offer and as an answer, over IPv4 and over IPv6. */
#include <arpa/inet.h>

#include "plugins/sip/media/negotiation.h"
#include "plugins/sip/media/rtp.h"
#include "tests/fuzz/fuzz.h"

static void check_agreement(const struct agreement *agreement, const union endpoint *local)
{
    g_assert_true(codec_is_built(agreement->sent.codec));
    assert_within(agreement->sent.payload_type, 0, RTP_PAYLOAD_TYPES - 1);
    g_assert_cmpuint(agreement->sent.mode_set, <,
                     1U << amr_mode_count(format_packing(&agreement->sent).wideband));
    assert_within(agreement->received_count, 1, FORMATS_MAX);
    if (agreement->sends)
        g_assert_cmpint(agreement->peer.any.sa_family, ==, local->any.sa_family);
}

/* What we write after hearing the peer is clean text, and a second ecalld picks the same format. */
static void check_ours(const char *sdp, const struct format *sent,
                       const struct media_settings *settings, const union endpoint *local)
{
    struct negotiation *peer = negotiation_new(settings, local);
    g_auto(GStrv) lines = g_strsplit(sdp, "\r\n", -1);
    const struct format *chosen;

    for (char **line = lines; line[1]; line++) {
        assert_printable(*line);
        g_assert_true(g_ascii_islower(**line) && (*line)[1] == '=');
    }
    g_assert_true(negotiation_take_answer(peer, sdp, strlen(sdp), NULL));
    chosen = &negotiation_agreement(peer)->sent;
    g_assert_true(chosen->codec == sent->codec && chosen->octet_aligned == sent->octet_aligned);
    negotiation_free(peer);
}

static void negotiate(struct input input, const struct media_settings *settings,
                      const union endpoint *local)
{
    const char *sdp = (const char *)input.bytes;
    struct negotiation *negotiation = negotiation_new(settings, local);
    g_autoptr(GError) error = NULL;
    g_autofree char *answer = negotiation_answer(negotiation, sdp, input.size, &error);
    const struct agreement *agreement = negotiation_agreement(negotiation);
    g_autofree char *offer = NULL;

    if (answer) {
        check_agreement(agreement, local);
        check_ours(answer, &agreement->sent, settings, local);
        offer = negotiation_offer(negotiation);
        check_ours(offer, &agreement->sent, settings, local);
        g_assert_true(negotiation_take_answer(negotiation, sdp, input.size, NULL));
        check_agreement(agreement, local);
    } else {
        assert_log_line(error->message);
        g_assert_null(agreement);
    }
    negotiation_free(negotiation);
}

void fuzz_sdp(struct input input)
{
    const union endpoint v4 = {
        .v4 = {AF_INET, htons(16384), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)}};
    const union endpoint v6 = {.v6 = {AF_INET6, htons(16384), .sin6_addr = IN6ADDR_LOOPBACK_INIT}};
    struct media_settings settings = {0};
    size_t count = 0;

    for (size_t i = 0; i < CODEC_COUNT; i++) {
        if (codec_is_built(&codecs[i]))
            settings.codecs[count++] = &codecs[i];
    }
    negotiate(input, &settings, &v4);
    negotiate(input, &settings, &v6);
}
