# SPDX-License-Identifier: Apache-2.0
"""Each ecallctl command that talks to the daemon, readable and as JSON."""

import json
import os
import queue
import re
import shutil
import signal
import subprocess
import threading
import time

import pytest

from ecall_sim.events import TIMEOUT_S
from rig.daemon import VIN
from rig.paths import SOURCE_DIR

GENERAL, USAGE, NO_BUS, NO_DAEMON, ACCESS_DENIED, REFUSED, FAULTS = range(1, 8)
NUMBERS = {"Numbers": {"Test": "123456", "Reconfiguration": "345678"}}
LONG_COUNTDOWN = {"Timers": {"T1": "10min"}}
NOBODY = 65534


def failure(rig, status, *arguments):
    result = rig.ecallctl(*arguments, check=False)
    assert (result.returncode, result.stdout) == (status, ""), result.stderr
    return result.stderr


def as_json(rig, *arguments):
    return json.loads(rig.ecallctl("--json", *arguments).stdout)


def as_table(rig, *arguments):
    lines = rig.ecallctl(*arguments).stdout.splitlines()
    return dict(re.split(" {2,}", line, maxsplit=1) for line in lines)


class Monitor:
    """`ecallctl monitor` writing to a pipe."""

    def __init__(self, rig, *options):
        self.process = subprocess.Popen([rig.build_dir / "ecallctl", *options, "monitor"],
                                        env=rig.env, text=True,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self._lines = queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line.rstrip("\n"))

    def line(self):
        return self._lines.get(timeout=TIMEOUT_S)

    def until(self, pattern):
        """The next lines, up to and including the first that matches."""
        lines = [self.line()]
        while not re.search(pattern, lines[-1]):
            lines.append(self.line())
        return lines

    def records_until(self, pattern):
        return [json.loads(line) for line in self.until(pattern)]

    def finish(self):
        return self.process.wait(TIMEOUT_S), self.process.stderr.read()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with self.process:
            self.process.kill()
            self._reader.join()


def test_help_lists_the_commands_and_version_names_the_program(rig):
    text = rig.ecallctl("--help").stdout
    for command in ("status", "start", "emergency", "cancel", "hangup", "monitor", "msd show",
                    "msd decode", "msd encode", "log", "erase", "self-test", "probe"):
        assert f"\n  {command} " in text
    assert re.fullmatch(r"ecallctl \d+\.\d+\.\d+\n", rig.ecallctl("--version").stdout)


@pytest.mark.parametrize("arguments, cause", [
    ("", "no command"),
    ("stat", "unknown command 'stat'"),
    ("--jsno status", "unknown option '--jsno'"),
    ("-x status", "unknown option '-x'"),
    ("msd", "one of: show, decode, encode"),
    ("start", "needs an argument"),
    ("start crash", "unknown call type 'crash'"),
    ("start manual now", "unexpected argument 'now'"),
    ("cancel all", "unexpected argument 'all'"),
])
def test_mistake_on_the_command_line_is_named_before_the_bus_is_tried(rig, arguments, cause):
    assert cause in failure(rig, USAGE, *arguments.split())


def test_output_that_cannot_be_written_is_a_failure(rig):
    with open("/dev/full", "wb") as full:
        result = subprocess.run([rig.build_dir / "ecallctl", "--help"], stdout=full,
                                stderr=subprocess.PIPE, text=True, timeout=TIMEOUT_S, check=False)
    assert result.returncode == GENERAL and "cannot write the output" in result.stderr


def test_missing_bus_and_missing_daemon_are_told_apart(rig):
    for command in ("status", "monitor", "self-test"):
        assert f"system bus at {rig.bus.address}" in failure(rig, NO_BUS, command)
    rig.bus.start()
    for command in ("status", "start manual", "msd show"):
        assert "ecalld is not running" in failure(rig, NO_DAEMON, *command.split())


@pytest.mark.skipif(os.geteuid() != 0, reason="needs to become another user")
def test_stranger_is_told_which_group_a_command_needs(rig):
    rig.start(NUMBERS)
    program = shutil.copy(rig.build_dir / "ecallctl", rig.dir)
    for command, who in (("start test", "'ecall'"), ("start automatic", "'ecall-vehicle'"),
                         ("msd show", "needs root\n"), ("log", "needs root\n"),
                         ("erase", "needs root\n"), ("self-test", "needs root\n")):
        result = subprocess.run([program, *command.split()], env=rig.env, user=NOBODY, group=NOBODY,
                                extra_groups=[], capture_output=True, text=True, timeout=TIMEOUT_S,
                                check=False)
        assert result.returncode == ACCESS_DENIED and who in result.stderr, result.stderr


def test_status_shows_every_property_and_timers_as_time_left(rig):
    rig.start(LONG_COUNTDOWN)
    rig.client.wait_property("Registration", "registered")
    assert as_table(rig, "status").items() >= {
        "Ready": "yes", "State": "idle", "CallType": "-", "Timers": "-", "Mode": "live"}.items()

    rig.client.call("StartManual")
    rig.sync()
    properties = rig.client.properties()
    table = as_table(rig, "status")
    assert as_json(rig, "status") == properties
    assert table.keys() == properties.keys()
    assert table["Capabilities"].split(", ") == properties["Capabilities"]
    assert re.fullmatch(r"T1 (10min 00|9min \d\d)s left", table["Timers"])


@pytest.mark.parametrize("call_type", ["manual", "automatic", "test", "reconfiguration"])
def test_start_places_a_call_of_that_type(rig, call_type):
    rig.start(NUMBERS)
    assert rig.ecallctl("start", call_type).stdout.lower().startswith(call_type)
    rig.client.wait_event("dialing", type=call_type)


def test_emergency_dials_an_emergency_number_and_no_other(rig):
    rig.start()
    assert "refused (InvalidArgument)" in failure(rig, REFUSED, "emergency", "5550100")
    assert as_json(rig, "emergency", "112") == {"accepted": True}
    rig.client.wait_event("dialing", type="emergency", flag=False, msd=False)


def test_cancel_withdraws_a_manual_ecall(rig):
    rig.start(LONG_COUNTDOWN)
    assert "refused (NoCall)" in failure(rig, REFUSED, "cancel")
    assert as_json(rig, "start", "manual") == {"accepted": True}
    assert rig.ecallctl("cancel").stdout == "eCall cancelled.\n"
    rig.client.wait_event("cancelled")


def test_hangup_ends_a_test_call_but_no_ecall(rig):
    rig.start(NUMBERS)
    rig.ecallctl("start", "test")
    rig.client.wait_state("connected")
    assert as_json(rig, "hangup") == {"accepted": True}
    rig.client.wait_event("call-ended")

    rig.ecallctl("start", "automatic")
    rig.client.wait_event("dialing", type="automatic")
    assert "refused (NotAllowed)" in failure(rig, REFUSED, "--json", "hangup")


def test_msd_show_gives_a_test_msd_and_then_the_incidents(rig):
    rig.start()
    assert as_table(rig, "msd", "show").items() >= {
        "VIN": VIN, "Test call": "yes", "Position": "unknown"}.items()

    rig.client.call("SetOccupants", 4)
    rig.ecallctl("start", "automatic")
    rig.client.wait_property("MsdStatus", "delivered")
    encoded = rig.client.call("GetMsd").hex().upper()
    assert as_table(rig, "msd", "show").items() >= {
        "Activation": "automatic", "Test call": "no", "Occupants": "4", "Encoded": encoded}.items()
    shown = rig.ecallctl("--json", "msd", "show").stdout
    assert rig.ecallctl("msd", "encode", "-", input=shown).stdout == encoded + "\n"


def test_monitor_prints_the_status_and_then_a_timeline(rig):
    rig.start()
    with Monitor(rig) as monitor:
        assert re.fullmatch(r" +\d+\.\d{3}  status  \w+: .+", monitor.line())
        rig.client.call("ReportCrash")
        timeline = "\n".join(monitor.until("change  State: connected"))
        assert "status  State: idle\n" in timeline
        assert "event   triggered type=automatic\n" in timeline
        assert re.search(r"event   dialing .*attempt=1 .*flag=yes", timeline)
        assert re.search(r"change  Timers: .*T2 (1h 00min|59min \d\ds) left", timeline)
        monitor.process.send_signal(signal.SIGINT)
        assert monitor.finish() == (0, "")


def test_json_monitor_misses_no_event_and_no_state(rig):
    rig.start()
    with Monitor(rig, "--json") as monitor:
        first = json.loads(monitor.line())
        assert (first["type"], first["properties"]["State"]) == ("status", "idle")
        rig.client.call("ReportCrash")
        rig.client.wait_state("connected")
        rig.sim.release()
        rig.client.wait_state("callback-wait")
        rig.daemon.stop()
        records = monitor.records_until("no-daemon")

    assert [each["time"] for each in records] == sorted(each["time"] for each in records)
    seen = rig.client.records
    start = next(i for i, each in enumerate(seen) if each.name == "ReportCrash")
    events = [(each["name"], each["details"]) for each in records if each["type"] == "event"]
    expected = [(each.name, each.value) for each in seen[start:] if each.kind == "event"]
    assert expected and events[-len(expected):] == expected
    states = [each["properties"]["State"] for each in records
              if "State" in each.get("properties", {})]
    assert states == [each.value for each in seen[start:] if each.name == "State"]


def test_monitor_waits_for_the_daemon_and_outlives_its_restart(rig):
    rig.bus.start()
    with Monitor(rig, "--json") as monitor:
        assert json.loads(monitor.line())["type"] == "no-daemon"
        rig.start()
        assert monitor.records_until('"status"')[-1]["properties"]["Mode"] == "live"

        rig.restart({"General": {"Mode": "bench"}, **NUMBERS}, kill=True)
        monitor.until("no-daemon")
        assert monitor.records_until('"status"')[-1]["properties"]["Mode"] == "bench"
        rig.client.call("StartTest")
        assert monitor.records_until('"name":"dialing"')[-1]["details"]["type"] == "test"


def test_monitor_ends_with_an_error_when_the_bus_goes(rig):
    rig.bus.start()
    with Monitor(rig) as monitor:
        assert "ecalld is not running" in monitor.line()
        rig.bus.stop()
        assert monitor.finish() == (NO_BUS, "ecallctl: the system bus closed the connection\n")


def test_log_shows_the_incident_until_it_is_erased(rig):
    rig.start({"Position": {"Clock": "system"}})
    assert rig.ecallctl("log").stdout == "The log is empty.\n"
    began = time.time()
    rig.client.call("ReportCrash")
    rig.client.wait_event("msd-delivered")
    assert "refused" in failure(rig, REFUSED, "erase")

    records = [json.loads(line) for line in rig.ecallctl("--json", "log").stdout.splitlines()]
    first = records[0]
    assert (first["name"], first["details"]) == ("triggered", {"type": "automatic"})
    assert int(began) <= first["utc"] <= time.time()
    assert 0 <= records[-1]["age"] <= first["age"] <= time.time() - began
    lines = rig.ecallctl("log").stdout.splitlines()
    stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(first["utc"]))
    assert re.fullmatch(stamp + r"   0:00:\d\d\.\d{3} ago  triggered type=automatic", lines[0])
    assert any(line.endswith("msd-delivered id=1") for line in lines)

    rig.sim.release()
    rig.client.wait_state("callback-wait")
    assert rig.ecallctl("erase").stdout == "Erased.\n"
    assert rig.client.get("State") == "idle"
    assert rig.ecallctl("--json", "log").stdout == ""


def test_log_invents_no_time_without_a_clock(rig):
    rig.start({"Position": {"Clock": "gnss"}})
    rig.client.call("ReportCrash")
    assert json.loads(rig.ecallctl("--json", "log").stdout.splitlines()[0])["utc"] is None
    assert rig.ecallctl("log").stdout.startswith("-  ")


def documented_items():
    text = (SOURCE_DIR / "docs/self-test.md").read_text().split("## Other faults")[0]
    return re.findall(r"^\| `([a-z-]+)` \|", text, re.MULTILINE)


def test_self_test_lists_the_ten_items(rig):
    rig.start()
    items = documented_items()
    assert len(items) == 10
    assert list(as_table(rig, "self-test").items()) == [(i, "no fault reported") for i in items]
    assert as_json(rig, "self-test") == {"items": dict.fromkeys(items, False), "faults": []}


def test_self_test_waits_for_the_modem_and_fails_on_any_fault(rig):
    rig.start({"Modem": {"HealthCheck": "1h"}})
    rig.client.wait_property("SimMode", "ecall-and-normal")
    rig.client.call("SetFault", "microphone", True)
    rig.sim.swap_usim("absent", announce=False)
    rig.sim.delay(".", 0.1)
    result = rig.ecallctl("self-test", check=False)
    assert result.returncode == FAULTS and "2 faults are active" in result.stderr
    assert re.findall(r"(\S+) +FAULT", result.stdout) == ["sim", "microphone"]
    result = rig.ecallctl("--json", "self-test", check=False)
    record = json.loads(result.stdout)
    assert (result.returncode, record["faults"]) == (FAULTS, ["microphone", "sim"])
    assert [item for item, faulty in record["items"].items() if faulty] == ["sim"]
