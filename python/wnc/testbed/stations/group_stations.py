# SPDX-License-Identifier: GPL-3.0-or-later
"""A group's stations. The sender gives each sink the other flows' frames over UDP."""

import struct
from collections import deque
from collections.abc import Iterator
from typing import Any

from ...networks import ALL_FLOWS, Network
from ...nodes.group import group_sender, group_sink
from ...nodes.messages import pdu_bytes, pdu_number
from ..datagrams import Kind, Refused
from ..settings import Testbed
from .destination_station import destination_station
from .ports import Outlet
from .source_station import source_station

#: Before each frame: its flow, its round and its size.
_ENTRY = struct.Struct(">BHH")
#: Three of the longest frames. Datagrams far longer than a link's packets are lost more often.
_DATAGRAM_BYTES = 28_000
#: More than wait between two looks at the radio's time, however long its lead.
_MOST_WAITING = 1 << 16


def unpack_frames(payload: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Raises Refused at the first entry that is not whole."""
    at = 0
    while at < len(payload):
        if at + _ENTRY.size > len(payload):
            raise Refused("datagrams_malformed")
        flow, round_, size = _ENTRY.unpack_from(payload, at)
        at += _ENTRY.size + size
        if at > len(payload) or flow >= len(ALL_FLOWS):
            raise Refused("datagrams_malformed")
        yield flow, round_, payload[at - size : at]


class GroupSenderStation(source_station):
    """Connect the group_sender's `sent` to ours."""

    _own_kind = group_sender

    def __init__(self, testbed: Testbed, node: Any, sink: Any, *, log: str = "") -> None:
        self._flows = testbed.network.flow_names
        self._waiting_frames: deque[tuple[int, bytes]] = deque(maxlen=_MOST_WAITING)
        super().__init__(testbed, node, sink, log=log)

    def _fits(self, network: Network) -> bool:
        return network.is_shared

    def _source(self, flow: str) -> Any:
        return self._node.sources[flow]

    def _join(self) -> None:
        super()._join()
        self._take("sent", self._listen(self._note_frame), inner_port="in")

    def _note_frame(self, pdu: Any) -> None:
        flow, frame = pdu_number(pdu, "flow"), pdu_bytes(pdu)
        entry = _ENTRY.pack(flow, pdu_number(pdu, "round"), len(frame))
        self._waiting_frames.append((flow, entry + frame))

    def _tick(self, now: int) -> None:
        super()._tick(now)
        entries = [self._waiting_frames.popleft() for _ in range(len(self._waiting_frames))]
        for own, flow in enumerate(self._flows):
            payloads = [b""]
            for entry in (entry for whose, entry in entries if whose != own):
                if len(payloads[-1]) + len(entry) > _DATAGRAM_BYTES:
                    payloads.append(b"")
                payloads[-1] += entry
            for payload in filter(None, payloads):
                self._link.send(self._testbed.receiver(flow), Kind.FRAMES, payload)


class GroupSinkStation(destination_station):
    """Connect `known` to the group_sink's `sent`."""

    _own_kind = group_sink
    _roles = ALL_FLOWS

    def _join(self) -> None:
        super()._join()
        self._known = Outlet("known_frames")
        self._give("known", self._known, "out")
        if self._recorder:
            self.msg_connect(self._known, "out", self._listen(self._recorder.note_sent), "in")
        self._link.handlers[Kind.FRAMES] = self._hear_frames

    def _hear_frames(self, _: str, payload: bytes) -> None:
        for flow, round_, frame in unpack_frames(payload):
            if self._running():
                self._known.publish(frame, flow=flow, round=round_)
