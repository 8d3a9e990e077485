# SPDX-License-Identifier: Apache-2.0
"""A vehicle with a crash line, for the tests that put something in the way of its call."""
from __future__ import annotations

from typing import Any

from .daemon import Config, merge
from .harness import Rig

AIRBAG = {"Role": "crash", "Line": "airbag"}


def start_vehicle(rig: Rig, config: Config | None = None, verbose: bool = False,
                  **options: Any) -> None:
    """Returns once the daemon has nothing left to ask the modem."""
    rig.daemon.verbose = verbose
    if not hasattr(rig, "gpio"):
        rig.add_gpio("airbag")
    rig.start(merge({"Input airbag": AIRBAG}, config or {}), **options)
    rig.client.wait_property("SimMode", lambda mode: mode != "unknown")
    rig.sync()


def expect_ecall(rig: Rig) -> None:
    """Asks the PSAP alone, so it needs no bus."""
    assert rig.sim.wait_for("setup").category == 0x40
    assert rig.sim.wait_for("msd").msd.automatic


def crash(rig: Rig) -> None:
    rig.gpio.set("airbag", 1)
    expect_ecall(rig)


def whole_ecall(rig: Rig) -> None:
    """From the report to the end of the incident, which takes a short T9."""
    rig.client.call("ReportCrash")
    rig.client.wait_event("msd-delivered")
    rig.sim.release()
    rig.client.wait_event("incident-ended")
