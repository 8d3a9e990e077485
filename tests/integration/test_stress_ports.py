# SPDX-License-Identifier: Apache-2.0
"""A crash dials whatever the lines, the receiver and the modem's port do."""
import pytest

from ecall_sim.gnss import sentence
from rig import process
from rig.crash import crash, expect_ecall, start_vehicle, whole_ecall
from rig.flood import Chatter

FIX = sentence("GPRMC,120000.00,A,4830.00000,N,00915.00000,E,0.0,0.0,010126,,,A")
CALL_STATUS = 0x2E
BROKEN_LIST = {1: b"\x07"}
WRITER_THREADS = 3  # each may have a file open
QUICK = {"Modem": {"CommandTimeout": "1s"}, "Redial": {"Gaps": "50ms"},
         "Timers": {"Takeover": "100ms"}}


def test_a_crash_dials_while_other_lines_chatter(rig):
    """Each edge of an ignition line is stored, so together they outlast the pause of each."""
    lines = [f"kl{number}" for number in range(8)]
    rig.add_gpio("airbag", *lines)
    start_vehicle(rig, {f"Input {line}": {"Role": "ignition", "Line": line, "Debounce": "0s"}
                        for line in lines})
    with Chatter(rig.gpio, lines) as chatter:
        rig.client.wait_property("Faults", lambda faults: "input-stuck:kl0" in faults)
        crash(rig)
        assert chatter.running


def test_a_crash_line_that_chatters_dials_once(rig):
    start_vehicle(rig, {"Input airbag": {"Debounce": "0s"}})
    with Chatter(rig.gpio, ["airbag"]) as chatter:
        expect_ecall(rig)
        rig.client.wait_property("Faults", lambda faults: "input-stuck:airbag" in faults)
        assert chatter.running
    assert [event.name for event in rig.client.events() if "trigger" in event.name] == ["triggered"]


def test_a_crash_dials_though_its_own_line_has_been_chattering(rig):
    start_vehicle(rig, {"Input airbag": {"Debounce": "10ms"}})
    with Chatter(rig.gpio, ["airbag"]):
        rig.client.wait_property("Faults", lambda faults: "input-stuck:airbag" in faults)
    assert not rig.client.events("triggered")
    crash(rig)


def test_a_crash_dials_with_its_position_while_the_receiver_floods(rig):
    start_vehicle(rig, gnss=True, route="48.5,9.25")
    rig.sim.flood(FIX + b"$GPGSV," + b"\xff" * 200 + b"\r\n", "gnss")
    crash(rig)
    assert rig.sim.flooding and rig.sim.msds()[0].position == (48.5, 9.25)


@pytest.mark.parametrize("lines", [
    b"^RSSI: 17", b"RING", b"+CPIN: READY", b"+CREG: 1\r\n+CREG: 5\r\n+CEREG: 1\r\n+CEREG: 2",
], ids=["unknown", "ring", "card", "registration"])
def test_a_crash_dials_while_an_at_modem_floods(rig, lines):
    start_vehicle(rig, dialect="huawei")
    rig.sim.flood(b"\r\n" + lines + b"\r\n")
    crash(rig)
    assert rig.sim.flooding


def test_a_dial_overtakes_a_hung_command_while_the_modem_floods(rig):
    start_vehicle(rig, {"Modem": {"CommandTimeout": "60s"}})
    rig.sim.ignore(r"\+CPIN", times=1)
    since = rig.mark()
    rig.client.call("RunSelfTest")
    rig.sim.wait_command(r"\+CPIN", since)
    rig.sim.flood(b"\r\n^RSSI: 17\r\n")
    crash(rig)
    assert rig.sim.flooding


@pytest.mark.parametrize("dialect", ["qmi", "mbim"])
def test_a_flood_of_indications_costs_few_requests_and_not_the_call(rig, dialect):
    """Each of these makes the plugin ask for the list of calls."""
    start_vehicle(rig, {"Modem": {"CommandTimeout": "60s"}}, dialect=dialect)
    rig.sim.ignore("Get All Call Info")
    since = rig.mark()
    rig.sim.flood(lambda: rig.sim.indicate("VOICE", CALL_STATUS, BROKEN_LIST))
    rig.sim.wait_command("Get All Call Info", since)
    crash(rig)
    assert rig.sim.flooding and len(rig.sim.commands("Get All Call Info", since)) <= 8


def test_a_qmi_request_times_out_while_the_modem_floods(rig):
    start_vehicle(rig, QUICK, dialect="qmi")
    rig.sim.ignore("Dial Call", times=1)
    rig.sim.flood(lambda: rig.sim.indicate("VOICE", 0x7777))
    crash(rig)
    assert rig.sim.flooding and not rig.client.events("modem-lost")


def test_a_client_id_that_comes_too_late_is_given_back(rig):
    rig.start_sim(dialect="qmi", hold=("delayed-command",)).delay("Allocate CID.*UIM", times=1)
    rig.start(QUICK)
    rig.sim.resume()
    rig.sim.wait_command("Release CID.*UIM")
    rig.client.wait_property("SimMode", "ecall-and-normal")
    assert len(rig.sim.qmi_clients("UIM")) == 1


@pytest.mark.parametrize("dialect, log", [
    ("telit", "no longer answers"), ("qmi", "set-up starts again"), ("mbim", "takes no data"),
    ("mbim-quectel", "takes no data")])
def test_a_modem_that_takes_no_data_stops_nothing_and_gets_the_call_later(rig, dialect, log):
    start_vehicle(rig, QUICK, verbose=True, dialect=dialect, at_dialect="huawei")
    # As on USB, the port takes one request that the modem never gets to.
    rig.sim.go_silent()
    since = rig.mark()
    rig.client.call("RunSelfTest")
    rig.sim.wait_for("command", since=since)
    rig.client.sync()
    rig.sim.jam()
    rig.gpio.set("airbag", 1)
    rig.client.wait_event("triggered")
    rig.client.wait_event("modem-lost")
    rig.daemon.wait_log(log)
    rig.client.call("SetOccupants", 1)
    rig.sim.clear_faults()
    assert rig.sim.wait_for("setup").category == 0x40


def test_an_mbim_modem_that_jams_on_being_opened_stops_nothing(rig):
    """libmbim would write its request again after five seconds."""
    rig.start_sim(dialect="mbim").go_silent()
    rig.start({"Modem": {"CommandTimeout": "1min"}}, ready=False)
    rig.sim.wait_command("Open")
    rig.sim.jam()
    rig.daemon.wait_log("takes no data")
    rig.client.call("ReportCrash")
    rig.sim.clear_faults()
    expect_ecall(rig)


@pytest.mark.parametrize("dialect", ["qmi", "mbim"])
def test_a_proxy_that_is_stopped_stops_nothing_and_gets_the_call_later(rig, dialect):
    rig.add_proxy(dialect)
    start_vehicle(rig, QUICK, dialect=dialect)
    with process.stopped(rig.proxy.pid):
        rig.gpio.set("airbag", 1)
        rig.client.wait_event("modem-lost")
    expect_ecall(rig)


@pytest.mark.parametrize("dialect", ["huawei", "qmi", "mbim"])
def test_calls_leave_no_descriptor_behind_and_no_thread(rig, dialect):
    start_vehicle(rig, {"Timers": {"T9": "1ms"}}, dialect=dialect)
    whole_ecall(rig)
    descriptors, threads = process.descriptors(rig.daemon.pid), process.threads(rig.daemon.pid)
    for _ in range(24):
        whole_ecall(rig)
    assert process.descriptors(rig.daemon.pid) <= descriptors + WRITER_THREADS
    assert process.threads(rig.daemon.pid) <= threads
