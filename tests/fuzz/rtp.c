/* SPDX-License-Identifier: Apache-2.0 */
/*
 * The input is a series of packets for one receiver. Before each stands a byte for its format,
 * and two whose bits hold its size and the number of frames to play after it.
 */
#include "plugins/sip/media/receiver.h"
#include "tests/fuzz/fuzz.h"

#define PLAY_BITS 2
#define SIZE_SHIFT 6

static void check_header(const struct rtp_packet *packet, struct input bytes)
{
    uint8_t header[RTP_HEADER_SIZE];

    g_assert_true(packet->payload >= bytes.bytes + RTP_HEADER_SIZE);
    assert_within(packet->payload_size, 0, bytes.bytes + bytes.size - packet->payload);
    assert_within(packet->payload_type, 0, RTP_PAYLOAD_TYPES - 1);
    /* We write no padding, extension or CSRC, which only the first byte tells of. */
    rtp_write_header(packet, header);
    g_assert_cmpmem(header + 1, sizeof(header) - 1, bytes.bytes + 1, sizeof(header) - 1);
}

static void check_amr(struct amr_packing packing, const struct rtp_packet *packet)
{
    struct amr_payload payload, again;
    uint8_t bytes[AMR_PAYLOAD_MAX];

    if (!amr_unpack(packing, packet->payload, packet->payload_size, &payload))
        return;
    assert_within(payload.frame_count, 1, AMR_FRAMES_MAX);
    g_assert_cmpuint(amr_pack(packing, &payload, bytes), ==, packet->payload_size);

    packing.octet_aligned = !packing.octet_aligned;
    g_assert_true(amr_unpack(packing, bytes, amr_pack(packing, &payload, bytes), &again));
    g_assert_cmpmem(&payload, sizeof(payload), &again, sizeof(again));
}

static void receive(struct receiver *receiver, const struct format *format, struct input datagram)
{
    g_autofree uint8_t *bytes = input_copy(datagram);
    struct rtp_packet packet;
    unsigned mode;

    if (!rtp_parse(bytes, datagram.size, &packet))
        return;
    check_header(&packet, (struct input){bytes, datagram.size});
    check_amr(format_packing(format), &packet);
    if (codec_is_built(format->codec))
        receiver_put(receiver, format, &packet);
    mode = receiver_requested_mode(receiver, format->codec);
    g_assert_true(mode == AMR_NO_REQUEST || mode < amr_mode_count(format_packing(format).wideband));
}

static void play(struct receiver *receiver)
{
    int16_t samples[FRAME_SAMPLES_MAX];
    const struct codec *codec;

    memset(samples, 0, sizeof(samples));
    codec = receiver_get(receiver, samples);
    for (size_t i = codec ? codec->frame_samples : 0; i < FRAME_SAMPLES_MAX; i++)
        g_assert_true(samples[i] == 0);
}

void fuzz_rtp(struct input input)
{
    struct receiver *receiver = receiver_new();

    while (input.size > 0) {
        unsigned kind = input_byte(&input);
        unsigned step = input_byte(&input);
        size_t size = step >> SIZE_SHIFT << 8 | input_byte(&input);
        struct format format = {&codecs[kind % CODEC_COUNT],
                                .octet_aligned = kind / CODEC_COUNT % 2};

        receive(receiver, &format, input_take(&input, size));
        for (unsigned frames = step % (1 << PLAY_BITS); frames > 0; frames--)
            play(receiver);
    }
    receiver_free(receiver);
}
