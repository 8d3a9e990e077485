# SPDX-License-Identifier: Apache-2.0
"""The daemon's resident memory with each modem plugin, a crash line and an NMEA port."""
import contextlib
import sys

from rig.crash import start_vehicle, whole_ecall
from rig.harness import Rig
from rig.paths import build_dir
from rig.process import resident_kib

LIMITS_KIB = {"telit": 6 * 1024, "qmi": 10 * 1024}


def measure(dialect):
    with contextlib.closing(Rig(build_dir())) as rig:
        start_vehicle(rig, {"Timers": {"T9": "1ms"}}, gnss=True, dialect=dialect)
        fresh = resident_kib(rig.daemon.pid)
        whole_ecall(rig)
        return fresh, resident_kib(rig.daemon.pid)


def main():
    holds = True
    print("Resident memory")
    for dialect, limit in LIMITS_KIB.items():
        fresh, used = measure(dialect)
        print(f"  {dialect:<10} {fresh} KiB at start, {used} after an eCall, at most {limit}: "
              f"{'holds' if used <= limit else 'MISSED'}")
        holds &= used <= limit
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
