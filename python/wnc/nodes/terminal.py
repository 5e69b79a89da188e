# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminals of the two-way schemes. The relay is `relay` in all of them."""

from typing import Any

from .._native import Book
from ..arguments import checked_number, typed
from ..networks import TWO_WAY
from .base import Node, Stats
from .blocks import destination, source
from .settings import Mode


class Terminal(Node):
    """Its attributes are a `source`, and a `destination` that knows what that has sent.

    PDUs on `in` become samples, and samples become the other terminal's PDUs on `out`. If either
    terminal is `reliable`, both are, and each one's frames carry its acknowledgements.
    """

    _constellation_ports = ("broadcast",)

    def __init__(self, name: str, role: str, sender: source, memory: int) -> None:
        super().__init__(name, 1, 1)
        self._flow = role.lower()
        self.source = sender
        self.destination = destination(
            "b" if self._flow == "a" else "a", memory=memory, book=sender._book, overhears=False
        )
        self.connect(self, self.destination)
        self.connect(self.source, self)
        self.msg_connect(self.source, "sent", self.destination, "sent")
        self.msg_connect(self.destination, "_own_source", self.source, "feedback")
        for port in ("in", "feedback"):
            self._take(port, self.source)
        for port in ("out", "broadcast", "report", "_guess"):
            self._give(port, self.destination)
        self._give("sent", self.source)
        self._report(self.source, self.destination)

    def send(self, packet: bytes) -> bool:
        """Queues a packet, like a PDU on `in`. False if it is too long or the queue is full."""
        return self.source.send(packet)

    def finish(self) -> None:
        """Says that no more packets will come, so that no round waits for them."""
        self.source.finish()

    def stats(self) -> Stats:
        """Those of what it receives, and under "a" or "b" those of what it sends."""
        return self.destination.stats() | {self._flow: self.source.stats()}


class terminal(Terminal):
    """Terminal "A" or "B", with a `map_book` or with what `load_scheme` returns.

    `rate` is that of a code from end to end. `scheme` chooses among those that use a book of maps.
    It keeps what it sent for `memory` rounds. The other options are a `source`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        book: Book | Mode,
        *,
        rate: float | None = None,
        symbols: int = 16,
        prerotation: bool = False,
        scheme: str = TWO_WAY.name,
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        check_rate(rate)
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        named: dict[str, Any] = (
            {"scheme": book} if isinstance(book, Mode) else {"scheme": scheme, "book": book}
        )
        sender = source(
            role,
            rate_b=rate,
            symbols=symbols,
            prerotation=prerotation,
            reliable=reliable,
            queue_bytes=queue_bytes,
            **named,
            **pacing,
        )
        super().__init__("terminal", role, sender, memory)

    def set_prerotation(self, prerotation: bool) -> None:
        self.source.set_prerotation(prerotation)


def check_rate(rate: float | None) -> None:
    """The source would call it rate_b."""
    if rate:
        checked_number("rate", rate, 0.1, 0.95)
