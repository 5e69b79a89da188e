# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminals of the two-way schemes, and their maps. The relay is `relay` in all of them."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import maps as designs
from .._native import MapBook
from .base import Node, Stats
from .butterfly import destination, source

#: The paper's names for the maps of QPSK and of 16QAM.
KINDS = {"xor": "xor", "regular": "regular", "irregular": "irregular"} | {
    "4-ary": "regular",
    "5-ary": "irregular",
    "16-ary": "regular",
}
SELECTIONS = ("minimum-distance", "closest-neighbour")
REFERENCES = ("three-slot", "four-slot")
TWO_WAY_SCHEMES = ("two-way", "nested", "analog")
#: The core's scheme for each.
WAVEFORMS = {"ofdm": "analog", "single-carrier": "analog-single-carrier"}


def map_book(
    maps: str | Iterable[ArrayLike] = "irregular",
    alphabet: int | ArrayLike = 2,
    *,
    alphabet_b: ArrayLike | None = None,
    broadcasts: Sequence[ArrayLike] | None = None,
    sub_bands: int = 48,
    selection: str = "minimum-distance",
) -> MapBook:
    """What all three nodes of a two-way relay must share.

    `maps` is "xor", "regular" or "irregular", or tables of the relay's label for [a, b].
    `alphabet` is 1, 2 or 4 bits of Gray QAM, or 2, 4, 8 or 16 points. Without `broadcasts`, each
    map's are packed for it. Raises ValueError, with the colliding pairs, for a map that a terminal
    could not invert.
    """
    if isinstance(maps, str) and maps not in KINDS:
        raise ValueError(f"maps must be tables, or one of {', '.join(KINDS)}, not {maps!r}")
    if isinstance(alphabet, int | np.integer):
        design = designs.book(KINDS[maps] if isinstance(maps, str) else "xor", int(alphabet))
    elif isinstance(maps, str):
        design = designs.design(alphabet, KINDS[maps])
    if not isinstance(maps, str):
        points = design.alphabet if isinstance(alphabet, int | np.integer) else alphabet
        design = designs.assemble(points, maps)
    second = design.alphabet if alphabet_b is None else alphabet_b
    sent = design.broadcasts if broadcasts is None else broadcasts
    return MapBook(design.alphabet, second, list(design.maps), list(sent), sub_bands, selection)


@cache
def named_book(maps: str, bits: int, sub_bands: int, selection: str) -> MapBook:
    kind = "xor" if maps in REFERENCES else maps
    return map_book(kind, bits, sub_bands=sub_bands, selection=selection)


class Terminal(Node):
    """Its attributes are a `source`, and a `destination` that knows what that has sent.

    PDUs on `in` become samples, and samples become the other terminal's PDUs on `out`.
    """

    constellation_ports = ("broadcast",)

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

    def stats(self) -> Stats:
        """Those of what it receives, and under "a" or "b" those of what it sends."""
        return self.destination.stats() | {self._flow: self.source.stats()}


class terminal(Terminal):
    """Terminal "A" or "B" of a relay that denoises.

    `rate` is that of a turbo code from end to end. `scheme` is "two-way", "three-slot" or
    "four-slot". It keeps what it sent for `memory` rounds. The other options are a `source`'s.
    """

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
        if scheme not in ("two-way", *REFERENCES):
            raise ValueError(f"scheme must be two-way, {' or '.join(REFERENCES)}, not {scheme!r}")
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
        if waveform not in WAVEFORMS:
            raise ValueError(f"waveform must be {' or '.join(WAVEFORMS)}, not {waveform!r}")
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        sender = source(
            role, bits, 0, rate_b=rate, symbols=symbols, scheme=WAVEFORMS[waveform], **pacing
        )
        super().__init__("analog_terminal", role, sender, memory)
