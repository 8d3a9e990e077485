# SPDX-License-Identifier: Apache-2.0
"""The SIP plugin's way to its proxy: ports, connections, TLS, registration and challenges."""
import hashlib
import re
import subprocess

import pytest

from rig.daemon import VIN
from sip_steps import (CHALLENGE, IDENTITY, connect, crash, fetch_msd, finish_call,
                       modem_takes_over, start)

PASSWORD = "open-sesame"
ACCOUNT = {"Identity": IDENTITY, "Register": True, "Password": PASSWORD}


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    for name, subject, signer in (("ca", "ca", None), ("good", "localhost", "ca"),
                                  ("other-name", "psap.invalid", "ca"),
                                  ("self-signed", "localhost", None)):
        path = folder / name
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-subj", f"/CN={subject}", "-addext", f"subjectAltName=DNS:{subject}",
             "-keyout", f"{path}.key", "-out", f"{path}.crt",
             *(["-CA", folder / "ca.crt", "-CAkey", folder / "ca.key"] if signer else [])],
            check=True, capture_output=True)
        path.write_text(path.with_suffix(".key").read_text() + path.with_suffix(".crt").read_text())
    return folder


def start_with_tls(rig, psap, certificates):
    # sofia-sip 1.12.11 never frees a connection's OpenSSL objects.
    (rig.dir / "leaks").write_text("leak:libcrypto.so\nleak:libssl.so\n")
    rig.daemon.env["LSAN_OPTIONS"] = f"suppressions={rig.dir / 'leaks'}"
    start(rig, psap, Proxy=f"sips:localhost:{psap.port}", Bind="127.0.0.1:0",
          CaFile=certificates / "ca.crt")


def wait_fault(rig, name, active=True):
    rig.client.wait_property("Faults", lambda faults: (name in faults) == active)


def is_authorized(request, header):
    def md5(*fields):
        return hashlib.md5(":".join(fields).encode()).hexdigest()

    got = dict(re.findall(r'(\w+)="?([^",]*)', request[header]))
    return got["uri"] == request.uri and got["response"] == md5(
        md5("car", "psap", PASSWORD), "4711", got["nc"], got["cnonce"], "auth",
        md5(request.method, request.uri))


def test_tls_carries_a_call_and_its_callback(rig, peer, certificates):
    psap = peer("tls", certificate=certificates / "good")
    start_with_tls(rig, psap, certificates)
    callback = psap.call(finish_call(rig, psap), psap.received[0].send)
    assert callback.ask("INVITE", psap.voice()).status == 200
    assert fetch_msd(psap, callback).vin == VIN


@pytest.mark.parametrize("name", ["other-name", "self-signed"])
def test_a_bad_certificate_gets_nothing_and_the_modem_takes_over(rig, peer, certificates, name):
    psap = peer("tls", certificate=certificates / name)
    start_with_tls(rig, psap, certificates)
    rig.client.call("ReportCrash")
    rig.client.wait_event("call-ended", reason="failed")
    modem_takes_over(rig)
    wait_fault(rig, "sip-proxy")
    assert not psap.received


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_closed_port_fails_the_attempt_before_any_timer(rig, peer, transport):
    psap = peer(transport)
    start(rig, psap)
    psap.close()
    rig.client.call("ReportCrash")
    rig.client.wait_event("call-ended", reason="failed")
    modem_takes_over(rig)
    wait_fault(rig, "sip-proxy")
    assert not rig.client.events("timer-expired")


def test_a_port_that_is_taken_is_a_fault_and_the_modem_takes_over(rig, psap):
    start(rig, psap, Bind=psap.address)
    wait_fault(rig, "sip-network")
    rig.client.call("ReportCrash")
    modem_takes_over(rig)


def test_a_call_outlives_its_connection_but_not_its_proxy(rig, peer):
    psap = peer("tcp")
    start(rig, psap)
    dialog = connect(rig, psap)
    psap.drop_connections()
    probe = psap.expect("OPTIONS")
    psap.respond(probe, 200)
    dialog.send = probe.send
    assert fetch_msd(psap, dialog).message_id == 2
    psap.close()
    rig.client.wait_event("call-ended", reason="failed")


def test_registration_answers_a_challenge_and_is_refreshed(rig, psap):
    rig.daemon.env.update(TPORT_LOG="1", SOFIA_DEBUG="9")
    start(rig, psap, **ACCOUNT)
    psap.respond(psap.expect("REGISTER"), 423, headers={"Min-Expires": 900})
    psap.respond(psap.expect("REGISTER"), 401, headers={"WWW-Authenticate": CHALLENGE})
    register = psap.expect("REGISTER")
    assert is_authorized(register, "Authorization")
    assert (register["To"], register["Expires"]) == (f"<{IDENTITY}>", "900")
    psap.respond(register, 200, headers={"Contact": f"{register['Contact']};expires=2"})
    assert psap.expect("REGISTER")["Call-ID"] == register["Call-ID"]
    assert not re.search(f"{PASSWORD}|4711|SIP/2.0", rig.daemon.log)


@pytest.mark.parametrize("challenge", [CHALLENGE, 'Basic realm="psap"'])
def test_a_refused_registration_is_a_fault_until_one_succeeds(rig, psap, challenge):
    start(rig, psap, **ACCOUNT)
    for _ in range(1 + (challenge == CHALLENGE)):
        psap.respond(psap.expect("REGISTER"), 401, headers={"WWW-Authenticate": challenge})
    wait_fault(rig, "sip-registration")
    psap.respond(psap.expect("REGISTER"), 200)
    wait_fault(rig, "sip-registration", False)
    assert not any("Basic" in each["Authorization"] for each in psap.received)


def test_a_call_waits_for_no_registration_and_answers_its_own_challenge(rig, psap):
    start(rig, psap, **ACCOUNT)
    first = crash(rig, psap)
    psap.respond(first, 407, headers={"Proxy-Authenticate": CHALLENGE})
    invite = psap.expect("INVITE")
    assert is_authorized(invite, "Proxy-Authorization")
    assert (invite["To"], invite.cseq) == (first["To"], first.cseq + 1)
    psap.accept(invite)
    rig.client.wait_property("MsdStatus", "delivered")


def test_a_reload_frees_the_port_and_calls_go_to_the_new_proxy(rig, peer, psap):
    start(rig, psap, **ACCOUNT)
    bind = re.findall(r"@([^;]*)", psap.expect("REGISTER").contact)[0]
    other = peer()
    rig.daemon.reload({"Sip": {"Proxy": other.uri, "Bind": bind}})
    assert bind in other.expect("REGISTER").contact
    connect(rig, other)


def test_a_registration_is_renewed_when_its_connection_is_lost(rig, peer):
    psap = peer("tcp")
    start(rig, psap, **ACCOUNT)
    psap.respond(psap.expect("REGISTER"), 200)
    rig.daemon.wait_log("sip: registered")
    psap.drop_connections()
    psap.expect("REGISTER")
