# SPDX-License-Identifier: Apache-2.0
"""ecalld as a service: systemd's protocol, reloads, the bus, the log, and wake-ups when idle."""
import re
import subprocess
from xml.etree import ElementTree

import pytest
from jeepney import DBusAddress, new_method_call

from rig import process
from rig.bus import NAME
from rig.client import PATH
from rig.daemon import VIN
from rig.paths import SOURCE_DIR

OTHER_VIN = "WM9VDSVDSYA123456"


def members(root):
    """Every member of our interfaces, with its arguments."""
    return {(interface.get("name"), member.tag, member.get("name"), member.get("type"),
             member.get("access"), *((arg.get("name"), arg.get("type"), arg.get("direction"))
                                     for arg in member.iter("arg")))
            for interface in root.iter("interface") if "ecalld" in interface.get("name")
            for member in interface if member.tag != "annotation"}


def test_the_introspection_xml_is_what_the_daemon_exposes(rig):
    rig.start()
    live = rig.client.request(new_method_call(
        DBusAddress(PATH, NAME, "org.freedesktop.DBus.Introspectable"), "Introspect"))
    shipped = ElementTree.parse(SOURCE_DIR / "dbus" / f"{NAME}.xml").getroot()
    assert members(ElementTree.fromstring(live)) == members(shipped)


def test_the_xml_names_every_event():
    source = "".join(path.read_text() for path in (SOURCE_DIR / "daemon/core").glob("*.c"))
    events = set(re.findall(r'(?:NOTIFY|begin)\(\s*core,\s*"([\w-]+)"', source))
    words = set(re.findall(r"[\w-]+", (SOURCE_DIR / "dbus" / f"{NAME}.xml").read_text()))
    assert len(events) > 20 and not events - words


def test_it_feeds_the_watchdog_and_announces_its_stop(rig):
    rig.daemon.env["WATCHDOG_USEC"] = "100000"
    rig.start()
    rig.daemon.wait_notification("WATCHDOG=1", count=3)
    rig.daemon.stop()
    rig.daemon.wait_notification("STOPPING=1")


def test_a_reload_takes_effect_without_touching_the_modem(rig):
    rig.start()
    rig.daemon.reload({"Vehicle": {"VIN": OTHER_VIN}})
    rig.client.call("ReportCrash")
    assert rig.sim.wait_for("msd").msd.vin == OTHER_VIN
    assert not rig.client.events("modem-lost")


@pytest.mark.parametrize("change, cause", [
    ({"Vehicle": {"VIN": OTHER_VIN, "Catgory": "M1"}}, "Category"),
    ({"Vehicle": {"VIN": OTHER_VIN}, "Modem": {"Plugin": "absent"}}, "not installed"),
])
def test_a_reload_with_a_mistake_keeps_the_old_config(rig, change, cause):
    rig.start()
    good = rig.daemon.config
    rig.daemon.reload(change)
    rig.daemon.wait_log(cause)
    assert rig.client.get("Faults") == ["config"]
    rig.client.call("ReportCrash")
    assert rig.sim.wait_for("msd").msd.vin == VIN

    rig.sim.release()
    rig.daemon.config = good
    rig.daemon.reload({"General": {}})
    rig.client.wait_property("Faults", [], since=rig.mark())


def test_a_reload_waits_for_the_end_of_the_call(rig):
    rig.start()
    rig.client.call("ReportCrash")
    rig.client.wait_state("connected")
    rig.daemon.reload({"General": {"Mode": "bench"}, "Modem": {"Dialect": "telit"}})
    rig.sync()
    assert (rig.client.get("State"), rig.client.get("Mode")) == ("connected", "live")
    assert not rig.client.events("modem-lost")
    rig.sim.release()
    rig.client.wait_property("Mode", "bench")
    rig.client.wait_event("modem-ready", since=rig.client.wait_event("modem-lost"))


def test_a_bad_vin_is_a_fault_and_the_call_goes_out(rig):
    rig.start({"Vehicle": {"VIN": "IOQ"}})
    assert rig.client.get("Faults") == ["config"]
    rig.client.call("ReportCrash")
    assert rig.sim.wait_for("msd").msd.vin == "0" * 17


@pytest.mark.parametrize("change, cause", [
    ({"General": {"Mode": None}}, "Mode"), ({"Modem": {"Plugin": "absent"}}, "not installed"),
])
def test_it_does_not_start_if_it_could_never_call(rig, change, cause):
    rig.daemon.configure(change)
    rig.daemon.start(wait=False)
    assert rig.daemon.wait_exit() == 1 and cause in rig.daemon.log


def test_a_second_daemon_on_the_same_state_is_refused(rig):
    rig.start()
    second = subprocess.run(rig.daemon.command, env=rig.env, capture_output=True, text=True,
                            timeout=30)
    assert second.returncode == 1 and "Another ecalld" in second.stderr


def test_a_crash_calls_without_a_bus_and_the_bus_is_picked_up_later(rig):
    rig.start_sim()
    rig.add_gpio("airbag")
    rig.daemon.configure({"Input airbag": {"Role": "crash", "Line": "airbag"}})
    rig.daemon.start()
    rig.gpio.set("airbag", 1)
    rig.sim.wait_for("msd")
    for _ in range(2):
        rig.bus.start()
        rig.client.wait_state("connected")
        assert rig.client.get("Faults") == []
        rig.bus.stop()
    assert len(rig.sim.calls) == 1


@pytest.mark.parametrize("verbose", [False, True])
def test_no_log_line_or_signal_holds_a_position_a_vin_or_an_msd(rig, verbose):
    rig.daemon.verbose = verbose
    rig.start({"Position": {"Source": "dbus"}})
    rig.client.call("SetPosition", {"latitude": 48.765432, "longitude": 9.123456})
    rig.client.call("ReportCrash")
    raw = rig.sim.wait_for("msd").raw
    rig.client.wait_state("connected")
    rig.daemon.stop()

    seen = rig.daemon.log + repr([record for record in rig.client.records if record.kind != "call"])
    for secret in (VIN, "48.76", "9.1234", "17555555", raw[:12].hex()):
        assert secret.upper() not in seen.upper()
    assert ("dialing" in rig.daemon.log) == verbose


def test_when_idle_it_wakes_only_for_the_watchdog(rig):
    rig.daemon.env["WATCHDOG_USEC"] = "2000000"
    rig.start()
    rig.client.wait_property("SimMode", "ecall-and-normal")
    rig.client.wait_property("Registration", "registered")
    rig.sync()

    def after_watchdog(more):
        rig.daemon.wait_notification("WATCHDOG=1",
                                     rig.daemon.notifications.count("WATCHDOG=1") + more)
        return process.sleeps(rig.daemon.pid)

    # The bus has a five-second tail. A reading may come just before the daemon sleeps again.
    before = after_watchdog(6)
    assert after_watchdog(4) - before <= 4 + 1
