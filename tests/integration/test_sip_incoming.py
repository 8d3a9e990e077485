# SPDX-License-Identifier: Apache-2.0
"""Whose requests the SIP plugin serves: callbacks, the dialog's peer, and strangers."""
import pytest

from rig.sip import PACKAGE, SDP, SEND_DATA, control, multipart
from sip_steps import connect, fetch_msd, finish_call, start

STRANGER = "127.0.0.2"


def settle(psap, contact):
    """Returns once the plugin has dealt with all that came before."""
    assert psap.call(contact).ask("OPTIONS").status == 403


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_callback_during_t9_gets_voice_and_on_request_the_msd(rig, peer, transport):
    psap, operator = peer(transport), peer()
    rig.add_clock()
    start(rig, psap)
    callback = psap.call(finish_call(rig, psap))
    response = callback.ask("INVITE", operator.voice())
    assert (response.status, response["Recv-Info"]) == (200, PACKAGE)
    assert [part.type for part in response.parts] == [SDP]
    assert operator.rtp()
    assert fetch_msd(psap, callback).message_id == 2
    assert psap.call(callback.target).ask("INVITE", operator.voice()).status == 486
    rig.advance(3601)
    assert psap.expect("BYE")["Call-ID"] == callback.call_id


def test_outside_t9_not_even_the_proxy_gets_a_call_or_an_msd(rig, peer, psap):
    rig.add_clock()
    start(rig, psap)
    contact = finish_call(rig, psap)
    rig.advance(3601)
    operator = peer()
    assert psap.call(contact).info(control(SEND_DATA)).status == 403

    cancelled = psap.call(contact)
    cancelled.tell("INVITE", operator.voice())
    cancelled.tell("CANCEL")
    assert cancelled.response("INVITE").status == 487

    caller = psap.call(contact)
    caller.tell("INVITE", operator.voice(), {"Priority": "psap-callback"})
    caller.remote = psap.take("the 100", lambda each: each["Call-ID"] == caller.call_id)["To"]
    branch = caller.branch
    assert caller.info(control(SEND_DATA)).status >= 400
    caller.branch = branch
    refusal = caller.response("INVITE")
    assert (refusal.status, refusal.body) == (480, b"")
    assert not operator.rtp(timeout=0) and not psap.requests("INFO")


def test_a_stranger_who_claims_to_be_the_proxy_gets_no_callback(rig, peer, psap):
    start(rig, psap)
    contact = finish_call(rig, psap)
    stranger = peer(host=STRANGER)
    stranger.call(contact).tell("OPTIONS")
    stranger.address, stranger.contact = f"{psap.address};rport", psap.contact
    stranger.call(contact).tell("INVITE", stranger.voice())
    settle(psap, contact)
    rig.sync()
    assert not rig.client.events("callback") and not stranger.received


def test_a_stranger_who_knows_the_dialog_cannot_touch_it(rig, peer, psap):
    start(rig, psap)
    dialog = connect(rig, psap)
    stranger = peer(host=STRANGER)
    forged = stranger.call(dialog.target)
    forged.local, forged.remote, forged.call_id = dialog.local, dialog.remote, dialog.call_id
    forged.cseq = 1000
    forged.tell("INFO", multipart(control(SEND_DATA)))
    forged.tell("INVITE", stranger.voice())
    forged.tell("BYE")
    assert fetch_msd(psap, dialog).message_id == 2
    assert not stranger.received and not stranger.rtp(timeout=0)


def test_the_peer_of_a_dialog_may_pass_the_proxy_by(rig, peer, psap):
    start(rig, psap)
    far_end = peer(host=STRANGER)
    psap.contact = far_end.contact
    dialog = connect(rig, psap)
    dialog.peer, dialog.send = far_end, far_end.call(dialog.target).send
    assert dialog.ask("BYE").status == 200
