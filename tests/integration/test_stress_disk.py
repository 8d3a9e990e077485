# SPDX-License-Identifier: Apache-2.0
"""A crash dials whatever the disk does, and no flood wears the disk out."""
import contextlib
import ctypes
import os
import select
import subprocess
from pathlib import Path

import pytest

from ecall_sim.events import TIMEOUT_S
from rig.client import get_all, method_call
from rig.clock import HOUR
from rig.crash import crash, start_vehicle
from rig.flood import BusFlood

MOUNT = 'mount -t tmpfs -o "$1" tmpfs "$0" && shift && exec "$@"'
IN_MOVE = 0xC0
IGNITION = [method_call("SetIgnition", on) for on in (True, False)]


def start_on_own_disk(rig, options):
    """Returns the state folder as the daemon sees it."""
    unshare = ["unshare", "--mount", *["--map-current-user", "--keep-caps"] * (os.geteuid() != 0)]
    if subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("no private mount namespace")
    rig.daemon.launcher = lambda: [*unshare, "sh", "-c", MOUNT, str(rig.daemon.state_dir), options]
    start_vehicle(rig)
    return Path(f"/proc/{rig.daemon.pid}/root{rig.daemon.state_dir}")


def text_of(path):
    return path.read_text() if path.exists() else ""


def fill(folder):
    with pytest.raises(OSError, match="No space"), (folder / "filler").open("ab", 0) as filler:
        for _ in range(1000):
            filler.write(bytes(4096))


class Renames:
    """Each synced write of a file ends with one."""

    def __init__(self, folder):
        libc = ctypes.CDLL(None)
        self._fd = libc.inotify_init1(os.O_CLOEXEC)
        assert libc.inotify_add_watch(self._fd, bytes(folder), IN_MOVE) >= 0
        self._seen = b""

    def _read(self, timeout):
        ready = select.select([self._fd], [], [], timeout)[0]
        self._seen += os.read(self._fd, 1 << 20) if ready else b""
        return ready

    def count(self, name):
        while self._read(0):
            pass
        return self._seen.count(f"{name}.new".encode())

    def wait_until(self, condition):
        while not condition():
            assert self._read(TIMEOUT_S), "nothing more is written"

    def close(self):
        os.close(self._fd)


def test_a_crash_dials_on_a_read_only_disk(rig):
    start_on_own_disk(rig, "ro")
    rig.client.wait_property("Faults", ["state-unwritable"])
    crash(rig)


def test_a_crash_dials_without_a_state_folder(rig):
    rig.daemon.state_dir.rmdir()
    rig.daemon.state_dir.write_text("not a folder")
    start_vehicle(rig)
    rig.client.wait_property("Faults", ["state-unwritable"])
    crash(rig)


def test_a_crash_dials_on_a_full_disk_and_the_fault_clears_once_there_is_room(rig):
    folder = start_on_own_disk(rig, "size=64k")
    with contextlib.closing(Renames(folder)) as renames:
        renames.wait_until((folder / "state").exists)
    fill(folder)
    crash(rig)
    rig.client.wait_property("Faults", ["state-unwritable"])
    (folder / "filler").unlink()
    rig.sim.release()
    rig.client.wait_property("Faults", [], since=rig.client.wait_state("callback-wait"))


def test_a_full_disk_does_not_keep_the_incident_beyond_its_time(rig):
    rig.add_gpio("airbag")
    rig.add_clock()
    folder = start_on_own_disk(rig, "size=64k")
    crash(rig)
    rig.sim.release()
    rig.client.wait_state("callback-wait")
    with contextlib.closing(Renames(folder)) as renames:
        renames.wait_until(lambda: text_of(folder / "state") == text_of(folder / "state.recent"))
    assert "[Incident]" in text_of(folder / "state")
    fill(folder)
    rig.advance(HOUR)
    rig.client.wait_property("Faults", ["state-unwritable"])
    assert "[Incident]" not in text_of(folder / "state")


def test_a_disk_that_stalls_holds_up_neither_the_call_nor_a_busy_bus(rig):
    for name in ("state.new", "state.recent", "log.new"):
        os.mkfifo(rig.daemon.state_dir / name)  # opening it for writing blocks
    start_vehicle(rig)
    with BusFlood(rig.bus.address, [*IGNITION, get_all()]) as flood:
        flood.wait(200)
        crash(rig)
        rig.client.wait_state("connected")
    rig.daemon.kill()


def test_a_flood_is_not_synced_write_for_write_but_a_crash_in_it_is_at_once(rig):
    start_vehicle(rig, {"Timers": {"T1": "1min"}})
    state = rig.daemon.state_dir / "state"
    calls = [*IGNITION, method_call("StartManual"), method_call("Cancel")]
    with contextlib.closing(Renames(state.parent)) as renames, \
            BusFlood(rig.bus.address, calls, window=1) as flood:
        flood.wait(600)
        renames.wait_until(lambda: renames.count("state") and renames.count("log"))
        assert max(renames.count("state"), renames.count("log")) <= 64 + 2
        crash(rig)
        renames.wait_until(lambda: "[Incident]" in text_of(state))
    rig.restart()
    assert "dialing" in [name for _, _, name, _ in rig.client.call("GetLog")]


def test_refused_triggers_do_not_push_an_ecall_out_of_the_log(rig):
    def refuse(count):
        with BusFlood(rig.bus.address, [method_call("StartEmergency", "5")], count) as flood:
            flood.wait(count)

    start_vehicle(rig)
    refuse(300)
    crash(rig)
    rig.client.wait_state("connected")
    refuse(600)
    names = [name for _, _, name, _ in rig.client.call("GetLog")]
    assert len(names) == 500 and {"triggered", "dialing", "msd-delivered"} <= set(names)
