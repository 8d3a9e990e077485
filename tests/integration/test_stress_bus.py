# SPDX-License-Identifier: Apache-2.0
"""A crash dials whatever the bus, its clients and the reader of the log do."""
import contextlib
import re

import pytest
from jeepney import DBusAddress, new_method_call
from jeepney.bus_messages import message_bus

from rig.bus import NAME
from rig.client import PATH, BusError, get_all, method_call
from rig.crash import crash, expect_ecall, start_vehicle
from rig.flood import BusFlood, Caller, packed
from rig.process import stopped

POSITION = {"latitude": 48.5, "longitude": 9.25}
NEW_FAULTS = [method_call("SetFault", f"fault-{number}", active)
              for number in range(200) for active in (True, False)]
REFUSED = method_call("StartEmergency", "5")
FLOODS = {
    "property reads": [get_all()],
    "introspection": [new_method_call(
        DBusAddress(PATH, NAME, "org.freedesktop.DBus.Introspectable"), "Introspect")],
    "positions": [method_call("SetPosition", POSITION)],
    "large arguments": [method_call("SetPosition", {**POSITION, "padding": bytes(1 << 16)}),
                        method_call("StartEmergency", "1" * (1 << 16))],
    "new faults": NEW_FAULTS,
    "refused triggers and the log": [REFUSED] * 20 + [method_call("GetLog")],
    "countdowns": [method_call("StartManual"), method_call("Cancel")],
    "everything else": [method_call("SetIgnition", True), method_call("SetOccupants", 1),
                        method_call("RunSelfTest"), method_call("SetIgnition", False),
                        method_call("SetOccupants", 2), method_call("GetMsd")],
}
CONFIG = {"Position": {"Source": "dbus"}, "Timers": {"T1": "1min"}}


@pytest.mark.parametrize("calls", FLOODS)
def test_a_crash_dials_during_a_flood_of(rig, calls):
    start_vehicle(rig, CONFIG)
    connection = rig.client.request(message_bus.GetNameOwner(NAME))
    with BusFlood(rig.bus.address, FLOODS[calls]) as flood:
        flood.wait(200)
        crash(rig)
        assert flood.running
    rig.client.wait_state("connected")
    assert rig.client.request(message_bus.GetNameOwner(NAME)) == connection


def test_a_crash_report_gets_through_another_clients_flood(rig):
    start_vehicle(rig)
    with BusFlood(rig.bus.address, FLOODS["introspection"]) as flood:
        flood.wait(200)
        rig.client.call("ReportCrash")
        expect_ecall(rig)
        assert flood.running


def test_a_modem_that_appears_during_a_flood_is_set_up_and_dialled(rig):
    start_vehicle(rig, dialect="mbim")
    rig.sim.unplug()
    rig.client.wait_event("modem-lost")
    with BusFlood(rig.bus.address, FLOODS["introspection"]) as flood:
        flood.wait(200)
        rig.sim.replug()
        crash(rig)
        assert flood.running


def test_a_crash_goes_out_over_sip_during_a_flood(rig, psap):
    start_vehicle(rig, {"Sip": {"Proxy": psap.uri, "AudioDevice": "null"}})
    with BusFlood(rig.bus.address, FLOODS["introspection"]) as flood:
        flood.wait(200)
        rig.gpio.set("airbag", 1)
        psap.accept(psap.expect("INVITE"))
        assert psap.rtp() and flood.running


def test_what_an_unknown_key_holds_is_bounded_and_never_costs_the_call(rig):
    rig.start(CONFIG)
    rig.client.call("SetPosition", {**POSITION, "bytes": bytes(1 << 20),
                                    "nested": ("a(sv)", [("a", ("ai", [1, 2]))] * 10)})
    with pytest.raises(BusError, match="InvalidArgument"):
        rig.client.call("SetPosition", {**POSITION, "many": ("as", [""] * 2000)})
    rig.daemon.reload({"MSD": {"AdditionalData": "euroncap"}})
    rig.client.call("ReportCrash", {"many": ("as", [""] * 2000)})
    expect_ecall(rig)
    rig.daemon.wait_log("no additional data: the dictionary")


def test_an_overlong_name_is_not_echoed(rig):
    rig.start()
    with pytest.raises(BusError) as refusal:
        rig.client.request(get_all("a." + "b" * 10_000))
    assert len(refusal.value.message) < 100


@contextlib.contextmanager
def crash_behind_a_deaf_client(rig, refusals=0):
    """What waits for that client counts against the daemon, so the bus stops reading from it."""
    rig.bus.limits = {"max_incoming_bytes": 100_000}
    start_vehicle(rig)
    with contextlib.closing(Caller(rig.bus.address)) as deaf:
        deaf.send([packed(REFUSED, reply=False)] * 200 + [packed(method_call("GetLog"))] * 100)
        deaf.send([packed(REFUSED, reply=False)] * refusals)
        deaf.send([packed(method_call("ReportCrash"), reply=False)])
        expect_ecall(rig)
        yield


def test_a_client_that_never_reads_costs_neither_the_call_nor_the_other_clients(rig):
    with crash_behind_a_deaf_client(rig):
        rig.daemon.wait_log("Fault bus has cleared")
        assert rig.client.get("State") == "connected"


def test_clients_catch_up_with_what_a_congested_bus_was_not_told(rig):
    with crash_behind_a_deaf_client(rig, refusals=600):
        pass
    rig.client.wait_property("CallType", "automatic")


def test_a_crash_dials_while_the_bus_is_stopped(rig):
    start_vehicle(rig)
    with stopped(rig.bus.pid):
        crash(rig)
    rig.client.wait_state("connected")


def test_a_daemon_that_starts_on_a_stopped_bus_dials(rig):
    start_vehicle(rig)
    rig.daemon.stop()
    with stopped(rig.bus.pid):
        rig.daemon.start(wait=False)
        crash(rig)
    rig.client.wait_state("connected")


def test_a_crash_dials_while_nobody_reads_the_log(rig):
    start_vehicle(rig, verbose=True)
    rig.daemon.log_is_read.clear()
    # Each is a line of 60 bytes, and a pipe holds 64 KiB.
    with BusFlood(rig.bus.address, [REFUSED], count=2000) as flood:
        flood.wait(2000)
    crash(rig)


def test_a_flood_of_faults_does_not_flood_the_journal(rig):
    start_vehicle(rig)
    with BusFlood(rig.bus.address, NEW_FAULTS) as flood:
        rig.daemon.wait_log(r"\d+ lines were dropped")
        flood.wait(2000)
    assert len(re.findall("Fault fault-", rig.daemon.log)) < 600
