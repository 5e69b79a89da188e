# SPDX-License-Identifier: GPL-3.0-or-later
"""A node's UDP socket, which lets through only fresh datagrams from its peers.

A datagram is fresh if it echoes a stamp that the receiver made within the last second. That needs
no common clock, and holds across restarts.
"""

import secrets
import socket
import threading
import time
from collections.abc import Callable

from . import datagrams
from .datagrams import Datagram, Kind, Refused, Stamp
from .settings import Endpoint, Testbed

#: Takes the sender and the payload. Raises Refused for a payload that it cannot use.
Handler = Callable[[str, bytes], None]

_STALE_NS = 1_000_000_000
_BUFFER_BYTES = 1 << 22
_COUNTERS = (
    "datagrams_accepted",
    "datagrams_from_strangers",
    "datagrams_malformed",
    "datagrams_other_version",
    "datagrams_unauthentic",
    "datagrams_stale",
    "datagrams_replayed",
    "datagrams_unsent",
)


def peers_of(testbed: Testbed, node: str) -> list[str]:
    """The destinations have nothing to say to each other."""
    own = "destination" if node.startswith("destination") else node
    return [other for other in testbed.nodes() if not other.startswith(own)]


def bind_udp(endpoint: Endpoint) -> socket.socket:
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        udp.bind(endpoint)
    except OSError as error:
        udp.close()
        raise RuntimeError(f"cannot listen on UDP {endpoint}: {error.strerror}") from None
    udp.setblocking(False)
    return udp


class ControlLink:
    def __init__(self, testbed: Testbed, node: str) -> None:
        self.handlers: dict[Kind, Handler] = {}
        self.on_restart: Callable[[str], None] = lambda _: None
        self.counters = dict.fromkeys(_COUNTERS, 0)
        self.socket = bind_udp(testbed.site(node).endpoint())
        self._node = node
        self._key = testbed.key.encode()
        self.peers = peers_of(testbed, node)
        self._endpoints = {peer: testbed.site(peer).endpoint() for peer in self.peers}
        self._latest: dict[str, Datagram] = {}
        self._session = secrets.randbits(63) + 1
        self._born = time.monotonic_ns()
        self._last_stamp = 0
        self._sending = threading.Lock()

    def send(self, peer: str, kind: Kind, payload: bytes, echo: Stamp | None = None) -> None:
        latest = self._latest.get(peer)
        echo = echo or (latest.stamp if latest else Stamp())
        # Stamps must leave in their order.
        with self._sending:
            self._last_stamp = max(self._last_stamp + 1, self._age())
            stamp = Stamp(self._session, self._last_stamp)
            data = datagrams.pack(Datagram(kind, self._node, peer, stamp, echo, payload), self._key)
            try:
                self.socket.sendto(data, self._endpoints[peer])
            except OSError:
                self.counters["datagrams_unsent"] += 1

    def receive(self) -> None:
        """Handles one datagram, if one waits."""
        try:
            data, origin = self.socket.recvfrom(datagrams.MAX_BYTES)
        except OSError:
            return
        try:
            self._take(data, origin)
        except Refused as refusal:
            self.counters[refusal.args[0]] += 1

    def _take(self, data: bytes, origin: tuple[str, int]) -> None:
        if origin not in self._endpoints.values():
            raise Refused("datagrams_from_strangers")
        datagram = datagrams.unpack(data, self._key)
        sender, echo = datagram.sender, datagram.echo
        if datagram.receiver != self._node or self._endpoints.get(sender) != origin:
            raise Refused("datagrams_from_strangers")
        if echo.session != self._session or self._age() - echo.time > _STALE_NS:
            if datagram.kind is not Kind.HELLO:
                raise Refused("datagrams_stale")
            self.send(sender, Kind.WELCOME, b"", datagram.stamp)
            return
        self._check_order(datagram)
        if handler := self.handlers.get(datagram.kind):
            handler(sender, datagram.payload)
        self.counters["datagrams_accepted"] += 1

    def _check_order(self, datagram: Datagram) -> None:
        latest = self._latest.get(datagram.sender)
        restarted = latest is not None and latest.stamp.session != datagram.stamp.session
        # The stamps of two sessions do not compare, but what they echo of ours does.
        if latest and (
            datagram.echo <= latest.echo if restarted else datagram.stamp <= latest.stamp
        ):
            raise Refused("datagrams_replayed")
        self._latest[datagram.sender] = datagram
        if restarted:
            self.on_restart(datagram.sender)

    def _age(self) -> int:
        return time.monotonic_ns() - self._born
