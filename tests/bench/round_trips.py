# SPDX-License-Identifier: Apache-2.0
"""How many answers of the modem a crash waits for before its dial command goes out."""
import contextlib
import re
import sys
from typing import NamedTuple

from rig.harness import Rig
from rig.paths import build_dir


class Dialect(NamedTuple):
    name: str
    dial: str  # a pattern for the dial command
    fewest: int
    reason: str


# No position may leave the daemon before a trigger, so no MSD can be loaded in advance.
DIALECTS = [
    Dialect("telit", r"\+CECALL=3", 3, "the prompt of #MSDSEND, the MSD, and #MSDPUSH"),
    Dialect("huawei", r"\^ECLSTART=", 1, "the MSD"),
    Dialect("cinterion", r"\+CECALL=3", 1, "the MSD"),
    Dialect("simcom", r"\+CECALLS=", 1, "the MSD"),
    Dialect("standard", r"\+CECALL=3", 0, "no MSD"),
    Dialect("voice", "ATD112", 0, "no MSD"),
    Dialect("qmi", "Dial Call", 0, "the MSD is in the dial"),
    Dialect("mbim", "Dial Call", 0, "the MSD is in the dial"),
]


def round_trips(rig, dialect):
    rig.start(dialect=dialect.name)
    rig.client.wait_property("Registration", "registered")
    rig.client.wait_property("SimMode", "ecall-and-normal")
    since = rig.mark()
    rig.client.call("ReportCrash")
    rig.sim.wait_for("setup")
    # The card is read in the background, and that may not be over yet.
    commands = [text for text in rig.sim.commands(since=since)
                if not re.search(r"UIM Read|\+CRSM=", text)]
    return next(index for index, text in enumerate(commands) if re.search(dialect.dial, text))


def main():
    holds = True
    print("Modem round trips between trigger and dial")
    for dialect in DIALECTS:
        with contextlib.closing(Rig(build_dir())) as rig:
            count = round_trips(rig, dialect)
        print(f"  {dialect.name:<10} {count}, the fewest is {dialect.fewest}: {dialect.reason}")
        holds &= count == dialect.fewest
    print(f"  equal: {'holds' if holds else 'MISSED'}")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
