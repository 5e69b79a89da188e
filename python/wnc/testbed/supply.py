# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a flow's packets come from: a file, a pipe, UDP, a TUN device or a test sequence."""

import socket
from collections import deque
from contextlib import ExitStack
from ipaddress import IPv4Address
from typing import Any, Protocol

from .._native import PACKET_OVERHEAD
from ..networks import ALL_FLOWS
from ..nodes.file_receiver import Receipt, State
from ..nodes.places import open_input
from ..nodes.traffic import random_packet
from ..nodes.tunnel import Tunnel
from .control import bind_udp
from .datagrams import MAX_BYTES
from .file_feed import Feed, feed_for
from .settings import Endpoint, Testbed

_MAX_HELD_BYTES = 1 << 25
#: What Python spends on holding a datagram, however short.
_HELD_OVERHEAD = 64


def test_packet(testbed: Testbed, flow: str, sequence: int) -> bytes:
    return random_packet(ALL_FLOWS.index(flow), sequence, testbed.data.packet_bytes)


class PacketSource(Protocol):
    def send(self, packet: bytes) -> bool: ...
    def finish(self) -> None: ...
    def stats(self) -> dict[str, Any]: ...


class Supply:
    """Keeps only a few rounds of packets in the source, so that the rest can be held back."""

    def __init__(
        self,
        testbed: Testbed,
        flow: str,
        node: PacketSource,
        resources: ExitStack,
        tunnel: Tunnel | None,
    ) -> None:
        place = testbed.data.send(flow)
        self.testing = place is None and tunnel is None and testbed.data.test_packets
        self.socket: socket.socket | None = None
        self.dropped = 0
        self._testbed, self._flow, self._node = testbed, flow, node
        #: Whether the source is finished only once the file has arrived, and so ends then.
        self.is_awaited = False
        self._file: Feed | None = None
        self._tunnel = tunnel
        self._receipts: deque[Receipt] = deque(maxlen=1)
        self._held: deque[bytes] = deque()
        self._held_bytes = 0
        self._sent = 0
        self._finished = False
        rounds = 2 + max(testbed.timing.source_lead, 0.01) / testbed.round_seconds()
        self._reserve = rounds * testbed.mode.frame_room()
        if isinstance(place, Endpoint):
            self.socket = resources.enter_context(bind_udp(place))
        elif place:
            if not place.exists() or place.is_dir():
                raise testbed.origin.refuse(f"data.send_{flow}", f"{place} is no file or pipe")
            opened = resources.enter_context(open_input(place))
            self._file = feed_for(place, opened, testbed.data.packet_bytes)

    def has_file(self) -> bool:
        return self._file is not None

    def file_sent(self) -> bool:
        """If it is retransmitted: whether its receiver has all that it will ever have."""
        file = self._file
        if file is None or not (file.is_sent() or file.is_over()):
            return False
        gets_receipts = file.receipt or (self.is_awaited and self._testbed.retransmits())
        return file.is_over() if gets_receipts else self._is_acknowledged()

    def file_failed(self) -> bool:
        receipt = self._file.receipt if self._file else None
        return receipt is not None and receipt.state is State.FAILED

    def hear(self, receipt: Receipt) -> None:
        """For the next `top_up`, which runs on another thread."""
        self._receipts.append(receipt)

    def _is_acknowledged(self) -> bool:
        stats = self._node.stats()
        return not stats["queued_bytes"] and not stats.get("unacknowledged_bytes")

    def receive(self) -> None:
        """Takes one of the user's datagrams."""
        assert self.socket is not None
        try:
            data, (host, _) = self.socket.recvfrom(MAX_BYTES)
        except OSError:
            return
        own = self._testbed.site(self._testbed.sender(self._flow)).host
        listed = host in (own, *self._testbed.data.udp_senders)
        size = len(data) + _HELD_OVERHEAD
        if (listed or IPv4Address(host).is_loopback) and self._held_bytes + size <= _MAX_HELD_BYTES:
            self._held.append(data)
            self._held_bytes += size
        else:
            self.dropped += 1

    def top_up(self) -> None:
        stats = self._node.stats()
        if self._file and self._receipts and stats.get("reliable"):
            self._file.hear(self._receipts.pop(), self._is_acknowledged())
        queued = stats["queued_bytes"]
        while queued < self._reserve and (packet := self._next()) is not None:
            self._node.send(packet)
            self._sent += 1
            queued += len(packet) + PACKET_OVERHEAD
        has_run_dry = self.file_sent() if self.is_awaited else queued < self._reserve
        if has_run_dry and not self._finished:
            self._finished = True
            self._node.finish()

    def _next(self) -> bytes | None:
        if self.testing:
            return test_packet(self._testbed, self._flow, self._sent)
        if self._file:
            return self._file.next_packet()
        if self._tunnel:
            return self._tunnel.next_packet()
        if not self._held:
            return None
        self._held_bytes -= len(self._held[0]) + _HELD_OVERHEAD
        return self._held.popleft()
