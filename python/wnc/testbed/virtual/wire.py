# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages between the virtual radios and their air: a JSON object, and samples if any."""

import json
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import zmq

from ...nodes.paths import ComplexArray
from ..settings import LOOPBACK

Message = dict[str, Any]

_ANSWER_MS = 1000


def endpoint(port: int) -> str:
    return f"tcp://{LOOPBACK}:{port}"


def encode(message: Message, samples: ComplexArray | None = None) -> bytes:
    return json.dumps(message).encode() + b"\n" + (b"" if samples is None else samples.tobytes())


def decode(frame: bytes) -> tuple[Message, ComplexArray]:
    end = frame.index(b"\n")
    return json.loads(frame[:end]), np.frombuffer(frame[end + 1 :], np.complex64)


class Line:
    """A connection to the air, for one thread at a time."""

    def __init__(self, port: int) -> None:
        context: zmq.Context[Any] = zmq.Context.instance()
        self._socket = context.socket(zmq.DEALER)
        self._socket.linger = 200
        self._socket.connect(endpoint(port))

    def send(self, message: Message, samples: ComplexArray | None = None) -> None:
        """Like Ethernet, it loses what nobody takes."""
        try:
            self._socket.send(encode(message, samples), zmq.NOBLOCK)
        except zmq.Again:
            return

    def receive(self, milliseconds: int) -> tuple[Message, ComplexArray] | None:
        self._socket.setsockopt(zmq.RCVTIMEO, milliseconds)
        try:
            return decode(self._socket.recv())
        except zmq.Again:
            return None


class Caller:
    """Calls the methods of a device in the air, from any thread."""

    def __init__(self, port: int) -> None:
        self._line = Line(port)
        self._lock = threading.Lock()
        self._calls = 0

    def call(self, method: str, arguments: Sequence[Any], patience_ms: int = _ANSWER_MS) -> Any:
        with self._lock:
            self._calls += 1
            self._line.send({"call": method, "arguments": arguments, "number": self._calls})
            while received := self._line.receive(patience_ms):
                answer, _ = received
                if answer["number"] != self._calls:
                    continue
                if "error" in answer:
                    raise RuntimeError(answer["error"])
                return answer["result"]
        raise RuntimeError("the virtual air does not answer; is `wnc node air` running?")
