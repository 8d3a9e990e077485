# SPDX-License-Identifier: Apache-2.0
"""What the kernel says about a child process."""
from __future__ import annotations

import contextlib
import os
import re
import signal
from collections.abc import Iterator
from pathlib import Path


def _threads(pid: int) -> list[Path]:
    return list(Path(f"/proc/{pid}/task").iterdir())


def _field(path: Path, key: str) -> int:
    found = re.search(rf"^{key}:\s*(\d+)", path.read_text(), re.MULTILINE)
    assert found, f"{path} has no {key}"
    return int(found[1])


def resident_kib(pid: int) -> int:
    return _field(Path(f"/proc/{pid}/smaps_rollup"), "Rss")


def anonymous_kib(pid: int) -> int:
    """The resident heap and stacks, without the pages of the program and its libraries."""
    return _field(Path(f"/proc/{pid}/smaps_rollup"), "Anonymous")


def peak_kib(pid: int) -> int:
    return _field(Path(f"/proc/{pid}/status"), "VmHWM")


def descriptors(pid: int) -> int:
    return len(os.listdir(f"/proc/{pid}/fd"))


def threads(pid: int) -> int:
    return len(_threads(pid))


def sleeps(pid: int) -> int:
    return sum(_field(thread / "status", "voluntary_ctxt_switches") for thread in _threads(pid))


def cpu_s(pid: int) -> float:
    """Of the main thread."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


@contextlib.contextmanager
def stopped(pid: int) -> Iterator[None]:
    os.kill(pid, signal.SIGSTOP)
    os.waitid(os.P_PID, pid, os.WSTOPPED)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)
