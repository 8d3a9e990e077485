# SPDX-License-Identifier: Apache-2.0
"""A restart of the daemon or the machine loses nothing and causes no second call."""
import re
import time

import pytest

from rig.clock import HOUR, MINUTE

SLOW = {"Timers": {"T1": "10min", "Registration": "10min"}, "Redial": {"Gaps": "10min"},
        "Position": {"Source": "dbus", "Clock": "system"}}
HOLDS = {"registering": "register", "dialing": "alert", "alerting": "answer",
         "transferring-msd": "msd-transfer"}


def bring_to(rig, state):
    rig.client.call("SetPosition", {"latitude": 48.5, "longitude": 9.25})
    if state in HOLDS:
        rig.sim.hold(HOLDS[state])
    if state == "redial-wait":
        rig.sim.set(cs_attempts="17;answer")
    rig.client.call("StartManual")
    if state != "countdown":
        rig.advance(10 * MINUTE)
    if state == "callback-wait":
        rig.client.wait_state("connected")
        rig.sim.release()
    rig.client.wait_state(state)
    if state in ("dialing", "transferring-msd"):
        rig.sim.wait_for("held")
    rig.sync()


@pytest.mark.parametrize("state", ["countdown", "registering", "dialing", "alerting",
                                   "transferring-msd", "connected", "redial-wait", "callback-wait"])
@pytest.mark.parametrize("dialect", ["telit", "huawei", "cinterion"])
def test_a_kill_in_any_state_loses_nothing_and_causes_no_second_call(rig, dialect, state):
    rig.add_clock()
    silent = {"usim": "ecall-only", "hold": ("register",)} if state == "registering" else {}
    rig.start_sim(dialect=dialect, **silent)
    rig.start({**SLOW, "Modem": {"Inactivity": "host" if state == "registering" else "auto"}})
    if state == "registering" and dialect != "cinterion":
        rig.client.wait_event("modem-lost")
        rig.client.wait_event("modem-ready", since=rig.client.events("modem-lost")[0])
    rig.client.wait_property("SimMode", lambda mode: mode != "unknown", since=rig.mark())
    before = int(time.time())
    bring_to(rig, state)
    after = time.time()
    timers = {name: deadline for name, deadline in rig.client.get("Timers").items()
              if name in ("T1", "T2", "T9", "Redial")}

    rig.restart(kill=True)
    rig.client.wait_state(*{state, "connected" if state == "transferring-msd" else state})
    assert timers.items() <= rig.client.get("Timers").items()
    rig.sim.resume()
    if state in ("countdown", "redial-wait"):
        rig.advance(10 * MINUTE)
    if state == "callback-wait":
        rig.sim.callback()
    rig.client.wait_property("MsdStatus", "delivered")
    rig.client.wait_state("connected", since=rig.mark())
    rig.sync()
    rig.sim.request_msd()
    rig.sim.wait_for("msd", count=2)

    first, second = rig.sim.msds()
    assert (first.message_id, second.message_id) == (1, 2)
    assert before <= first.timestamp == second.timestamp <= after
    assert first.position == second.position == (48.5, 9.25)
    rig.advance(20 * MINUTE)
    assert [setup.category for setup in rig.sim.events("setup")] == [0x20] * (
        1 + (state == "redial-wait"))
    assert not rig.sim.events("release", by="ecalld")


def test_a_kill_while_idle_causes_no_call(rig):
    rig.start()
    rig.restart(kill=True)
    rig.sync()
    assert rig.client.get("State") == "idle" and not rig.sim.events("setup")


def test_a_stop_leaves_the_call_up(rig):
    rig.start()
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.restart()
    rig.client.wait_state("connected")
    assert not rig.sim.events("release") and len(rig.sim.events("setup")) == 1


def test_a_live_emergency_call_is_adopted_even_if_the_state_is_gone(rig):
    rig.start()
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.daemon.kill()
    for path in rig.daemon.state_dir.iterdir():
        path.unlink()
    rig.start()
    rig.client.call("StartManual")
    rig.sync()
    assert rig.client.get("State") == "connected"
    assert not rig.sim.events("release") and len(rig.sim.events("setup")) == 1


def test_a_call_that_a_power_cut_ended_is_placed_again(rig):
    rig.add_clock()
    rig.start()
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.daemon.stop()
    rig.sim.power_off()
    (rig.daemon.state_dir / "state.recent").write_bytes(bytes(300))
    rig.clock.reboot()
    rig.sim.power_on()
    rig.start({"Redial": {"Gaps": "10ms"}})
    assert rig.sim.wait_for("setup", count=2).category == 0x40
    assert rig.client.get("Faults") == []


@pytest.mark.parametrize("damage", [
    lambda text: text[:len(text) // 2], lambda text: b"", lambda text: bytes(100_000),
    lambda text: re.sub(rb"Sequence=\d", b"Sequence=9", text),
], ids=["cut", "empty", "zeros", "changed"])
def test_a_damaged_state_file_is_a_fault_and_the_next_crash_calls(rig, damage):
    rig.start()
    rig.daemon.stop()
    for path in rig.daemon.state_dir.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    rig.start()
    assert rig.client.get("Faults") == ["state-damaged"]
    rig.client.call("ReportCrash")
    rig.sim.wait_for("msd")
    assert rig.client.get("Faults") == []


def test_the_position_is_stored_only_during_an_incident(rig):
    def stored():
        rig.restart()
        return b"".join(path.read_bytes() for path in rig.daemon.state_dir.glob("state*")
                        if path.suffix != ".new")

    latitude_mas = str(48 * 3_600_000).encode()
    rig.add_clock()
    rig.start(SLOW)
    rig.client.call("SetPosition", {"latitude": 48, "longitude": 9})
    assert latitude_mas not in stored()
    rig.client.call("SetPosition", {"latitude": 48, "longitude": 9})
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.sim.release()
    rig.client.wait_state("callback-wait")
    assert latitude_mas in stored()
    rig.advance(HOUR)
    assert latitude_mas not in stored()
