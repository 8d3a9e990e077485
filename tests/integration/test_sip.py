# SPDX-License-Identifier: Apache-2.0
"""The SIP plugin's outgoing call, against the scripted peer of rig/sip.py."""
import re

import pytest

from ecall_sim.msd import decode
from rig.daemon import VIN
from rig.sip import (CONTROL, MSD, PACKAGE, PIDF, SDP, SEND_DATA, Part, Peer, ack, control,
                     multipart, sdp)
from sip_steps import CHALLENGE, IDENTITY, connect, crash, fetch_msd, modem_takes_over, start


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_an_ecall_delivers_its_msd_and_is_ended_by_the_psap(rig, peer, transport, host):
    psap = peer(transport, host)
    start(rig, psap)
    invite = crash(rig, psap)
    msd = invite.part(MSD)
    assert invite.uri == "urn:service:sos.ecall.automatic" and invite["To"] == f"<{invite.uri}>"
    assert invite["Call-Info"] == f"<cid:{msd.id}>;purpose={PACKAGE}"
    assert invite["Recv-Info"] == PACKAGE and CONTROL in invite["Accept"]
    assert "Anonymous" in invite["From"] and "Geolocation" not in invite.headers
    assert msd.disposition == "by-reference;handling=optional"
    assert decode(msd.data).vin == VIN

    psap.respond(invite, 180)
    rig.client.wait_state("alerting")
    dialog = psap.accept(invite)
    rig.client.wait_property("MsdStatus", "delivered")
    assert psap.rtp()
    assert dialog.ask("BYE").status == 200
    rig.client.wait_event("call-ended", reason="normal")
    assert not rig.sim.events("setup")


def test_the_settings_reach_the_headers_of_a_manual_ecall(rig, psap):
    cell = "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01"
    instance = "urn:gsma:imei:90420156-025763-0"
    start(rig, psap, Identity=IDENTITY, AccessNetworkInfo=cell, Instance=instance)
    rig.client.call("StartManual")
    invite = psap.expect("INVITE")
    assert invite.uri == "urn:service:sos.ecall.manual"
    assert invite["From"].startswith(f"<{IDENTITY}>;tag=")
    assert invite["P-Access-Network-Info"].replace(" ", "") == cell
    assert invite["Contact"].endswith(f';+sip.instance="<{instance}>"')


def test_a_plain_emergency_call_has_a_position_and_never_an_msd(rig, psap):
    start(rig, psap, {"Position": {"Source": "dbus"}})
    rig.client.call("SetPosition", {"latitude": 48.25, "longitude": 11.75, "trusted": True})
    rig.client.call("StartEmergency", "112")
    invite = psap.expect("INVITE")
    assert invite.uri == "urn:service:sos"
    assert [part.type for part in invite.parts] == [SDP, PIDF]
    assert invite["Geolocation"] == f"<cid:{invite.part(PIDF).id}>"
    assert re.search(rb"48\.250* 11\.750*<", invite.part(PIDF).data)

    dialog = psap.accept(invite)
    dialog.info(control(SEND_DATA))
    assert b'reason="unable"' in psap.expect("INFO").part(CONTROL).data
    assert "48.25" not in rig.daemon.log


@pytest.mark.parametrize("keys, sim, uri", [
    ({}, {}, "sip:123456@127.0.0.1;user=phone"),
    ({}, {"usim": "ecall-and-normal-uri"}, "sip:test@ecall.example"),
    ({"TestUri": "urn:service:test.sos.ecall"}, {}, "urn:service:test.sos.ecall"),
    ({"TestUri": "sip:bench@psap.invalid"}, {"usim": "normal"}, "sip:bench@psap.invalid")])
def test_in_bench_mode_a_crash_calls_the_test_target(rig, psap, keys, sim, uri):
    start(rig, psap, {"General": {"Mode": "bench"}}, sim, **keys)
    invite = crash(rig, psap)
    assert invite.uri == uri
    assert decode(invite.part(MSD).data).test


def test_a_reconfiguration_call_has_its_own_target(rig, psap):
    start(rig, psap, TestUri="sip:test@psap.invalid", ReconfigurationUri="sip:setup@psap.invalid")
    rig.client.call("StartReconfiguration")
    assert psap.expect("INVITE").uri == "sip:setup@psap.invalid"


@pytest.mark.parametrize("uri", ["sip:sos@psap.invalid", "urn:service:%73os",
                                 "sip:t@psap.invalid?Priority=emergency"])
def test_a_usim_cannot_make_a_test_call_an_emergency_call(rig, psap, uri):
    start(rig, psap, sim={"usim": "ecall-and-normal-uri", "test_uri": uri})
    rig.client.call("StartTest")
    rig.client.wait_event("call-ended", reason="refused")
    assert not psap.received


def test_a_test_call_is_not_redirected(rig, psap):
    start(rig, psap)
    rig.client.call("StartTest")
    psap.respond(psap.expect("INVITE"), 302, headers={"Contact": "<urn:service:sos>"})
    assert rig.sim.wait_for("setup").number == "123456"
    assert len(psap.requests("INVITE")) == 1


@pytest.mark.parametrize("status", [380, 407, 503])
def test_a_refusal_goes_to_the_modem_at_once(rig, psap, status):
    start(rig, psap)
    psap.respond(crash(rig, psap), status,
                 headers={"Retry-After": 20, "Proxy-Authenticate": CHALLENGE})
    rig.client.wait_event("call-ended", reason="failed", **{"sip-status": status})
    modem_takes_over(rig)
    assert "sip-proxy" not in rig.client.get("Faults")


@pytest.mark.parametrize("status, delivered", [(486, True), (500, False)])
def test_the_ack_in_a_refusal_counts_only_if_the_psap_is_busy(rig, psap, status, delivered):
    start(rig, psap, sim={"hold": ("alert",)})
    invite = crash(rig, psap)
    psap.respond(invite, status, multipart(ack(invite)))
    modem_takes_over(rig)
    rig.sync()
    assert bool(rig.client.events("msd-delivered")) == delivered


@pytest.mark.parametrize("block", [
    lambda invite: [],
    lambda invite: [control('<ack ref="other@ivs.invalid" received="true"/>')],
    lambda invite: [control(f'<ack ref="{invite.part(MSD).id}" received="false"/>')],
    lambda invite: [Part(CONTROL, ack(invite).data[:-9] + b"\0\xff")],
], ids=["none", "other-id", "negative", "ill-formed"])
def test_a_200_without_a_good_ack_keeps_the_voice_and_fails_the_msd(rig, psap, block):
    start(rig, psap)
    invite = crash(rig, psap)
    dialog = psap.accept(invite, body=multipart(psap.voice(), *block(invite)))
    rig.client.wait_property("MsdStatus", "failed")
    assert psap.rtp()
    fetch_msd(psap, dialog)
    rig.client.wait_property("MsdStatus", "delivered")
    assert not rig.client.events("call-ended")


def test_a_call_survives_an_unreadable_200_and_gets_its_voice_by_re_invite(rig, psap):
    start(rig, psap)
    dialog = psap.accept(crash(rig, psap), body=Part("multipart/mixed;boundary=x", b"\0--y\r\n"))
    rig.client.wait_property("MsdStatus", "failed")
    assert dialog.ask("INVITE", psap.voice()).status == 200
    assert psap.rtp()


@pytest.mark.parametrize("rings", [True, False])
def test_a_late_200_is_acknowledged_and_ended_without_audio(rig, psap, rings):
    rig.add_clock()
    start(rig, psap)
    invite = crash(rig, psap)
    if rings:
        psap.respond(invite, 183, psap.voice())
        rig.client.wait_state("alerting")
    rig.advance(rig.time_left("Ringing" if rings else "EmergRequest") + 0.1)
    modem_takes_over(rig)
    if rings:
        psap.respond(psap.expect("CANCEL"), 200)
    psap.accept(invite)
    assert psap.expect("BYE")["To"].endswith(";tag=psap")
    assert not psap.rtp(timeout=0)
    assert not [each for each in rig.client.events("connected") if each.value["domain"] == "ims"]


def test_of_two_forks_that_answer_only_the_first_stays(rig, psap):
    start(rig, psap)
    invite = crash(rig, psap)
    psap.respond(invite, 180, tag="early")
    dialog = psap.accept(invite, tag="first")
    psap.accept(invite, tag="first")
    psap.accept(invite, tag="second")
    assert psap.expect("BYE")["To"].endswith(";tag=second")
    assert fetch_msd(psap, dialog).message_id == 2
    assert len(psap.requests("BYE")) == 1


def test_each_reliable_response_gets_one_prack(rig, psap):
    start(rig, psap)
    invite = crash(rig, psap)
    assert "100rel" in invite["Supported"]
    for status, rseq, body in ((183, 7, psap.voice()), (180, 8, None)):
        for _ in range(2):
            psap.respond(invite, status, body, {"Require": "100rel", "RSeq": rseq})
        prack = psap.expect("PRACK")
        psap.respond(prack, 200)
        assert prack["RAck"] == f"{rseq} {invite.cseq} INVITE"
    assert not psap.rtp(timeout=0)
    psap.accept(invite, body=multipart(ack(invite)))
    assert psap.rtp()
    assert len(psap.requests("PRACK")) == 2


def test_each_request_gets_a_fresh_msd_whose_200_is_its_delivery(rig, psap):
    start(rig, psap)
    dialog = connect(rig, psap)
    rig.client.call("SetOccupants", 3)
    msd = fetch_msd(psap, dialog)
    assert (msd.message_id, msd.occupants) == (2, 3)
    rig.client.wait_event("msd-delivered", id=2)
    assert fetch_msd(psap, dialog, 469).message_id == 3
    rig.client.wait_event("msd-failed", id=3)
    assert dialog.ask("OPTIONS").status == 200


def test_a_request_that_cannot_be_served_gets_an_action_result(rig, psap):
    start(rig, psap)
    dialog = connect(rig, psap)
    assert dialog.info(Part(CONTROL, b"<\0", "bad@psap.invalid")).status == 200
    assert dialog.ask("INFO", multipart(control(SEND_DATA)), {"Info-Package": "x"}).status == 469
    block = control('<request action="honk"/><request action="send-data" datatype="VEDS"/>')
    assert dialog.info(block).status == 200
    result = psap.expect("INFO").part(CONTROL).data.decode()
    assert f'ref="{block.id}"' in result
    assert re.findall('reason="(.*?)"', result) == ["unsupported", "data-unsupported"]
    assert not rig.client.events("msd-requested")


@pytest.mark.parametrize("method, offers", [("INVITE", True), ("INVITE", False), ("UPDATE", True)])
def test_the_psap_moves_the_voice(rig, peer, psap, method, offers):
    start(rig, psap)
    dialog = connect(rig, psap)
    assert dialog.ask(method, sdp(psap.rtp_port, formats="18")).status == 488
    operator = peer()
    response = (dialog.ask(method, operator.voice()) if offers else
                dialog.ask(method, answer=operator.voice()))
    assert response.status == 200 and b"m=audio" in response.part(SDP).data
    assert operator.rtp()


def test_after_a_kill_in_a_call_the_old_dialog_is_gone_and_the_psap_is_reached(rig, psap):
    with Peer() as placeholder:
        bind = placeholder.address
    start(rig, psap, Bind=bind)
    dialog = psap.accept(crash(rig, psap), body=psap.voice())
    rig.client.wait_property("MsdStatus", "failed")
    rig.sync()
    rig.restart({"Redial": {"Gaps": "50ms"}}, kill=True)
    assert dialog.ask("INVITE", psap.voice()).status == 481
    psap.accept(psap.expect("INVITE"))
    rig.client.wait_property("MsdStatus", "delivered")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_stopping_the_daemon_ends_the_call_without_waiting_for_the_peer(rig, peer, transport):
    psap = peer(transport)
    start(rig, psap)
    dialog = connect(rig, psap)
    rig.daemon.stop()
    assert psap.expect("BYE")["Call-ID"] == dialog.call_id
