# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminals of the two-way schemes. The relay is `relay` in all of them."""

from typing import Any

from .._native import MapBook
from ..arguments import check_choice, checked_count, checked_number, typed
from ..nested.arguments import checked_level
from .base import Node, Stats
from .books import REFERENCES
from .butterfly import destination, source

TWO_WAY_SCHEMES = ("two-way", "nested", "analog")
#: The core's scheme for each.
WAVEFORMS = {"ofdm": "analog", "single-carrier": "analog-single-carrier"}


class Terminal(Node):
    """Its attributes are a `source`, and a `destination` that knows what that has sent.

    PDUs on `in` become samples, and samples become the other terminal's PDUs on `out`.
    """

    _constellation_ports = ("broadcast",)

    def __init__(
        self, name: str, role: str, sender: source, memory: int, book: MapBook | None = None
    ) -> None:
        super().__init__(name, 1, 1)
        self._flow = role.lower()
        self.source = sender
        self.destination = destination(
            "b" if self._flow == "a" else "a", memory=memory, book=book, overhears=False
        )
        self.connect(self, self.destination)
        self.connect(self.source, self)
        self.msg_connect(self.source, "sent", self.destination, "sent")
        for port in ("in", "feedback"):
            self._take(port, self.source)
        for port in ("out", "broadcast", "report"):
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
    """Terminal "A" or "B" of a relay that denoises.

    `rate` is that of a turbo code from end to end. `scheme` is "two-way", "three-slot" or
    "four-slot". It keeps what it sent for `memory` rounds. The other options are a `source`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        book: MapBook,
        *,
        rate: float | None = None,
        symbols: int = 16,
        prerotation: bool = False,
        scheme: str = "two-way",
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
    ) -> None:
        check_choice("scheme", scheme, ("two-way", *REFERENCES))
        _check_rate(rate)
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        sender = source(
            role,
            rate_b=rate,
            symbols=symbols,
            prerotation=prerotation,
            scheme=scheme,
            book=book,
            **pacing,
        )
        super().__init__("terminal", role, sender, memory, book)

    def set_prerotation(self, prerotation: bool) -> None:
        self.source.set_prerotation(prerotation)


class nested_terminal(Terminal):
    """Terminal "A" or "B" of a relay that nests their constellations.

    It sends QAM of 1, 2, 4, 6 or 8 `bits` at the code `rate`, which the other need not share; only
    both are coded, or neither. With `bits` 0, it follows a mode_controller, which needs its
    `report`. The other options are a `terminal`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        bits: int = 0,
        *,
        rate: float | None = None,
        symbols: int = 16,
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
    ) -> None:
        if bits:
            checked_level("bits", bits)
        elif rate:
            raise ValueError("rate needs bits too: with bits 0, a mode_controller chooses both")
        _check_rate(rate)
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        adapt = None if bits else "coded"
        sender = source(
            role,
            bits,
            bits,
            rate_b=rate,
            rate_s=rate,
            symbols=symbols,
            scheme="nested",
            adapt=adapt,
            **pacing,
        )
        super().__init__("nested_terminal", role, sender, memory)


class analog_terminal(Terminal):
    """Terminal "A" or "B" of a relay that amplifies. It removes its own signal from the broadcast.

    Both send QAM of 1 to 6 `bits` at the code `rate`. `waveform` is "ofdm" or "single-carrier".
    The other options are a `terminal`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        bits: int = 2,
        *,
        rate: float | None = None,
        waveform: str = "ofdm",
        symbols: int = 16,
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
    ) -> None:
        check_choice("waveform", waveform, WAVEFORMS)
        checked_count("bits", bits, 1, 6)
        _check_rate(rate)
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        sender = source(
            role, bits, 0, rate_b=rate, symbols=symbols, scheme=WAVEFORMS[waveform], **pacing
        )
        super().__init__("analog_terminal", role, sender, memory)


def _check_rate(rate: float | None) -> None:
    """The source would call it rate_b."""
    if rate:
        checked_number("rate", rate, 0.1, 0.95)
