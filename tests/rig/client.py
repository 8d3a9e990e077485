# SPDX-License-Identifier: Apache-2.0
"""An HMI on the bus that remembers everything it saw and did."""
from __future__ import annotations

import contextlib
import socket
import threading
from dataclasses import dataclass
from typing import Any, Callable
from xml.etree import ElementTree

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from ecall_sim.events import TIMEOUT_S, Since, WaitTimeout, moment, now

from .bus import NAME
from .paths import SOURCE_DIR

PATH = "/org/ecalld/ECall1"
MATCHES = (f"type=signal,path={PATH}", f"type=signal,member=NameOwnerChanged,arg0={NAME}")
# Method to interface and signature.
METHODS = {
    method.attrib["name"]: (interface.attrib["name"], "".join(
        arg.attrib["type"] for arg in method.iter("arg") if arg.get("direction") != "out"))
    for interface in ElementTree.parse(SOURCE_DIR / "dbus" / f"{NAME}.xml").iter("interface")
    for method in interface.iter("method")
}
VARIANT_TYPES = {bool: "b", int: "x", float: "d", str: "s", bytes: "ay"}


class BusError(Exception):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(f"{name}: {message}")
        self.name = name
        self.message = message


@dataclass(frozen=True)
class Record:
    time: float
    kind: str  # property, event, call, or initial: a property's value when the daemon was met
    name: str
    value: Any  # of the property; an event's details; a call's arguments


def _plain(variants: dict[str, tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, (_, value) in variants.items()}


def _variants(values: dict[str, Any]) -> dict[str, Any]:
    """A (signature, value) pair is passed as it is."""
    return {name: value if isinstance(value, tuple) else (VARIANT_TYPES[type(value)], value)
            for name, value in values.items()}


def method_call(method: str, *arguments: Any) -> Any:
    """A method of any of the three interfaces. A dictionary that is left out is empty."""
    interface, signature = METHODS[method]
    if signature == "a{sv}":
        arguments = (_variants(arguments[0] if arguments else {}),)
    return new_method_call(DBusAddress(PATH, NAME, interface), method, signature or None, arguments)


def get_all(interface: str = NAME) -> Any:
    return new_method_call(DBusAddress(PATH, NAME, "org.freedesktop.DBus.Properties"), "GetAll",
                           "s", (interface,))


class Client:
    def __init__(self, address: str) -> None:
        self.records: list[Record] = []
        self._address = address
        self._connection: Any = None
        self._reader: threading.Thread | None = None
        self._changed = threading.Condition()
        self._replies: dict[int, Any] = {}
        self._snapshot_serial = 0
        self._present: dict[str, Record] = {}
        self._cursors: dict[tuple[str, str], float] = {}
        self._origin = 0.0

    def connect(self) -> None:
        """Does nothing while connected."""
        with self._changed:
            if self._connection:
                return
            connection = open_dbus_connection(self._address, auth_timeout=TIMEOUT_S)
            for rule in MATCHES:
                connection.send_and_get_reply(message_bus.AddMatch(rule), timeout=TIMEOUT_S)
            self._connection = connection
            self._replies.clear()
            self._snapshot_serial = self._send(get_all())
            self._reader = threading.Thread(target=self._read, args=[connection], daemon=True)
            self._reader.start()

    def close(self) -> None:
        with self._changed:
            if self._connection:
                self._connection.sock.shutdown(socket.SHUT_RDWR)
        if self._reader:
            self._reader.join()

    def skip_history(self) -> None:
        """Later waits disregard what has been seen so far."""
        with self._changed:
            self._cursors.clear()
            self._origin = now()

    def forget(self) -> None:
        with self._changed:
            self.records.clear()

    def ignore_signals(self) -> None:
        for rule in MATCHES:
            self.request(message_bus.RemoveMatch(rule))

    def _send(self, message: Any) -> int:
        serial: int = next(self._connection.outgoing_serial)
        self._connection.send(message, serial=serial)
        return serial

    def _read(self, connection: Any) -> None:
        with contextlib.suppress(OSError):
            while True:
                message = connection.receive()
                with self._changed:
                    self._dispatch(message)
                    self._changed.notify_all()
        with self._changed:
            connection.close()
            self._connection = None
            self._present.clear()
            self._changed.notify_all()

    def _record(self, kind: str, name: str, value: Any) -> Record:
        stamp = max(now(), self.records[-1].time + 1e-7) if self.records else now()
        self.records.append(Record(stamp, kind, name, value))
        return self.records[-1]

    def _dispatch(self, message: Any) -> None:
        serial = message.header.fields.get(HeaderFields.reply_serial)
        member = message.header.fields.get(HeaderFields.member)
        if serial == self._snapshot_serial:
            if message.header.message_type == MessageType.method_return:
                for name, value in _plain(message.body[0]).items():
                    if name not in self._present:
                        self._present[name] = self._record("initial", name, value)
        elif serial:
            self._replies[serial] = message
        elif member == "NameOwnerChanged":
            self._present.clear()
            if message.body[2]:
                self._snapshot_serial = self._send(get_all())
        elif member == "PropertiesChanged":
            for name, value in _plain(message.body[1]).items():
                self._present[name] = self._record("property", name, value)
        elif member == "Event":
            self._record("event", message.body[0], _plain(message.body[1]))

    def request(self, message: Any, timeout: float = TIMEOUT_S) -> Any:
        """Sends any jeepney method call. Returns its one result, a tuple of several, or None."""
        self.connect()
        with self._changed:
            serial = self._send(message)
            self._changed.wait_for(lambda: serial in self._replies or not self._connection, timeout)
            if serial not in self._replies:
                raise WaitTimeout(f"no reply to {message.header.fields[HeaderFields.member]}")
            reply = self._replies.pop(serial)
        if reply.header.message_type == MessageType.error:
            raise BusError(reply.header.fields[HeaderFields.error_name], "".join(reply.body[:1]))
        return reply.body[0] if len(reply.body) == 1 else reply.body or None

    def call(self, method: str, *arguments: Any) -> Any:
        with self._changed:
            self._record("call", method, arguments)
        return self.request(method_call(method, *arguments))

    def properties(self) -> dict[str, Any]:
        return _plain(self.request(get_all()))

    def get(self, name: str) -> Any:
        return self.properties()[name]

    def sync(self) -> None:
        """Returns once every signal that the daemon owes for earlier input has been recorded."""
        # The second round trip covers what the daemon leaves to the end of a loop iteration.
        self.properties()
        self.properties()

    def _find(self, kinds: tuple[str, ...], name: str | None, since: Since) -> list[Record]:
        with self._changed:
            return [record for record in self.records if record.time > moment(since)
                    and record.kind in kinds and name in (None, record.name)]

    def values(self, name: str, since: Since = None) -> list[Any]:
        """The values that a property was announced to change to."""
        return [record.value for record in self._find(("property",), name, since)]

    def states(self, since: Since = None) -> list[str]:
        return self.values("State", since)

    def events(self, name: str | None = None, since: Since = None) -> list[Record]:
        return self._find(("event",), name, since)

    def _wait(self, kind: str, name: str, accepts: Callable[[Any], object], what: str,
              since: Since, timeout: float) -> Record:
        deadline = now() + timeout
        start = self._cursors.get((kind, name), self._origin) if since is None else moment(since)
        # The present value counts only after the changes that are on their way have arrived.
        if kind == "property":
            with contextlib.suppress(BusError, OSError, WaitTimeout):
                self.sync()
        with self._changed:
            while True:
                candidates = self._find((kind,), name, start)
                if kind == "property" and name in self._present:
                    candidates.append(self._present[name])
                for record in candidates:
                    if accepts(record.value):
                        self._cursors[kind, name] = record.time
                        return record
                if now() >= deadline:
                    raise WaitTimeout(f"no {what} in {timeout:g} s; saw "
                                      f"{[record.value for record in candidates]}")
                with contextlib.suppress(OSError):
                    self.connect()
                self._changed.wait(deadline - now() if self._connection else 0.05)

    def wait_property(self, name: str, expected: Any, since: Since = None,
                      timeout: float = TIMEOUT_S) -> Record:
        """expected is a value, or a predicate on it."""
        accepts = expected if callable(expected) else lambda value: value == expected
        return self._wait("property", name, accepts, f"{name} = {expected!r}", since, timeout)

    def wait_state(self, *states: str, since: Since = None, timeout: float = TIMEOUT_S) -> Record:
        """Any one of the states."""
        return self._wait("property", "State", lambda state: state in states,
                          f"State {' or '.join(states)}", since, timeout)

    def wait_event(self, name: str, since: Since = None, timeout: float = TIMEOUT_S,
                   **details: Any) -> Record:
        """An underscore in a detail's name stands for a dash."""
        wanted = {key.replace("_", "-"): value for key, value in details.items()}
        return self._wait("event", name, lambda seen: wanted.items() <= seen.items(),
                          f"event {name} {wanted or ''}", since, timeout)
