# SPDX-License-Identifier: GPL-3.0-or-later
"""What the nodes tell each other of themselves, many times a second."""

import struct
import time
import zlib
from collections.abc import Collection
from typing import NamedTuple

from ..networks import ALL_FLOWS
from .control import ControlLink
from .datagrams import Kind, Refused
from .settings import Testbed

HELLO_SECONDS = 0.04
#: gr-uhd holds Python's lock for 0.5 s in each read that a radio does not answer, and two of a
#: node's threads may try in turn. Such a node sends nothing meanwhile, but is not gone.
_SILENT_SECONDS = 1.5
#: Data pauses sooner, since a pause loses nothing, and sending to a node that has gone does.
_FRESH_SECONDS = 0.5
_LAYOUT = struct.Struct(">4?IQ")


class Hello(NamedTuple):
    #: The node's radio is running, and its host keeps up.
    ready: bool = False
    #: Whether each flow carries test packets.
    testing_a: bool = False
    testing_b: bool = False
    #: A terminal has sent all the rounds that it was asked for.
    finished: bool = False
    settings: int = 0
    #: The common time, or 0 if the node does not have it.
    time_ns: int = 0
    #: A bit for each further flow of a group that carries test packets. Only then is it sent.
    testing_more: int = 0

    def is_testing(self, flow: str) -> bool:
        flows = self.testing_a | self.testing_b << 1 | self.testing_more << 2
        return bool(flows >> ALL_FLOWS.index(flow) & 1)

    def with_testing(self, flows: Collection[str]) -> "Hello":
        a, b, *more = (flow in flows for flow in ALL_FLOWS)
        bits = sum(each << place for place, each in enumerate(more))
        return self._replace(testing_a=a, testing_b=b, testing_more=bits)


def settings_digest(testbed: Testbed) -> int:
    """Of what must be the same on every host."""
    shared = (
        testbed.radio.frequency or 0,
        testbed.radio.samp_rate,
        testbed.round_samples(),
        testbed.data.packet_bytes,
        testbed.side_links.emulated(),
        bool(testbed.mode.adapt),
        testbed.mode.fingerprint(),
    )
    return zlib.crc32(struct.pack(">2d2I2?Q", *shared))


class Peers:
    def __init__(self, link: ControlLink, settings: int) -> None:
        self._settings = settings
        self.names = link.peers
        self._link = link
        self._latest: dict[str, tuple[Hello, int]] = {}
        link.handlers[Kind.HELLO] = self._hear

    def greet(self, hello: Hello) -> None:
        more = bytes([hello.testing_more]) if hello.testing_more else b""
        for peer in self.names:
            self._link.send(peer, Kind.HELLO, _LAYOUT.pack(*hello[:-1]) + more)

    def last(self, peer: str) -> Hello | None:
        """Its latest hello, however old."""
        return self._latest[peer][0] if peer in self._latest else None

    def current(self, peer: str, seconds: float = _SILENT_SECONDS) -> Hello | None:
        """Its latest hello, with the time brought up to now. None if it has fallen silent."""
        if peer not in self._latest:
            return None
        hello, heard = self._latest[peer]
        age = time.monotonic_ns() - heard
        if age > seconds * 1e9:
            return None
        return hello._replace(time_ns=hello.time_ns + age) if hello.time_ns else hello

    def ready(self, peer: str) -> bool:
        hello = self.current(peer, _FRESH_SECONDS)
        return hello is not None and hello.ready and hello.settings == self._settings

    def common_time_ns(self) -> int | None:
        """From the first peer that has it, which is the source if that runs."""
        hellos = filter(None, (self.current(peer, _FRESH_SECONDS) for peer in self.names))
        return next((hello.time_ns for hello in hellos if hello.time_ns), None)

    def _hear(self, sender: str, payload: bytes) -> None:
        more = payload[_LAYOUT.size :]
        if len(payload) < _LAYOUT.size or len(more) > 1 or (more and not 0 < more[0] < 8):
            raise Refused("datagrams_malformed")
        hello = Hello(*_LAYOUT.unpack_from(payload), *more)
        if hello.time_ns >= 2**32 * 10**9:
            raise Refused("datagrams_malformed")
        self._latest[sender] = hello, time.monotonic_ns()
