# SPDX-License-Identifier: Apache-2.0
"""A pty under a fixed name, which comes and goes like a USB serial port."""
from __future__ import annotations

import contextlib
import errno
import os
import termios
import tty
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Callable

from .events import now
from .loop import Loop

BACKLOG_MAX_BYTES = 16 << 20
FLOOD_CHUNK_BYTES = 8192


class Channel(ABC):
    """What a front end needs of a port, or of a tunnel through one."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.on_data: Callable[[bytes], None] = lambda data: None

    @property
    @abstractmethod
    def plugged(self) -> bool: ...

    @abstractmethod
    def write(self, data: bytes) -> None: ...


class Port(Channel):
    def __init__(self, loop: Loop, link: Path, name: str = "main") -> None:
        super().__init__(name)
        self.link = link
        self._check_path()
        link.parent.stat()
        self.on_unplug: Callable[[], None] = lambda: None
        self._loop = loop
        self._master = self._slave = -1
        self._backlog = bytearray()
        self._reading = True
        self._captured: bytearray | None = None
        self._flood = b""
        self._flood_times = 0
        self._flood_deadline = 0.0

    def _check_path(self) -> None:
        link = self.link
        if os.path.lexists(link) and not (
                link.is_symlink() and os.readlink(link).startswith("/dev/pts/")):
            raise FileExistsError(errno.EEXIST, "it exists and is not a link to a pty", str(link))

    @property
    def plugged(self) -> bool:
        return self._master >= 0

    @property
    def congested(self) -> bool:
        return bool(self._backlog) or self.flooding

    def plug(self) -> None:
        # With the slave held open, the master does not poll as hung up while no host is there.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.set_reading(self._reading)
        self.link.unlink(missing_ok=True)
        self.link.symlink_to(os.ttyname(self._slave))

    def unplug(self) -> None:
        if not self.plugged:
            return
        # The link goes first: the kernel hands the pty's number to the next who asks.
        self.link.unlink(missing_ok=True)
        self._disconnect()
        os.close(self._slave)
        self._slave = -1
        self.on_unplug()

    def _disconnect(self) -> None:
        if self._master >= 0:
            self._loop.readers.pop(self._master, None)
            self._loop.writers.pop(self._master, None)
            os.close(self._master)
        self._master = -1
        self._backlog.clear()
        self.end_flood()

    def set_reading(self, reading: bool) -> None:
        self._reading = reading
        self._loop.readers.pop(self._master, None)
        if reading and self._master >= 0:
            self._loop.readers[self._master] = self._read

    def set_jammed(self, jammed: bool) -> None:
        if self._slave >= 0:
            termios.tcflow(self._slave, termios.TCOOFF if jammed else termios.TCOON)

    def poll(self) -> None:
        if self._reading and self._master >= 0:
            self._read()

    def _read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self.on_data(os.read(self._master, 4096))

    def write(self, data: bytes) -> None:
        if self._captured is not None:
            self._captured += data
        elif self._master >= 0 and len(self._backlog) < BACKLOG_MAX_BYTES:
            self._backlog += data
            self._flush()

    def flood(self, action: Callable[[], object], times: int, seconds: float) -> None:
        """Repeats what the action writes. Other output goes between the repeats."""
        self._captured = captured = bytearray()
        try:
            action()
        finally:
            self._captured = None
        if captured and self._master >= 0:
            self._flood, self._flood_times = bytes(captured), times
            self._flood_deadline = now() + seconds
            self._flush()

    @property
    def flooding(self) -> bool:
        return self._flood_times > 0 and now() < self._flood_deadline

    def end_flood(self) -> None:
        self._flood_times = 0

    def _flush(self) -> None:
        if self.flooding and not self._backlog:
            times = min(self._flood_times, FLOOD_CHUNK_BYTES // len(self._flood) + 1)
            self._backlog += self._flood * times
            self._flood_times -= times
        with contextlib.suppress(BlockingIOError):
            del self._backlog[:os.write(self._master, self._backlog[:65536])]
        if self._backlog or self.flooding:
            self._loop.writers[self._master] = self._flush
        else:
            self._loop.writers.pop(self._master, None)
