# SPDX-License-Identifier: Apache-2.0
"""The real ecalld as a child process, with its config, its log and its notifications."""
from __future__ import annotations

import os
import re
import signal
import socket
import subprocess
import threading
from pathlib import Path
from typing import IO, Callable, Mapping, Optional, TypeVar

from ecall_sim.events import TIMEOUT_S, WaitTimeout

from .paths import SOURCE_DIR

Config = Mapping[str, Optional[Mapping[str, object]]]
Found = TypeVar("Found")

VIN = "ECALLEXAMPLE02020"
DEFAULTS: Config = {
    "General": {"Mode": "live"},
    "Vehicle": {"VIN": VIN, "Category": "M1", "Propulsion": "gasoline;electric"},
    "Modem": {"Plugin": "at"},
    "Position": {"Source": "none"},
    "Timers": {"T1": "50ms"},
}
CRASH_REPORT = re.compile(r".*(ERROR: \w+Sanitizer|runtime error:).*")


def merge(base: Config, changes: Config) -> Config:
    merged = dict(base)
    for section, keys in changes.items():
        merged[section] = None if keys is None else {**(base.get(section) or {}), **keys}
    return merged


def render(config: Config) -> str:
    lines = []
    for section, keys in config.items():
        if keys is not None:
            lines.append(f"[{section}]")
            lines += [f"{key}={('no', 'yes')[value] if isinstance(value, bool) else value}"
                      for key, value in keys.items() if value is not None]
    return "\n".join(lines) + "\n"


class Daemon:
    def __init__(self, build_dir: Path, folder: Path, bus_address: str) -> None:
        self.config = DEFAULTS
        self.config_path = folder / "ecalld.conf"
        self.state_dir = folder / "state"
        self.plugin_dir = folder / "plugins"
        self.data_dir = SOURCE_DIR / "conf"
        self.verbose = True
        self.launcher: Callable[[], list[str]] = list  # gives what goes before the program
        self.confined = False  # this run has a launcher
        self.env = {"DBUS_SYSTEM_BUS_ADDRESS": bus_address, "NOTIFY_SOCKET": str(folder / "notify"),
                    "G_DEBUG": "fatal-criticals"}
        self.log = ""  # of every run so far
        self.notifications: list[str] = []  # of this run, such as "READY=1"
        self.program = build_dir / "ecalld"
        self._process: subprocess.Popen[bytes] | None = None
        self._log_reader: threading.Thread | None = None
        self._log_start = 0
        self._log_ended = False
        self._changed = threading.Condition()
        self.log_is_read = threading.Event()  # clear it, and the pipe fills up
        self.log_is_read.set()
        self.state_dir.mkdir()
        self.plugin_dir.mkdir()
        for plugin in build_dir.glob("plugins/*/.libs/*.so"):
            (self.plugin_dir / plugin.name).symlink_to(plugin)
        self._notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._notify.bind(self.env["NOTIFY_SOCKET"])
        self._notify_reader = threading.Thread(target=self._read_notifications, daemon=True)
        self._notify_reader.start()

    def configure(self, changes: Config) -> None:
        """Merges the changes into the config, and writes the file."""
        self.config = merge(self.config, changes)
        assert self.confined or not (self.running and self.may_use_proxy), (
            "this could reach the host's proxy: call add_namespace() before the daemon starts")
        self.config_path.write_text(render(self.config))

    @property
    def may_use_proxy(self) -> bool:
        modem = {key.lower(): str(value).lower()
                 for key, value in (self.config.get("Modem") or {}).items()}
        if modem.get("plugin") in ("qmi", "mbim"):
            return modem.get("proxy") not in ("no", "false")
        return modem.get("plugin") == "modemmanager"

    @property
    def command(self) -> list[str]:
        return [*self.launcher(), *self._arguments]

    @property
    def _arguments(self) -> list[str]:
        return [str(self.program), "--config", str(self.config_path),
                "--state-dir", str(self.state_dir), "--plugin-dir", str(self.plugin_dir),
                "--data-dir", str(self.data_dir), *["--verbose"] * self.verbose]

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self) -> int:
        assert self._process, "ecalld is not running"
        return self._process.pid

    def start(self, wait: bool = True) -> None:
        """With wait, returns after READY=1."""
        assert self._process is None, "ecalld was started already"
        with self._changed:
            self.notifications = []
            self._log_start, self._log_ended = len(self.log), False
        inherited = {name: value for name, value in os.environ.items()
                     if name not in ("JOURNAL_STREAM", "WATCHDOG_USEC", "WATCHDOG_PID")}
        env, launcher = {**inherited, **self.env}, self.launcher()
        self.confined = bool(launcher)
        if launcher and "LD_PRELOAD" in env:
            # A library built with the sanitizers cannot be loaded into the launcher.
            launcher = [*launcher, "env", f"LD_PRELOAD={env.pop('LD_PRELOAD')}"]
        self._process = subprocess.Popen(
            [*launcher, *self._arguments], env=env, stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, process_group=0)
        self._log_reader = threading.Thread(target=self._read_log, args=[self._process.stdout],
                                            daemon=True)
        self._log_reader.start()
        if wait:
            self.wait_notification("READY=1")

    def _read_log(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with self._changed:
                    self.log += line.decode(errors="replace")
                    self._changed.notify_all()
                self.log_is_read.wait()
        with self._changed:
            self._log_ended = True
            self._changed.notify_all()

    def _read_notifications(self) -> None:
        while datagram := self._notify.recv(4096):
            with self._changed:
                self.notifications += datagram.decode().splitlines()
                self._changed.notify_all()

    def _wait(self, find: Callable[[], Found | None], what: str, timeout: float) -> Found:
        with self._changed:
            self._changed.wait_for(lambda: find() or self._log_ended, timeout)
            if found := find():
                return found
            raise WaitTimeout(f"ecalld ended without {what}" if self._log_ended
                              else f"no {what} from ecalld in {timeout:g} s")

    def wait_log(self, pattern: str, since: int | None = None,
                 timeout: float = TIMEOUT_S) -> re.Match[str]:
        """Searches this run's log, or from the offset since, such as an earlier len(log)."""
        start = self._log_start if since is None else since
        return self._wait(lambda: re.search(pattern, self.log[start:], re.MULTILINE),
                          f"log line like {pattern!r}", timeout)

    def wait_notification(self, text: str, count: int = 1, timeout: float = TIMEOUT_S) -> None:
        self._wait(lambda: self.notifications.count(text) >= count, text, timeout)

    def send_signal(self, number: int) -> None:
        assert self._process and self.running, "ecalld is not running"
        self._process.send_signal(number)

    def reload(self, changes: Config | None = None, wait: bool = True) -> None:
        """SIGHUP. With wait, returns after the next READY=1."""
        if changes:
            self.configure(changes)
        count = self.notifications.count("READY=1")
        self.send_signal(signal.SIGHUP)
        if wait:
            self.wait_notification("READY=1", count + 1)

    def wait_exit(self, timeout: float = TIMEOUT_S) -> int:
        """Returns the exit status, which the caller judges. A crash report always fails."""
        assert self._process and self._log_reader, "ecalld was not started"
        process, self._process = self._process, None
        self.log_is_read.set()
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
            raise WaitTimeout(f"ecalld did not exit in {timeout:g} s") from None
        finally:
            self._log_reader.join(timeout)
        if report := CRASH_REPORT.search(self.log, self._log_start):
            raise AssertionError(f"ecalld reported: {report[0]}")
        return status

    def _end(self, number: int, expected: int) -> None:
        was_running = self.running
        if was_running:
            self.send_signal(number)
        status = self.wait_exit()
        if not was_running or status != expected:
            raise AssertionError(f"ecalld exited{'' if was_running else ' by itself'} "
                                 f"with status {status}")

    def stop(self) -> None:
        self._end(signal.SIGTERM, 0)

    def kill(self) -> None:
        self._end(signal.SIGKILL, -signal.SIGKILL)

    def close(self) -> None:
        try:
            if self._process:
                self.stop()
        finally:
            self._notify.shutdown(socket.SHUT_RDWR)
            self._notify_reader.join()
            self._notify.close()
