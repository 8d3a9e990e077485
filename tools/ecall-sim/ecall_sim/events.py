# SPDX-License-Identifier: Apache-2.0
"""The one log of everything that happens, in order."""
from __future__ import annotations

import threading
import time
from dataclasses import dataclass
from typing import Any, Callable, Optional, Protocol, Union

HOST, MODEM, NETWORK, PSAP = "ecalld", "modem", "network", "PSAP"
KINDS = frozenset("""
    command line power port usim network registered deregistered registration-rejected no-service
    setup alerting answered rejected paging handover release initiation msd-request msd msd-ack
    ll-ack al-ack timer-started timer-expired held
""".split())
TIMEOUT_S = 15.0


def now() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class Timed(Protocol):
    @property
    def time(self) -> float: ...


Since = Union[float, Timed, None]


def moment(since: Since) -> float:
    if since is None:
        return 0.0
    return since if isinstance(since, (int, float)) else since.time


class WaitTimeout(AssertionError):
    """What was waited for did not happen in time."""


@dataclass(frozen=True)
class Event:
    """The entries of data can be read as attributes."""

    time: float
    kind: str
    source: str
    target: str
    text: str
    data: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["data"][name]
        except KeyError:
            raise AttributeError(f"this event has no {name!r}") from None


Predicate = Optional[Callable[[Event], object]]


class EventLog:
    def __init__(self) -> None:
        self._events: list[Event] = []
        self._changed = threading.Condition()
        self.observers: list[Callable[[Event], None]] = []

    def add(self, kind: str, source: str, target: str, text: str, /, **data: Any) -> None:
        assert kind in KINDS, kind
        with self._changed:
            # Times are cursors, so no two may be equal.
            stamp = max(now(), self._events[-1].time + 1e-7) if self._events else now()
            event = Event(stamp, kind, source, target, text, data)
            self._events.append(event)
            self._changed.notify_all()
        for observer in self.observers:
            observer(event)

    def command(self, port: str, text: str, service: str = "AT", message: str = "",
                tlvs: dict[int, bytes] | None = None, **data: Any) -> None:
        """Every protocol gives the same fields, so that a search can name any of them."""
        self.add("command", HOST, MODEM, text, port=port, service=service, message=message,
                 tlvs=tlvs or {}, **data)

    def line(self, port: str, text: str, unsolicited: bool, service: str = "AT", message: str = "",
             tlvs: dict[int, bytes] | None = None, **data: Any) -> None:
        self.add("line", MODEM, HOST, text, unsolicited=unsolicited, port=port, service=service,
                 message=message, tlvs=tlvs or {}, **data)

    def clear(self) -> None:
        with self._changed:
            del self._events[:-1]  # the next one's time must still be later

    def find(self, kind: str | None = None, predicate: Predicate = None, /, *,
             since: Since = None, **fields: Any) -> list[Event]:
        """The events after since that have these fields and satisfy the predicate."""
        if kind is not None and kind not in KINDS:
            raise ValueError(f"no event is called {kind!r}; there are {', '.join(sorted(KINDS))}")
        start = moment(since)
        with self._changed:
            events = list(self._events)
        return [event for event in events
                if event.time > start and kind in (None, event.kind)
                and all(getattr(event, name) == value for name, value in fields.items())
                and (predicate is None or predicate(event))]

    def wait_for(self, kind: str, predicate: Predicate = None, /, *, since: Since = None,
                 timeout: float = TIMEOUT_S, count: int = 1, **fields: Any) -> Event:
        """The count-th event that find() gives, which may have happened already."""
        deadline = now() + timeout
        with self._changed:
            while len(found := self.find(kind, predicate, since=since, **fields)) < count:
                if now() >= deadline:
                    raise WaitTimeout(f"the simulator saw {len(found)} of {count} matching "
                                      f"{kind!r} events {fields or ''} in {timeout:g} s")
                self._changed.wait(deadline - now())
        return found[count - 1]
