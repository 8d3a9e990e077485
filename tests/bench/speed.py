# SPDX-License-Identifier: Apache-2.0
"""Times ecalld beside a bare poll loop and ModemManager. docs/performance.md has the method."""
import argparse
import contextlib
import sys

from .contenders import Ecalld, ModemManager
from .figures import Figure

BLOCKS = 5


def measure(calls, starts):
    edge = Figure("Crash edge to the first byte at the modem", "us", [], "a bare poll loop", [], 3)
    request = Figure("D-Bus request to the dial command", "us", [],
                     "ModemManager, CreateCall + Start", [], 1 / 5)
    start = Figure("Process start to Ready", "ms", [], "ModemManager, to voice ready", [], 1 / 4)
    memory = Figure("Resident memory after those calls", "KiB", [], "ModemManager", [], 0.4)

    # They take turns, so that a busy spell of the machine falls on both.
    for _ in range(BLOCKS):
        with contextlib.closing(Ecalld()) as ecalld:
            start.ours.extend(ecalld.start_ms() for _ in range(starts // BLOCKS))
            for _ in range(calls // BLOCKS):
                edge.theirs.append(ecalld.bare_edge_us())
                edge.ours.append(ecalld.edge_us())
                request.ours.append(ecalld.request_us())
            memory.ours.append(ecalld.resident_kib())
        with contextlib.closing(ModemManager()) as manager:
            start.theirs.extend(manager.start_ms() for _ in range(starts // BLOCKS))
            manager.enable()
            request.theirs.extend(manager.request_us() for _ in range(calls // BLOCKS))
            memory.theirs.append(manager.resident_kib())
    return edge, request, start, memory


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
