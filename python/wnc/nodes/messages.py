# SPDX-License-Identifier: GPL-3.0-or-later
"""From GNU Radio's messages to Python."""

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .paths import ComplexArray


class MessageSink(gr.basic_block):
    """Calls a function with each message, and keeps what it raises for the main thread."""

    def __init__(self, handler: Callable[[Any], None]) -> None:
        super().__init__("message_sink", None, None)
        self.error: Exception | None = None
        self.running = self.ended = False
        self._handler = handler
        self._port = pmt.intern("in")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.handle)

    def start(self) -> bool:
        self.running, self.ended = True, False
        return True

    def stop(self) -> bool:
        self.running, self.ended = False, True
        return True

    def handle(self, message: Any) -> None:
        try:
            self._handler(message)
        except Exception as error:
            self.error = self.error or error

    def backlog(self) -> int:
        return int(self.nmsgs(self._port))

    def drain(self) -> None:
        """Handles what is left: the scheduler may end a block with messages still queued."""
        while self.backlog():
            self.handle(self.delete_head_nowait(self._port))


class Snapshots:
    """Keeps the latest constellation from each of some nodes' ports."""

    def __init__(self, graph: gr.top_block) -> None:
        # The flowgraph owns us, and must not own itself.
        self._graph = weakref.proxy(graph)
        self._latest: dict[str, Any] = {}
        self._sinks: list[MessageSink] = []

    def watch(self, name: str, node: Any) -> None:
        for port in node._constellation_ports:
            self._sinks.append(MessageSink(partial(self._latest.__setitem__, f"{name}.{port}")))
            self._graph.msg_connect(node, port, self._sinks[-1], "in")

    def points(self) -> dict[str, ComplexArray]:
        """By node and port, such as "relay.collision". Stop the flowgraph first."""
        for sink in self._sinks:
            sink.drain()
        return {view: pdu_points(pdu) for view, pdu in self._latest.items()}


def byte_pdu(data: bytes, **numbers: int) -> Any:
    return _native.byte_pdu(bytes(data), list(numbers.items()))


def is_byte_pdu(message: Any) -> bool:
    return bool(pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)))


def pdu_bytes(pdu: Any) -> bytes:
    return _native.pdu_bytes(pdu)


def pdu_points(pdu: Any) -> ComplexArray:
    return np.array(pmt.c32vector_elements(pmt.cdr(pdu)), np.complex64)


def pdu_number(pdu: Any, key: str) -> int:
    """A whole number from the metadata."""
    return int(pmt.to_long(pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_NIL)))


def pdu_count(pdu: Any, key: str) -> int | None:
    """As pdu_number, for a PDU from anywhere. None if it has no such number."""
    try:
        value = pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_NIL)
    except (ValueError, RuntimeError):
        return None
    return int(pmt.to_long(value)) if pmt.is_integer(value) else None
