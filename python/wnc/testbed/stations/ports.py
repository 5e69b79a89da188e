# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's way to a user's own blocks, which have only ports where our nodes have methods."""

import threading
from typing import Any

import pmt
from gnuradio import gr

from ..._native import PACKET_OVERHEAD
from ...nodes.base import Node, Stats
from ...nodes.messages import byte_pdu

#: What a status line shows of such blocks, as far as they report it.
_SHOWN = {"bursts": "bursts", "frames": "frames", "packets": "packets", "late_bursts": "late"}


def is_own_node(node: Any, kind: type) -> bool:
    """False for a user's blocks. Raises TypeError for anything that is neither."""
    if isinstance(node, kind):
        return True
    if node is not None and (isinstance(node, Node) or not hasattr(node, "to_basic_block")):
        raise TypeError(
            f"node must be a {kind.__name__}, a block of your own or None, not {node!r}"
        )
    return False


class HeardStats:
    """The latest of each entry in the blocks' `stats` messages. A source's go under its flow."""

    def __init__(self) -> None:
        self._stats: Stats = {}

    def hear(self, message: Any) -> None:
        entries = pmt.to_python(message) if pmt.is_dict(message) else None
        if not isinstance(entries, dict):
            raise TypeError("node_stats takes only dictionaries")
        plain = {key: each for key, each in entries.items() if isinstance(each, int | float)}
        flow = next((name for index, name in enumerate("ab") if plain.get("flow") == index), None)
        self._stats = self._stats | ({flow: plain} if flow else plain)

    def stats(self) -> Stats:
        return self._stats


def plain_summary(stats: Stats) -> str:
    sent = [
        f"{flow.upper()} {stats[flow]['packets']:,} packets"
        for flow in "ab"
        if "packets" in stats.get(flow, ())
    ]
    return ", ".join(
        sent + [f"{stats[key]:,} {text}" for key, text in _SHOWN.items() if key in stats]
    )


class Outlet(gr.basic_block):
    """Publishes on `out` whatever it is given."""

    def __init__(self, name: str) -> None:
        super().__init__(name, None, None)
        self._port = pmt.intern("out")
        self.message_port_register_out(self._port)

    def publish(self, data: bytes, **metadata: int) -> None:
        self.message_port_pub(self._port, byte_pdu(data, **metadata))


class PacketPort(Outlet):
    """Stands in for a source. It sends its packets on, and reckons how many of them still wait."""

    def __init__(self, flow: str, heard: HeardStats, frame_room: int) -> None:
        super().__init__("packet_port")
        self._flow, self._heard, self._frame_room = flow, heard, frame_room
        self._lock = threading.Lock()
        self._queued = self._bursts = 0
        self._report: Stats = {}

    def send(self, packet: bytes) -> bool:
        self.publish(packet)
        with self._lock:
            self._queued += len(packet) + PACKET_OVERHEAD
        return True

    def finish(self) -> None:
        self.message_port_pub(self._port, pmt.PMT_EOF)

    def count_bursts(self, bursts: int) -> None:
        """Each takes a frame of the testbed file's mode, unless the source reports less."""
        report = self._heard.stats().get(self._flow, {})
        with self._lock:
            if not report.get("probing"):
                self._queued = max(0, self._queued - (bursts - self._bursts) * self._frame_room)
            if report is not self._report:
                self._queued = max(self._queued, report.get("queued_bytes", 0))
            self._bursts, self._report = bursts, report

    def stats(self) -> Stats:
        return self._report | {"queued_bytes": self._queued}
