# SPDX-License-Identifier: Apache-2.0
"""A crash becomes a call whatever the AT port does."""
import os
import random

import pytest

from rig.client import BusError

REDIAL = {"Redial": {"Gaps": "50ms"}}
WATCHFUL = {"Modem": {"HealthCheck": "100ms", "CommandTimeout": "500ms"}, **REDIAL}
# So long that only overtaking can get a dial out while the test waits.
PATIENT = {"Modem": {"CommandTimeout": "60s"}}


def expect_ecall(rig, since=None):
    assert rig.sim.wait_for("setup", since=since).category == 0x40
    assert rig.sim.wait_for("msd", since=since).msd.automatic
    rig.client.wait_property("MsdStatus", "delivered", since=since)


def test_a_crash_waits_for_a_port_that_has_vanished(rig):
    rig.start()
    rig.sim.unplug()
    rig.client.wait_property("Ready", False)
    rig.client.call("ReportCrash")
    rig.sim.replug()
    expect_ecall(rig)


@pytest.mark.parametrize("delay", ["alert", "msd-transfer"])
def test_a_call_that_dies_with_the_port_is_placed_again(rig, delay):
    rig.start(REDIAL)
    rig.sim.hold(delay)
    rig.client.call("ReportCrash")
    rig.sim.wait_for("held")
    rig.sim.unplug()
    lost = rig.client.wait_event("modem-lost")
    rig.sim.resume()
    rig.sim.replug()
    expect_ecall(rig, lost)


@pytest.mark.parametrize("dialect", ["telit", "huawei", "simcom"])
def test_a_call_that_outlives_the_port_is_adopted(rig, dialect):
    rig.start(REDIAL, dialect=dialect)
    rig.client.call("ReportCrash")
    rig.client.wait_event("connected")
    rig.sim.unplug(keep_call=True)
    rig.client.wait_event("modem-lost")
    rig.sim.replug()
    rig.client.wait_event("adopted")
    rig.sync()
    assert (len(rig.sim.events("setup")), rig.sim.events("release")) == (1, [])


def test_noise_and_endless_lines_do_not_cost_the_call(rig):
    rig.start()
    noise = random.Random(1)
    for _ in range(16):
        rig.sim.inject(noise.randbytes(1024) + b"\0" * 512 + b'"' + b"x" * 30000)
        rig.sync()
    rig.client.call("ReportCrash")
    expect_ecall(rig)


@pytest.mark.parametrize("command, options", [
    (r"\+CRSM", {}),
    (r"\+COPS=0", {"dialect": "cinterion", "usim": "ecall-only"}),
])
def test_a_dial_overtakes_a_hung_command(rig, command, options):
    rig.start_sim(**options).ignore(command)
    rig.start({**PATIENT, "Timers": {"Registration": "100ms"}})
    if options:
        rig.client.wait_property("Registration", "ecall-inactive")
    else:
        rig.sim.wait_command(command)
    rig.client.call("ReportCrash")
    expect_ecall(rig)
    assert rig.sim.wait_command(command).time < rig.sim.wait_for("setup").time


def test_a_late_reply_is_not_taken_for_the_dials(rig):
    rig.start_sim().delay(r"\+CRSM", times=1)
    rig.sim.hold("delayed-command")
    rig.start(PATIENT)
    held = rig.sim.wait_for("held")
    rig.client.call("ReportCrash")
    rig.sim.wait_for("command", lambda event: "CMEE?" in event.text, since=held, count=2)
    rig.sim.resume()
    expect_ecall(rig)
    assert not rig.client.events("degraded")


@pytest.mark.parametrize("fault", ["go_silent", "stop_reading"])
def test_a_deaf_modem_is_lost_and_gets_the_call_when_it_is_back(rig, fault):
    rig.start(WATCHFUL)
    getattr(rig.sim, fault)()
    rig.client.wait_property("Ready", False)
    rig.client.call("ReportCrash")
    rig.sim.clear_faults()
    expect_ecall(rig)


def test_a_modem_that_falls_silent_under_the_dial_is_dialled_again(rig):
    rig.start({"Modem": {"CommandTimeout": "500ms"}, **REDIAL})
    rig.sync()
    rig.sim.go_silent()
    rig.client.call("ReportCrash")
    rig.client.wait_event("modem-lost")
    rig.sim.clear_faults()
    expect_ecall(rig)


@pytest.mark.parametrize("dialect", ["telit", "huawei", "cinterion"])
def test_a_reboot_that_keeps_the_port_is_noticed(rig, dialect):
    rig.start(WATCHFUL, dialect=dialect, reset_unplugs=False)
    rig.sim.reset()
    rig.client.wait_event("modem-ready", since=rig.client.wait_event("modem-lost"))
    rig.client.call("ReportCrash")
    expect_ecall(rig)


def test_a_prompt_that_an_earlier_daemon_left_open_swallows_nothing(rig):
    rig.start_sim()
    port = os.open(rig.sim.device, os.O_RDWR | os.O_NOCTTY)
    os.write(port, b"AT#MSDSEND\r0324")
    rig.sim.wait_command("MSDSEND")
    os.close(port)
    rig.start(PATIENT)
    rig.client.call("ReportCrash")
    expect_ecall(rig)


@pytest.mark.parametrize("options", [{"usim": "absent"}, {"usim": "locked"},
                                     {"usim_busy": True, "delays": {"usim-busy": "1h"}}])
def test_the_card_never_holds_up_the_call(rig, options):
    rig.start({"Timers": {"Registration": "100ms"}}, **options)
    rig.client.call("ReportCrash")
    expect_ecall(rig)


def test_text_from_the_bus_adds_nothing_to_a_command(rig):
    rig.start(dialect="voice")
    for number in ("112;+CFUN=0", "112\rAT+CFUN=0", '112",1'):
        with pytest.raises(BusError, match="InvalidArgument"):
            rig.client.call("StartEmergency", number)
    rig.sync()
    assert not rig.sim.commands("CFUN|ATD")


def test_text_from_the_config_adds_nothing_to_a_command(rig):
    rig.start({"Numbers": {"Test": "1;+CFUN=0"}}, dialect="voice")
    rig.client.wait_property("SimMode", "ecall-and-normal")
    rig.client.call("StartTest")
    rig.sim.wait_for("setup")
    assert rig.sim.commands("CFUN|ATD") == ["ATD123456;"]


def test_text_from_the_usim_adds_nothing_to_a_command(rig):
    rig.start(dialect="voice", test_number="*21*5550100#")
    rig.client.wait_property("SimMode", "ecall-and-normal")
    rig.sync()
    try:
        rig.client.call("StartTest")
        rig.client.wait_event("gave-up", reason="no-number")
    except BusError as error:  # if the card has been read to its end already
        assert error.name.endswith("NoNumber")
    assert not rig.sim.commands("ATD")


def test_the_log_never_holds_the_msd(rig):
    rig.start(dialect="huawei")
    rig.client.call("ReportCrash")
    expect_ecall(rig)
    rig.daemon.wait_log("ECLMSD")
    assert rig.sim.wait_for("msd").raw[:8].hex() not in rig.daemon.log.lower()
