# SPDX-License-Identifier: Apache-2.0
"""What the rig fixture gives a test."""
from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from ecall_sim import Event, timeline
from ecall_sim.events import HOST, now

from .bench import Bench
from .client import BusError, Client
from .clock import Clock
from .daemon import Config

HMI = "HMI"


class Rig(Bench):
    clock: Clock

    def __init__(self, build_dir: Path) -> None:
        super().__init__(build_dir)
        self.client = Client(self.bus.address)

    def start(self, config: Config | None = None, ready: bool = True, **options: Any) -> Rig:
        if options or not hasattr(self, "sim"):
            self.start_sim(**options)
        if not self.bus.running:
            self.bus.start()
        if config:
            self.daemon.configure(config)
        # A reply from the bus proves that nothing of an earlier daemon is still on its way.
        with contextlib.suppress(BusError):
            self.client.properties()
        self.client.skip_history()
        self.daemon.start()
        self.client.wait_property("Ready", lambda value: value or not ready)
        return self

    def add_clock(self) -> Clock:
        self.clock = Clock(self.build_dir, self.dir, self.daemon)
        return self.clock

    def advance(self, seconds: float) -> None:
        """Moves the daemon's clock, and returns once it has acted on that. Needs add_clock()."""
        self.sync()
        self.clock.advance(seconds)
        self.sync()

    def time_left(self, timer: str) -> float | None:
        deadline_us: int | None = self.client.get("Timers").get(timer)
        return None if deadline_us is None else deadline_us / 1e6 - self.clock.now()

    def restart(self, config: Config | None = None, kill: bool = False, ready: bool = True) -> None:
        (self.daemon.kill if kill else self.daemon.stop)()
        self.start(config, ready)

    def sync(self) -> None:
        """Returns once daemon and modem have nothing left to say. Delays go on running."""
        for _ in range(100):
            start = now()
            self.sim.sync()
            self.client.sync()
            self.sim.sync()
            if not self.sim.events("command", since=start) + self.sim.events("line", since=start):
                return

    def mark(self) -> float:
        if self.daemon.running and self.bus.running:
            self.sync()
        return now()

    def forget(self) -> None:
        """Drops the history, which every wait searches. For long runs."""
        self.sim.log.clear()
        self.client.forget()

    def timeline(self) -> list[Event]:
        """The simulator's events, SIP, and the bus records as events to and from "HMI"."""
        events = self.sim.events() if hasattr(self, "sim") else []
        events += self.wire.events() if hasattr(self, "wire") else []
        for record in list(self.client.records):
            if record.kind == "call":
                actors, text = (HMI, HOST), f"{record.name}({', '.join(map(repr, record.value))})"
            elif record.kind == "event":
                actors, text = (HOST, HMI), f"{record.name} {record.value or ''}".strip()
            else:
                actors, text = (HOST, HMI), f"{record.name} = {record.value}"
            events.append(Event(record.time, record.kind, *actors, text,
                                {"name": record.name, "value": record.value}))
        return sorted(events, key=lambda event: event.time)

    def report(self) -> list[tuple[str, str]]:
        return [("ecalld log", self.daemon.log),
                ("timeline", timeline.format_events(self.timeline(), self.origin))]

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.client.close()
