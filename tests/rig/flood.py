# SPDX-License-Identifier: Apache-2.0
"""Floods of the rig's own bus and GPIO chip. Each ends by itself, after a count or a time."""
from __future__ import annotations

import itertools
import select
import struct
import threading
import time
from collections.abc import Sequence
from typing import Any

from jeepney import MessageFlag, MessageType
from jeepney.io.blocking import open_dbus_connection

from ecall_sim.events import TIMEOUT_S, WaitTimeout, now

from .gpio import GpioChip

# Longer than a test's waits, so that a daemon that sits the flood out fails.
LONGEST_S = 4 * TIMEOUT_S
COUNT_MAX = 1_000_000
# dbus-daemon lets a connection wait for 128 replies.
WINDOW = 120
HEADER = struct.Struct("<xBxxIII")  # type, body length, serial, length of the fields
FLAGS_OFFSET, SERIAL_OFFSET = 2, 8
REPLIES = (MessageType.method_return.value, MessageType.error.value)
SPIKES_PER_BURST, BURST_GAP_S = 32, 0.001


class Flood:
    """Runs inside a with block."""

    def __init__(self, count: int) -> None:
        self.done = 0
        self._count = count
        self._deadline = now() + LONGEST_S
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def _step(self) -> int:
        """Returns how many it has got through."""
        raise NotImplementedError

    @property
    def running(self) -> bool:
        return self.done < self._count and now() < self._deadline

    def _run(self) -> None:
        while self.running:
            step = self._step()
            with self._changed:
                self.done += step
                self._changed.notify_all()

    def wait(self, count: int, timeout: float = TIMEOUT_S) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: self.done >= count, timeout):
                raise WaitTimeout(f"the flood got {self.done} of {count} through")

    def __enter__(self) -> Flood:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._deadline = 0
        self._thread.join()


class Caller:
    """A connection that sends jeepney's messages cheaply, and reads only when it is told to."""

    def __init__(self, address: str) -> None:
        self._connection = open_dbus_connection(address, auth_timeout=TIMEOUT_S)
        self._connection.sock.settimeout(TIMEOUT_S)
        self._input = bytearray()

    def send(self, messages: Sequence[bytes]) -> None:
        self._connection.sock.sendall(b"".join(
            message[:SERIAL_OFFSET] + struct.pack("<I", next(self._connection.outgoing_serial))
            + message[SERIAL_OFFSET + 4:] for message in messages))

    def read(self) -> int:
        """Returns the number of replies that came within a moment."""
        replies = 0
        if select.select([self._connection.sock], [], [], 0.05)[0]:
            self._input += self._connection.sock.recv(1 << 20)
        while len(self._input) >= HEADER.size:
            kind, body_size, _, fields_size = HEADER.unpack_from(self._input)
            size = HEADER.size + (fields_size + 7) // 8 * 8 + body_size
            if len(self._input) < size:
                break
            del self._input[:size]
            replies += kind in REPLIES
        return replies

    def close(self) -> None:
        self._connection.close()


def packed(message: Any, reply: bool = True) -> bytes:
    data = bytearray(message.serialise(serial=1))
    if not reply:
        data[FLAGS_OFFSET] |= MessageFlag.no_reply_expected
    return bytes(data)


class BusFlood(Flood):
    """Makes these calls in turn, and keeps as many waiting at the daemon as the bus allows."""

    def __init__(self, address: str, calls: Sequence[Any], count: int = COUNT_MAX,
                 window: int = WINDOW) -> None:
        super().__init__(count)
        self._caller = Caller(address)
        self._calls = itertools.cycle([packed(call) for call in calls])
        self._window = window
        self._sent = 0

    def _step(self) -> int:
        room = min(self.done + self._window, self._count) - self._sent
        self._caller.send(list(itertools.islice(self._calls, room)))
        self._sent += room
        return self._caller.read()

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._caller.close()


class Chatter(Flood):
    """Spikes on these lines, faster than the daemon takes them. It counts edges."""

    def __init__(self, chip: GpioChip, lines: Sequence[str], count: int = 100 * COUNT_MAX) -> None:
        super().__init__(count)
        self._chip, self._lines = chip, lines

    def _step(self) -> int:
        for line in self._lines:
            self._chip.burst(line, SPIKES_PER_BURST)
        time.sleep(BURST_GAP_S)
        return 2 * SPIKES_PER_BURST * len(self._lines)
