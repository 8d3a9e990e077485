# SPDX-License-Identifier: Apache-2.0
"""A private system bus that denies by default, as a real one does, under the shipped policy."""
from __future__ import annotations

import os
import select
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

from ecall_sim.events import TIMEOUT_S

from .paths import SOURCE_DIR

NAME = "org.ecalld.ECall1"
MODEMMANAGER = "org.freedesktop.ModemManager1"
LOGIND = "org.freedesktop.login1"
POLKIT = "org.freedesktop.PolicyKit1"
POLICY = SOURCE_DIR / "dbus" / f"{NAME}.conf"

CONFIG = """<busconfig>
  <type>system</type>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/>
    <deny own="*"/>
    <deny send_type="method_call"/>
    <allow send_type="signal"/>
    <allow send_requested_reply="true" send_type="method_return"/>
    <allow send_requested_reply="true" send_type="error"/>
    <allow receive_type="method_call"/>
    <allow receive_type="method_return"/>
    <allow receive_type="error"/>
    <allow receive_type="signal"/>
    <allow send_destination="org.freedesktop.DBus" send_interface="org.freedesktop.DBus"/>
    <allow own="{modemmanager}"/>
    <allow send_destination="{modemmanager}"/>
    <allow own="{logind}"/>
    <allow send_destination="{logind}"/>
    <allow own="{polkit}"/>
    <allow send_destination="{polkit}"/>
  </policy>
  <include>{policy}</include>
  {limits}
  {developer}
</busconfig>
"""
# A developer who is not root stands in for root.
DEVELOPER = """<policy user="{uid}">
    <allow own="{name}"/>
    <allow send_destination="{name}"/>
    <allow receive_sender="{name}"/>
  </policy>"""


class Bus:
    def __init__(self, folder: Path) -> None:
        self.address = f"unix:path={folder / 'bus'}"
        self.launcher: list[str] = []  # goes before the program
        self.limits: dict[str, int] = {}  # those of dbus-daemon(1), from the next start
        self._config = folder / "bus.conf"
        self._log = folder / "bus.log"
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int:
        assert self._process, "the bus is not running"
        return self._process.pid

    @property
    def running(self) -> bool:
        return self._process is not None

    def start(self) -> None:
        """Returns once the bus listens."""
        assert not self.running
        self._config.write_text(CONFIG.format(
            address=escape(self.address), policy=escape(str(POLICY)), modemmanager=MODEMMANAGER,
            logind=LOGIND, polkit=POLKIT,
            limits="".join(f'<limit name="{name}">{value}</limit>'
                           for name, value in self.limits.items()),
            developer=DEVELOPER.format(uid=os.geteuid(), name=NAME) if os.geteuid() else ""))
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                [*self.launcher, "dbus-daemon", f"--config-file={self._config}", "--nofork",
                 "--nosyslog", "--nopidfile", "--print-address"],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, process_group=0)
        assert self._process.stdout
        with self._process.stdout as pipe:
            listening = select.select([pipe], [], [], TIMEOUT_S)[0] and pipe.readline()
        if not listening:
            self.stop()
            raise RuntimeError(f"dbus-daemon did not start:\n{self._log.read_text()}")

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.wait()
            self._process = None
