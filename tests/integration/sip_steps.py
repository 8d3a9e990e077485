# SPDX-License-Identifier: Apache-2.0
"""What the tests of the SIP plugin do again and again, with a Peer of rig/sip.py."""
from ecall_sim.msd import decode
from rig.sip import MSD, PACKAGE, SEND_DATA, control

IDENTITY = "sip:car@ivs.invalid"
CHALLENGE = 'Digest realm="psap", nonce="4711", qop="auth", algorithm=MD5'
AUTOMATIC = 0x40


def start(rig, psap, config=None, sim=None, **keys):
    rig.start({"Sip": {"Proxy": psap.uri, "AudioDevice": "null", **keys}, **(config or {})},
              **(sim or {}))


def crash(rig, psap):
    rig.client.call("ReportCrash")
    return psap.expect("INVITE")


def connect(rig, psap):
    dialog = psap.accept(crash(rig, psap))
    rig.client.wait_event("connected", domain="ims")
    return dialog


def finish_call(rig, psap):
    """Leaves T9 running, and gives the vehicle's Contact."""
    dialog = connect(rig, psap)
    assert dialog.ask("BYE").status == 200
    rig.client.wait_event("call-ended", reason="normal")
    return dialog.target


def fetch_msd(psap, dialog, status=200):
    assert dialog.info(control(SEND_DATA)).status == 200
    info = psap.expect("INFO")
    psap.respond(info, status)
    assert info["Info-Package"] == PACKAGE
    assert f"<cid:{info.part(MSD).id}>" in info["Call-Info"]
    return decode(info.part(MSD).data)


def modem_takes_over(rig):
    assert rig.sim.wait_for("setup").category == AUTOMATIC
