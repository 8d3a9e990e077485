# SPDX-License-Identifier: Apache-2.0
"""Whether calls and input cost the daemon no more than their share. docs/limits.md has the method.

    python3 -m bench.soak [NAME...]      # those rows alone whose name holds one of these
"""
from __future__ import annotations

import contextlib
import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any, Callable, NamedTuple

from ecall_sim.events import TIMEOUT_S, WaitTimeout, now
from ecall_sim.gnss import sentence
from rig import process
from rig.client import get_all, method_call
from rig.crash import start_vehicle, whole_ecall
from rig.daemon import Config
from rig.flood import BusFlood, Chatter
from rig.harness import Rig
from rig.paths import build_dir
from rig.sip import Peer

CALLS = 1000
# Until the event log is full, and has had its turn to be written.
WARM_UP_CALLS, WARM_UP_S = 100, 31
# GLib's slice allocator, before 2.76, adds some 100 KiB to its caches in steps.
HEAP_RATIO_MAX = 1.25
# RFC 3261 keeps a transaction for 64 times T1, so there is a pause that long after each batch.
SIP_BATCH, SIP_TRANSACTION_S = 250, 33
# For the last write to close its file.
SETTLE_S = 2

FACTOR = 10
CPU_RATIO_MAX = 15
PEAK_RATIO_MAX = 1.1
CONFIG_PEAK_RATIO_MAX = 2
LINES = 6

NO_DELAYS = dict.fromkeys(
    ("setup", "alert", "answer", "msd-request", "msd-transfer", "al-ack"), "1ms")
SHORT_T9: Config = {"Timers": {"T9": "1ms"}}
FIX = sentence("GPRMC,120000.00,A,4830.00000,N,00915.00000,E,0.0,0.0,010126,,,A")
REQUESTS = [get_all(), method_call("SetPosition", {"latitude": 48.5, "longitude": 9.25}),
            method_call("StartEmergency", "5"),
            *(method_call("SetIgnition", on) for on in (True, False)),
            *(method_call("SetFault", "lamp", on) for on in (True, False))]
CALL_STATUS, BROKEN_LIST = 0x2E, {1: b"\x07"}


class Holdings(NamedTuple):
    heap_kib: int
    resident_kib: int
    descriptors: int
    threads: int


class Cost(NamedTuple):
    cpu_s: float
    peak_kib: int


@contextlib.contextmanager
def vehicle(config: Config | None = None, **options: Any) -> Iterator[Rig]:
    with contextlib.closing(Rig(build_dir())) as rig:
        start_vehicle(rig, config, **options)
        yield rig


def holdings_after(rig: Rig, calls: int, call: Callable[[], None],
                   pause_s: float = SETTLE_S) -> Holdings:
    for _ in range(calls):
        call()
        rig.forget()
    time.sleep(pause_s)
    pid = rig.daemon.pid
    return Holdings(process.anonymous_kib(pid), process.resident_kib(pid),
                    process.descriptors(pid), process.threads(pid))


def modem_calls(dialect: str) -> tuple[Holdings, Holdings]:
    with vehicle(SHORT_T9, dialect=dialect, delays=NO_DELAYS) as rig:
        return (holdings_after(rig, WARM_UP_CALLS, lambda: whole_ecall(rig), WARM_UP_S),
                holdings_after(rig, CALLS, lambda: whole_ecall(rig)))


def sip_calls() -> tuple[Holdings, Holdings]:
    def call() -> None:
        rig.client.call("ReportCrash")
        dialog = psap.accept(psap.expect("INVITE"))
        rig.client.wait_event("msd-delivered")
        dialog.ask("BYE")
        rig.client.wait_event("incident-ended")
        psap.received.clear()

    with Peer() as psap, vehicle(
            {**SHORT_T9, "Sip": {"Proxy": psap.uri, "AudioDevice": "null"}}) as rig:
        batches = [holdings_after(rig, SIP_BATCH, call, SIP_TRANSACTION_S)
                   for _ in range(1 + CALLS // SIP_BATCH)]
        return batches[0], batches[-1]


def judge_calls(before: Holdings, after: Holdings) -> tuple[str, bool]:
    ratio = after.heap_kib / before.heap_kib
    return (f"heap {before.heap_kib} -> {after.heap_kib} KiB ({ratio:.2f}), "
            f"resident {before.resident_kib} -> {after.resident_kib} KiB, "
            f"descriptors {before.descriptors} -> {after.descriptors}, "
            f"threads {before.threads} -> {after.threads}",
            ratio <= HEAP_RATIO_MAX and after.descriptors <= before.descriptors
            and after.threads <= before.threads)


def flood_port(rig: Rig, what: bytes | Callable[[], object], times: int,
               port: str = "main") -> None:
    rig.sim.flood(what, port, times)
    deadline = now() + 4 * TIMEOUT_S
    while rig.sim.flooding:
        time.sleep(0.01)
    if now() >= deadline:
        raise WaitTimeout("the daemon did not read it all")


def at_lines(rig: Rig, count: int) -> None:
    flood_port(rig, b"\r\n+CREG: 1\r\n\r\n+CREG: 2\r\n\r\n^RSSI: 17\r\n\r\nRING\r\n", count // 4)


def endless_line(rig: Rig, count: int) -> None:
    flood_port(rig, b"x" * 1024, count)


def indications(rig: Rig, count: int) -> None:
    flood_port(rig, lambda: rig.sim.indicate("VOICE", CALL_STATUS, BROKEN_LIST), count)


def sentences(rig: Rig, count: int) -> None:
    flood_port(rig, FIX, count, "gnss")


def requests(rig: Rig, count: int) -> None:
    with BusFlood(rig.bus.address, REQUESTS, count) as flood:
        flood.wait(count, 4 * TIMEOUT_S)


def edges(rig: Rig, count: int) -> None:
    with Chatter(rig.gpio, ["airbag"], count) as chatter:
        chatter.wait(count, 4 * TIMEOUT_S)


def input_costs(feed: Callable[[Rig, int], None], count: int, config: Config | None = None,
                **options: Any) -> tuple[Cost, Cost]:
    def cost(amount: int) -> Cost:
        start_s = process.cpu_s(rig.daemon.pid)
        feed(rig, amount)
        rig.sync()
        return Cost(process.cpu_s(rig.daemon.pid) - start_s, process.peak_kib(rig.daemon.pid))

    with vehicle(config, **options) as rig:
        rig.client.ignore_signals()
        usual = [cost(count) for _ in range(3)]
        return (Cost(statistics.median(each.cpu_s for each in usual), usual[0].peak_kib),
                cost(FACTOR * count))


def start_cost(lines: int) -> Cost:
    names = [f"line-{number}" for number in range(2 * LINES * FACTOR)]
    config = {**{f"Input {name}": {"Role": "fault", "Line": name} for name in names[::2][:lines]},
              **{f"Output {name}": {"Role": "mute", "Line": name} for name in names[1::2][:lines]}}
    with contextlib.closing(Rig(build_dir())) as rig:
        rig.add_gpio("airbag", *names)
        drop_ins = rig.dir / "conf.d"
        drop_ins.mkdir()
        for number in range(lines):
            (drop_ins / f"{number}.conf").write_text("# A remark\n" * 300 + "[Timers]\nT9=1h\n")
        start_vehicle(rig, config)
        assert rig.client.get("Faults") == []
        return Cost(process.cpu_s(rig.daemon.pid), process.peak_kib(rig.daemon.pid))


def judge_costs(usual: Cost, tenfold: Cost,
                peak_ratio_max: float = PEAK_RATIO_MAX) -> tuple[str, bool]:
    cpu, peak = tenfold.cpu_s / usual.cpu_s, tenfold.peak_kib / usual.peak_kib
    return (f"CPU {usual.cpu_s * 1e3:.0f} -> {tenfold.cpu_s * 1e3:.0f} ms ({cpu:.1f}), "
            f"peak {usual.peak_kib} -> {tenfold.peak_kib} KiB ({peak:.2f})",
            cpu <= CPU_RATIO_MAX and peak <= peak_ratio_max)


ROWS: dict[str, Callable[[], tuple[str, bool]]] = {
    f"{CALLS} calls, AT": lambda: judge_calls(*modem_calls("huawei")),
    f"{CALLS} calls, QMI": lambda: judge_calls(*modem_calls("qmi")),
    f"{CALLS} calls, MBIM": lambda: judge_calls(*modem_calls("mbim")),
    f"{CALLS} calls, SIP": lambda: judge_calls(*sip_calls()),
    "20000 AT lines": lambda: judge_costs(*input_costs(at_lines, 20_000, dialect="huawei")),
    "1000 KiB in one AT line": lambda: judge_costs(*input_costs(endless_line, 1000)),
    "10000 QMI indications": lambda: judge_costs(*input_costs(indications, 10_000, dialect="qmi")),
    "10000 MBIM indications": lambda: judge_costs(
        *input_costs(indications, 10_000, dialect="mbim")),
    "20000 NMEA sentences": lambda: judge_costs(*input_costs(sentences, 20_000, gnss=True)),
    "2000 D-Bus requests": lambda: judge_costs(
        *input_costs(requests, 2000, {"Position": {"Source": "dbus"}})),
    "20000 GPIO edges": lambda: judge_costs(
        *input_costs(edges, 20_000, {"Input airbag": {"Debounce": "10ms"}})),
    f"{LINES} inputs, outputs and drop-ins": lambda: judge_costs(
        start_cost(LINES), start_cost(LINES * FACTOR), CONFIG_PEAK_RATIO_MAX),
}


def main(wanted: list[str]) -> int:
    names = [name for name in ROWS if not wanted or any(word in name for word in wanted)]
    failures = 0
    for name in names:
        figures, within = ROWS[name]()
        print(f"{name:31} {figures}{'' if within else '  OUT OF BOUNDS'}", flush=True)
        failures += not within
    return int(failures > 0 or not names)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
