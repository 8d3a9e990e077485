# SPDX-License-Identifier: Apache-2.0
"""The QMI plugin beside other clients, and after the loss of the proxy, the modem or the daemon."""
import re
import signal
import struct
from pathlib import Path

import pytest

from qmi_steps import (CALL_STATUS, NO_REDIAL, assert_one_call_is_up, assert_the_end_is_heard,
                       connect, start)

QUICK_REDIAL = {"Redial": {"Gaps": "50ms"}, "Timers": {"Takeover": "100ms"}}
SERVICES = ("VOICE", "NAS", "UIM", "DMS")


def test_another_clients_indication_is_ignored(rig):
    start(rig)
    connect(rig)
    [ours] = rig.sim.qmi_clients("VOICE")
    tlvs = b"\x01\x08\x00" + bytes([1, rig.sim.calls[0].id, 9, 0x0C, 1, 3, 0, 0])
    for client in (ours + 1, ours):
        assert_one_call_is_up(rig)
        rig.sim.inject(struct.pack("<BHBBBBHHH", 1, 12 + len(tlvs), 0x80, 9, client, 4, 0,
                                   CALL_STATUS, len(tlvs)) + tlvs)
    rig.client.wait_event("call-ended")


def test_it_shares_the_proxy_and_leaves_only_the_other_clients_id(rig):
    rig.start_sim(dialect="qmi")
    rig.add_proxy("qmi")
    qmicli = ["qmicli", "-p", "--device-open-qmi", "-d", rig.sim.device, "--nas-get-system-info",
              "--client-no-release-cid"]
    rig.run(qmicli)
    [other] = rig.sim.qmi_clients("NAS")
    rig.start()
    connect(rig)
    rig.run([*qmicli, f"--client-cid={other}"])
    assert_one_call_is_up(rig)
    rig.daemon.stop()
    rig.sim.wait_for("line", message="Release CID", count=len(SERVICES))
    assert [list(rig.sim.qmi_clients(service)) for service in SERVICES] == [[], [other], [], []]
    assert not rig.sim.commands("CTL Sync")
    assert not rig.sim.events("release")


def test_the_call_outlives_the_proxy_and_the_new_one_can_be_stopped(rig):
    rig.start_sim(dialect="qmi")
    rig.add_proxy("qmi")
    rig.start(NO_REDIAL)
    connect(rig)
    rig.proxy.kill()
    rig.client.wait_event("adopted")
    assert_one_call_is_up(rig)
    assert_the_end_is_heard(rig)

    statuses = [Path(f"/proc/{pid}/status").read_text() for pid in rig.namespace.members()]
    [status] = [status for status in statuses if "qmi-proxy" in status]
    assert not int(re.search(r"SigBlk:\s*(\w+)", status)[1], 16) & 1 << signal.SIGTERM - 1


def test_the_call_outlives_the_daemon(rig):
    start(rig)
    connect(rig)
    rig.restart(kill=True)
    rig.client.wait_state("connected", since=rig.mark())
    assert_one_call_is_up(rig)
    assert rig.client.get("CallType") == "automatic"
    assert_the_end_is_heard(rig)


@pytest.mark.parametrize("dialect", ["qmi", "mbim"])
def test_the_client_ids_that_killed_daemons_have_left_are_taken_back(rig, dialect):
    start(rig, dialect=dialect, qmi_client_ids=2)
    capabilities = rig.client.get("Capabilities")
    rig.restart(kill=True)
    assert not rig.sim.commands("Release CID")
    for _ in range(2):
        rig.restart(kill=True)
    assert rig.client.get("Capabilities") == capabilities
    connect(rig)
    assert not rig.sim.commands("CTL Sync")


def test_the_search_for_a_client_id_to_take_back_ends_in_a_fault(rig):
    rig.start_sim(dialect="qmi")
    rig.sim.refuse("Allocate CID VOICE", 5)
    rig.start({"Modem": {"HealthCheck": "50ms"}}, ready=False)
    rig.client.wait_property("Faults", lambda faults: "modem-cannot-call" in faults)
    rig.sim.wait_for("command", message="Allocate CID", count=2, since=rig.mark())
    assert len(rig.sim.commands("Release CID VOICE")) == 254


def test_no_client_id_is_taken_from_a_shared_port(rig):
    rig.start_sim(dialect="qmi", qmi_client_ids=1)
    rig.add_proxy("qmi")
    rig.start()
    rig.daemon.kill()
    rig.start(ready=False)
    rig.daemon.wait_log("no QMI VOICE client id left")
    assert not rig.sim.commands("Release CID")


@pytest.mark.parametrize("moment", ["before the trigger", "while dialling", "during the call"])
def test_the_ecall_goes_on_when_the_modem_returns(rig, moment):
    start(rig, QUICK_REDIAL)
    if moment == "while dialling":
        rig.sim.ignore("Dial Call")
        rig.client.call("ReportCrash")
        rig.sim.wait_command("Dial Call")
    elif moment == "during the call":
        connect(rig)
    rig.sim.unplug()
    rig.client.wait_event("modem-lost")
    if moment == "before the trigger":
        rig.client.call("ReportCrash")
    rig.sim.clear_faults()
    since = rig.mark()
    rig.sim.replug()
    rig.client.wait_event("modem-ready", since=since)
    rig.client.wait_event("adopted" if rig.sim.events("setup", lambda setup: setup.time < since)
                          and not rig.sim.events("release") else "connected", since=since)
    rig.sync()
    assert [(call.type, call.state) for call in rig.sim.calls] == [("automatic", "active")]
    assert rig.sim.wait_for("msd")


def test_a_reset_that_keeps_the_port_is_noticed(rig):
    start(rig, reset_unplugs=False)
    rig.sim.reset()
    rig.client.wait_event("modem-lost")
    connect(rig)


def test_a_silent_modem_is_lost_and_found_again(rig):
    start(rig, {"Modem": {"HealthCheck": "100ms", "CommandTimeout": "500ms"}})
    rig.sim.go_silent()
    rig.client.wait_event("modem-lost")
    rig.sim.clear_faults()
    connect(rig)
