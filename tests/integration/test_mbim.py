# SPDX-License-Identifier: Apache-2.0
"""An MBIM modem places the eCall by the best route that it has."""
import contextlib
import os
import shutil
import struct
from pathlib import Path

import pytest

REDIAL = {"Redial": {"Gaps": "50ms"}}
IMPATIENT = {"CommandTimeout": "500ms"}
QMI, AT_PORT, TUNNEL = "QMI over MBIM", "AT port", "Fibocom AT tunnel"
MODEMS = {
    QMI: {"dialect": "mbim"},
    AT_PORT: {"dialect": "mbim-data", "at_device": True},
    **{f"{vendor} AT tunnel": {"dialect": f"mbim-{vendor.lower()}"}
       for vendor in ("Quectel", "Fibocom", "Compal", "Intel")},
}
COMMAND_DONE, FUNCTION_ERROR, INDICATION = 0x80000003, 0x80000004, 0x80000007

each_kind_of_route = pytest.mark.parametrize("route", [QMI, AT_PORT, TUNNEL])
each_shared_route = pytest.mark.parametrize("route", [QMI, TUNNEL])


def plug_in(rig, **options):
    """The AT side speaks a dialect that takes an MSD without a prompt."""
    rig.start_sim(**{"at_dialect": "huawei", **options})
    if options.get("at_device"):
        rig.daemon.configure({"Modem": {"AtDevice": rig.sim.at_device}})
    return rig.sim


def start(rig, route, config=None, proxy=False, **options):
    plug_in(rig, **MODEMS[route], **options)
    if proxy:
        rig.add_proxy("mbim")
    rig.start(config)
    assert last_route(rig) == route


def last_route(rig):
    rig.daemon.wait_log("Route to the MBIM modem")
    return rig.daemon.log.rpartition("Route to the MBIM modem: ")[2].partition("\n")[0]


def expect_route(rig, route):
    rig.daemon.wait_log(f"Route to the MBIM modem: {route}$")


def expect_ecall(rig, since=None):
    assert rig.sim.wait_for("setup", since=since).category == 0x40
    assert rig.sim.wait_for("msd", since=since).msd.automatic
    rig.client.wait_event("connected", since=since)


def crash(rig):
    rig.client.call("ReportCrash")
    expect_ecall(rig)


def handles_on_the_device(rig):
    targets = []
    for link in Path(f"/proc/{rig.daemon.pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            targets.append(os.readlink(link))
    return targets.count(os.path.realpath(rig.dir / "modem"))


def frame(kind, body, transaction=0x7000):
    return struct.pack("<III", kind, 12 + len(body), transaction) + body


@pytest.mark.parametrize("route", MODEMS)
def test_each_route_carries_an_ecall_and_only_a_tunnel_is_degraded(rig, route):
    start(rig, route, mbim_fragment_bytes=64)
    is_tunnel = route.endswith("tunnel")
    capabilities = rig.client.get("Capabilities")
    assert ("degraded" in capabilities, "msd-status" in capabilities) == (is_tunnel, not is_tunnel)
    assert handles_on_the_device(rig) == (route != AT_PORT)
    crash(rig)
    if not is_tunnel:
        rig.client.wait_property("MsdStatus", "delivered")
    rig.sim.release()
    rig.client.wait_event("call-ended")


@pytest.mark.parametrize("dialect, route", [("mbim", QMI), ("mbim-intel", AT_PORT)])
def test_an_at_port_ranks_below_qmi_and_above_a_tunnel(rig, dialect, route):
    plug_in(rig, dialect=dialect, at_device=True)
    rig.start()
    expect_route(rig, route)
    assert rig.daemon.log.count("Route to") == 1


def test_qmi_without_voice_gives_way_to_the_at_port(rig):
    plug_in(rig, dialect="mbim", qmi_voice=False, at_device=True)
    rig.start()
    expect_route(rig, AT_PORT)
    crash(rig)
    assert not any("modem-cannot-call" in faults for faults in rig.client.values("Faults"))
    assert handles_on_the_device(rig) == 0


@pytest.mark.parametrize("options, cause", [
    ({"dialect": "mbim-data"}, "neither QMI nor an AT tunnel.*Set AtDevice"),
    ({"dialect": "mbim", "qmi_voice": False}, "no QMI VOICE service"),
])
def test_a_data_modem_is_a_fault_until_one_that_can_call_replaces_it(rig, options, cause):
    rig.start(ready=False, **options)
    rig.client.wait_property("Faults", lambda faults: "modem-cannot-call" in faults)
    rig.daemon.wait_log(cause)
    assert not rig.client.get("Ready")
    assert handles_on_the_device(rig) == 1
    rig.client.call("ReportCrash")
    rig.sim.close()
    del rig.sim
    plug_in(rig, **MODEMS[TUNNEL])
    expect_ecall(rig)
    assert "modem-cannot-call" not in rig.client.get("Faults")


def test_a_voice_service_that_starts_late_gets_the_waiting_call(rig):
    plug_in(rig, **MODEMS[QMI]).refuse("Allocate CID", 31)
    rig.start({"Modem": {"HealthCheck": "100ms"}}, ready=False)
    rig.client.wait_property("Faults", lambda faults: "modem-cannot-call" in faults)
    rig.client.call("ReportCrash")
    rig.sim.clear_faults()
    expect_ecall(rig)
    assert "modem-cannot-call" not in rig.client.get("Faults")


def test_the_port_is_not_opened_while_libqmi_still_closes_it(rig):
    start(rig, QMI)
    rig.sim.delay("MBIM Close", 0.3)
    since = rig.mark()
    rig.daemon.reload({"Modem": {"HealthCheck": "2min"}})
    closed = rig.sim.wait_for("line", service="MBIM", message="Close", since=since)
    opened = rig.sim.wait_for("command", service="MBIM", message="Open", since=since)
    assert opened.time > closed.time


def test_the_route_is_chosen_again_for_another_modem(rig):
    start(rig, TUNNEL, {"Modem": {"CommandTimeout": "60s"}})
    rig.sim.close()
    del rig.sim
    plug_in(rig, **MODEMS[QMI])
    expect_route(rig, QMI)
    crash(rig)
    assert "degraded" not in rig.client.get("Capabilities")


def test_a_missing_at_port_gives_way_to_the_tunnel(rig):
    plug_in(rig, **MODEMS[TUNNEL])
    rig.start({"Modem": {"AtDevice": rig.dir / "nothing", **IMPATIENT}})
    expect_route(rig, TUNNEL)
    crash(rig)


@pytest.mark.parametrize("dead", ["MBIM Open", "^CTL"])
def test_the_at_port_takes_the_call_when_mbim_or_its_qmi_is_dead(rig, dead):
    plug_in(rig, dialect="mbim", at_device=True).refuse(dead)
    rig.start({"Modem": IMPATIENT})
    expect_route(rig, AT_PORT)
    crash(rig)


@each_kind_of_route
def test_a_crash_waits_for_an_unplugged_modem(rig, route):
    start(rig, route)
    rig.sim.unplug()
    rig.client.wait_property("Ready", False)
    rig.client.call("ReportCrash")
    rig.sim.replug()
    expect_ecall(rig)
    assert last_route(rig) == route


@each_kind_of_route
@pytest.mark.parametrize("delay", ["alert", "msd-transfer"])
def test_a_call_that_dies_with_the_modem_is_placed_again(rig, route, delay):
    start(rig, route, REDIAL)
    rig.sim.hold(delay)
    rig.client.call("ReportCrash")
    rig.sim.wait_for("held")
    rig.sim.unplug()
    lost = rig.client.wait_event("modem-lost")
    rig.sim.resume()
    rig.sim.replug()
    expect_ecall(rig, lost)


@each_kind_of_route
def test_a_call_that_outlives_the_port_is_adopted(rig, route):
    start(rig, route, REDIAL)
    crash(rig)
    rig.sim.unplug(keep_call=True)
    rig.client.wait_event("modem-lost")
    rig.sim.replug()
    rig.client.wait_event("adopted")
    rig.sync()
    assert (len(rig.sim.events("setup")), rig.sim.events("release")) == (1, [])


@each_shared_route
def test_a_modem_that_restarts_on_the_bus_is_opened_again(rig, route):
    start(rig, route, {"Modem": {"HealthCheck": "100ms", **IMPATIENT}}, reset_unplugs=False)
    rig.sim.reset()
    rig.client.wait_property("Ready", False)
    crash(rig)


def test_a_callback_is_found_and_answered_through_a_tunnel(rig):
    start(rig, TUNNEL)
    crash(rig)
    rig.sim.release()
    ended = rig.client.wait_event("call-ended")
    assert rig.sim.callback()
    rig.sim.wait_for("answered", incoming=True)
    rig.client.wait_state("connected", since=ended)


@pytest.mark.skipif(not shutil.which("mbimcli"), reason="needs libmbim-utils")
@each_shared_route
def test_the_proxy_serves_another_client_during_the_ecall(rig, route):
    start(rig, route, proxy=True)
    assert handles_on_the_device(rig) == 0
    crash(rig)
    other = rig.run(["mbimcli", "-p", "-d", rig.dir / "modem", "--query-registration-state"])
    assert "Register state: 'home'" in other.stdout
    rig.sim.release()
    rig.client.wait_event("call-ended")
    assert not rig.client.events("modem-lost")
    assert len(rig.sim.commands("MBIM Open")) == 1


@each_shared_route
def test_a_call_outlives_the_proxy(rig, route):
    start(rig, route, REDIAL, proxy=True)
    crash(rig)
    rig.proxy.kill()
    rig.client.wait_event("modem-lost")
    rig.client.wait_event("adopted")
    rig.sync()
    assert (len(rig.sim.events("setup")), rig.sim.events("release")) == (1, [])


@each_shared_route
def test_a_modem_that_returns_behind_the_proxy_gets_the_call(rig, route):
    start(rig, route, proxy=True)
    rig.sim.unplug()
    rig.client.wait_property("Ready", False)
    rig.client.call("ReportCrash")
    rig.sim.replug()
    expect_ecall(rig)


def test_the_proxy_is_the_default(rig):
    plug_in(rig, **MODEMS[TUNNEL])
    rig.add_proxy("mbim")
    rig.start({"Modem": {"Proxy": None}})
    assert handles_on_the_device(rig) == 0


@each_shared_route
def test_bad_frames_do_not_end_the_call(rig, route):
    start(rig, route, REDIAL)
    crash(rig)
    one_fragment, service = struct.pack("<II", 1, 0), bytes(range(16))
    for bad in (frame(0x55, b"no such type"),
                frame(COMMAND_DONE, b""),
                frame(COMMAND_DONE, one_fragment + service + struct.pack("<III", 1, 0, 4000)),
                frame(COMMAND_DONE, one_fragment + service + struct.pack("<III", 1, 0, 0)),
                frame(INDICATION, struct.pack("<II", 2, 5) + service),
                frame(FUNCTION_ERROR, struct.pack("<I", 3))):
        rig.sim.inject(bad)
        rig.sync()
    assert not rig.sim.events("release") + rig.client.events("call-ended")
    rig.sim.release()
    rig.client.wait_event("call-ended")


@pytest.mark.parametrize("listing", [b"\1", struct.pack("<IIII", 1, 0, 4000, 28)])
def test_a_garbled_list_of_services_is_asked_for_again(rig, listing):
    plug_in(rig, **MODEMS[TUNNEL]).reply("Device Services", listing, times=1)
    rig.start()
    rig.daemon.wait_log("does not list its MBIM services")
    assert last_route(rig) == TUNNEL


def test_a_dial_overtakes_a_command_that_hangs_in_the_tunnel(rig):
    plug_in(rig, **MODEMS[TUNNEL]).ignore(r"\+CRSM")
    rig.start({"Modem": {"CommandTimeout": "60s"}})
    rig.sim.wait_command(r"\+CRSM")
    crash(rig)


def test_stopping_the_daemon_leaves_the_function_open_and_the_call_up(rig):
    start(rig, TUNNEL)
    crash(rig)
    rig.daemon.stop()
    rig.sim.sync()
    assert not rig.sim.commands("MBIM Close") + rig.sim.events("release")
