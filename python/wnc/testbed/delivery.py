# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a flow's packets go: to a file, a pipe, UDP or a TUN device, or to a check."""

import socket
import threading
from contextlib import ExitStack
from ipaddress import IPv4Address
from pathlib import Path

from ..nodes.base import Stats
from ..nodes.file_receiver import FileReceiver, Receipt, State
from ..nodes.places import can_write
from ..nodes.tunnel import Tunnel
from .control import bind_udp
from .settings import Endpoint, Testbed
from .supply import test_packet


class Delivery:
    def __init__(
        self, testbed: Testbed, flow: str, resources: ExitStack, tunnel: Tunnel | None
    ) -> None:
        place = testbed.data.recv(flow)
        if isinstance(place, Path) and not can_write(place):
            raise testbed.origin.refuse(f"data.recv_{flow}", f"cannot write {place}")
        self.file = FileReceiver(place if isinstance(place, Path) else None)
        self.counters: Stats = {"user_bytes": 0, "wrong_packets": 0, "packets_dropped": 0}
        self._testbed, self._flow = testbed, flow
        self._tunnel = tunnel
        self._writing = threading.Lock()
        self._receipt = Receipt()
        self._forward: tuple[socket.socket, Endpoint] | None = None
        if isinstance(place, Endpoint):
            # Unbound, a socket that sends would listen on every interface.
            local = IPv4Address(place.host).is_loopback
            host = place.host if local else testbed.site(testbed.receiver(flow)).host
            self._forward = resources.enter_context(bind_udp(Endpoint(host, 0))), place

    def deliver(self, sequence: int, packet: bytes, testing: bool) -> None:
        """Raises OSError if the packet cannot be written or sent."""
        size = len(packet)
        if testing:
            if packet != test_packet(self._testbed, self._flow, sequence):
                self.counters["wrong_packets"] += 1
                return
        elif self._forward:
            self._forward[0].sendto(packet, self._forward[1])
        elif self._tunnel:
            self._tunnel.write(packet)
        elif (written := self._write(packet)) is not None:
            size = written
        self.counters["user_bytes"] += size

    def takes_files(self) -> bool:
        return self._forward is None and self._tunnel is None

    def receipt(self, is_busy: bool) -> Receipt:
        """It does not wait for a pipe's slow reader."""
        if self._writing.acquire(blocking=False):
            try:
                self._receipt = self.file.receipt()
            finally:
                self._writing.release()
        else:
            is_busy = True
        is_pending = is_busy and self._receipt.state is State.WANTS_MORE
        return self._receipt._replace(state=State.BUSY) if is_pending else self._receipt

    def _write(self, packet: bytes) -> int | None:
        with self._writing:
            size = self.file.receive(packet)
            # UHD aborts the process when a send to its radio fails, and nothing is closed then.
            if self.file.joiner and self.file.joiner.output:
                self.file.joiner.output.flush()
            return size
