# SPDX-License-Identifier: Apache-2.0
"""Times ecalld beside a bare poll loop and ModemManager. docs/performance.md has the method."""
import argparse
import contextlib
import sys

from .contenders import Ecalld, ModemManager
from .figures import Figure

BLOCKS = 5


def measure(calls, starts):
    managers_requests = []
    manager = "ModemManager, CreateCall + Start", managers_requests
    edge = Figure("Crash edge to the first byte at the modem", "us", [], "a bare poll loop", [], 3)
    plain = Figure("StartEmergency to ATD112", "us", [], *manager, 1 / 5)
    ecall = Figure("ReportCrash to the dial command, less the modem's answer to the MSD", "us", [],
                   *manager, 1 / 5)
    whole = Figure("The same with the simulator's answer", "us", [], *manager, None)
    start = Figure("Process start to Ready", "ms", [], "ModemManager, to voice ready", [], 1 / 4)
    memory = Figure("Resident memory after one call", "KiB", [], "ModemManager", [], 0.4)

    # They take turns, so that a busy spell of the machine falls on both.
    for _ in range(BLOCKS):
        with contextlib.closing(Ecalld()) as ecalld:
            start.ours.extend(ecalld.start_ms() for _ in range(starts // BLOCKS))
            ecalld.edge_us()
            memory.ours.append(ecalld.resident_kib())
            for _ in range(calls // BLOCKS):
                edge.theirs.append(ecalld.bare_edge_us())
                edge.ours.append(ecalld.edge_us())
                plain.ours.append(ecalld.request_us())
                timing = ecalld.crash_report()
                ecall.ours.append(timing.elapsed_us - timing.modem_us)
                whole.ours.append(timing.elapsed_us)
        with contextlib.closing(ModemManager()) as modemmanager:
            start.theirs.extend(modemmanager.start_ms() for _ in range(starts // BLOCKS))
            modemmanager.enable()
            modemmanager.request_us()
            memory.theirs.append(modemmanager.resident_kib())
            managers_requests.extend(modemmanager.request_us() for _ in range(calls // BLOCKS))
    return edge, plain, ecall, whole, start, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=200, help="samples of each latency")
    parser.add_argument("--starts", type=int, default=100, help="samples of each start")
    arguments = parser.parse_args()
    if min(arguments.calls, arguments.starts) < BLOCKS:
        parser.error(f"it takes at least {BLOCKS} samples")
    figures = measure(arguments.calls, arguments.starts)
    print(*figures, sep="\n")
    return 0 if all(figure.holds for figure in figures) else 1


if __name__ == "__main__":
    sys.exit(main())
