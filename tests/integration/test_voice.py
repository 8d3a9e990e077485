# SPDX-License-Identifier: Apache-2.0
"""Voice between ALSA file PCMs and a PSAP on loopback. No sound card is ever opened."""
import contextlib
import os
from array import array

import pytest

from ecall_sim.events import TIMEOUT_S, now
from rig.sip import SDP, Peer
from rig.voice import Format, Handset, is_tone, tone

CABIN_HZ = 440
PSAP_HZ = 700
OTHER_HZ = 1100
PCMA = Format("PCMA", 8)
WIDEBAND = Format("AMR-WB", 96)
FORMATS = [WIDEBAND, Format("AMR-WB", 97, "octet-align=1"), Format("AMR", 98),
           Format("AMR", 99, "octet-align=1"), PCMA, Format("PCMU", 0)]


class Cabin:
    """The vehicle's sound devices, which exist once their folder does, and a call to them."""

    def __init__(self, rig, stack):
        self.rig = rig
        self.stack = stack
        self.folder = rig.dir / "sound"
        self.microphone = self.folder / "microphone"
        self.overheard = self.folder / "overheard"  # made when the microphone is opened

    def loudspeaker(self, rate_hz):
        return self.folder / f"loudspeaker-{rate_hz}"

    def plug_in(self, rate_hz):
        self.folder.mkdir(exist_ok=True)
        self.microphone.write_bytes(tone(CABIN_HZ, rate_hz).tobytes() * 30)

    def handset(self, *arguments):
        return self.stack.enter_context(contextlib.closing(Handset(*arguments)))

    def dial(self, host="127.0.0.1"):
        config = self.rig.dir / "asound.conf"
        config.write_text(f'''
            pcm.loudspeaker {{ type file slave.pcm {{ type null }}
                               file "{self.loudspeaker("%r")}" }}
            pcm.microphone {{ type file slave.pcm {{ type null }} file "{self.overheard}"
                              infile "{self.microphone}" }}''')
        self.psap = self.stack.enter_context(Peer("tcp", host))
        self.rig.daemon.env["ALSA_CONFIG_PATH"] = str(config)
        self.rig.start({"Sip": {"Proxy": self.psap.uri, "AudioDevice": "loudspeaker",
                                "CaptureDevice": "microphone"}})
        self.rig.client.call("ReportCrash")
        return self.psap.expect("INVITE")

    def connect(self, format, host="127.0.0.1"):
        handset = self.handset(format, PSAP_HZ, host)
        invite = self.dial(host)
        if f" {format.name}/".encode() not in invite.part(SDP).data:
            pytest.skip(f"built without {format.name}")
        self.dialog = self.psap.accept(invite, handset.sdp())
        return handset

    def played(self, rate_hz):
        path = self.loudspeaker(rate_hz)
        data = path.read_bytes() if path.exists() else b""
        return array("h", data[:len(data) // 2 * 2])

    def assert_two_way(self, handset, frames_per_packet=1):
        rate_hz = handset.format.rate_hz
        up = down = False
        del handset.heard[:]
        for _ in handset.talk(frames_per_packet):
            up = up or is_tone(handset.heard, CABIN_HZ, rate_hz)
            down = down or is_tone(self.played(rate_hz), handset.frequency_hz, rate_hz)
            if up and down:
                return


@pytest.fixture
def cabin(rig, build_dir):
    if not (build_dir / "plugins/sip/.libs/sip.so").exists():
        pytest.skip("built without the SIP plugin")
    with contextlib.ExitStack() as stack:
        yield Cabin(rig, stack)


def has_audio_fault(faults):
    return "sip-audio" in faults


@pytest.mark.parametrize("format", FORMATS, ids=lambda each: f"{each.name}-{each.payload_type}")
def test_a_tone_gets_through_in_each_direction(rig, cabin, format):
    cabin.plug_in(format.rate_hz)
    cabin.assert_two_way(cabin.connect(format), frames_per_packet=2)
    assert not has_audio_fault(rig.client.get("Faults"))


def test_voice_runs_over_ipv6(cabin):
    cabin.plug_in(8000)
    cabin.assert_two_way(cabin.connect(PCMA, "::1"))


def test_the_psap_chooses_the_amr_mode(cabin):
    cabin.plug_in(16000)
    handset = cabin.connect(Format("AMR-WB", 96, "mode-set=0,1,2"))
    handset.request = 0
    modes = []
    for _ in handset.talk():
        modes.append(handset.codec.mode)
        if modes[-1] == 0:
            break
    assert list(dict.fromkeys(modes)) == [2, 1, 0]


def test_without_a_device_the_call_stays_up_and_gets_its_sound_later(rig, cabin):
    handset = cabin.connect(PCMA)
    rig.client.wait_property("Faults", has_audio_fault)
    rig.daemon.wait_log('ALSA device "(loudspeaker|microphone)" at 8000 Hz: .*; check .*Device')
    rig.client.wait_state("connected")
    for _ in range(5):
        handset.listen()
    assert set(handset.heard) == {8}  # A-law's nearest to zero

    cabin.plug_in(8000)
    rig.client.wait_property("Faults", lambda faults: not has_audio_fault(faults))
    cabin.assert_two_way(handset)
    assert rig.client.get("State") == "connected"


def test_a_loudspeaker_that_hangs_stops_neither_the_microphone_nor_the_daemon(rig, cabin):
    cabin.plug_in(8000)
    os.mkfifo(cabin.loudspeaker(8000))  # opening it blocks
    handset = cabin.connect(PCMA)
    rig.daemon.wait_log("loudspeaker.*does not respond")
    next(_ for _ in handset.talk() if is_tone(handset.heard, CABIN_HZ, 8000))
    assert cabin.dialog.ask("BYE").status == 200


def test_nothing_is_recorded_or_sent_before_the_answer_or_after_the_end(rig, cabin):
    cabin.plug_in(8000)
    early, final = cabin.handset(PCMA, OTHER_HZ), cabin.handset(PCMA, PSAP_HZ)
    invite = cabin.dial()
    cabin.psap.respond(invite, 183, early.sdp())
    rig.client.wait_state("alerting")
    rig.sync()
    assert not cabin.overheard.exists()

    dialog = cabin.psap.accept(invite, final.sdp())
    cabin.assert_two_way(final)
    assert cabin.overheard.exists() and early.drain() == 0

    assert dialog.ask("BYE").status == 200
    rig.sync()
    final.drain()
    # A callback's stream measures the time in which the first one stays quiet.
    later = cabin.handset(PCMA, OTHER_HZ)
    assert cabin.psap.call(invite.contact, invite.send).ask("INVITE", later.sdp()).status == 200
    cabin.assert_two_way(later)
    assert final.drain() == 0


def test_packets_from_another_port_are_not_played(cabin):
    cabin.plug_in(8000)
    handset, other = cabin.connect(PCMA), cabin.handset(PCMA, OTHER_HZ)
    deadline = now() + TIMEOUT_S
    while len(cabin.played(8000)) < 4000:
        assert now() < deadline, "the loudspeaker plays nothing"
        handset.listen()
        other.plugin = handset.plugin
        other.speak()
    assert not any(cabin.played(8000))
    cabin.assert_two_way(handset)
    assert other.drain() == 0


def test_hold_stops_the_voice_and_a_new_address_and_codec_get_it_back(cabin):
    cabin.plug_in(16000)
    first = cabin.connect(WIDEBAND)
    cabin.assert_two_way(first)

    assert b"a=recvonly" in cabin.dialog.ask("INVITE", first.sdp("sendonly")).part(SDP).data
    first.drain()
    cabin.plug_in(8000)
    second = cabin.handset(PCMA, OTHER_HZ)
    assert cabin.dialog.ask("INVITE", second.sdp()).status == 200
    cabin.assert_two_way(second)
    assert first.drain() == 0
