# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way relay's terminals and maps. Its relay is `relay`, with the same book."""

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


class terminal(Node):
    """Terminal "A" or "B": its PDUs on `in` to samples, and samples to the other's PDUs on `out`.

    `rate` is that of a turbo code from end to end. `scheme` is "two-way", "three-slot" or
    "four-slot". It keeps what it sent for `memory` rounds. The other options are a `source`'s,
    which is its attribute, as is the `destination`.
    """

    constellation_ports = ("broadcast",)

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
        super().__init__("terminal", 1, 1)
        if scheme not in ("two-way", *REFERENCES):
            raise ValueError(f"scheme must be two-way, {' or '.join(REFERENCES)}, not {scheme!r}")
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        self.source = source(
            role,
            rate_b=rate,
            symbols=symbols,
            prerotation=prerotation,
            scheme=scheme,
            book=book,
            **pacing,
        )
        self._flow = role.lower()
        self.destination = destination("b" if self._flow == "a" else "a", memory=memory, book=book)
        self.connect(self, self.destination)
        self.connect(self.source, self)
        self.msg_connect(self.source, "sent", self.destination, "sent")
        for port in ("in", "feedback"):
            self._take(port, self.source)
        for port in ("out", "broadcast"):
            self._give(port, self.destination)
        self._give("sent", self.source)
        self._report(self.source, self.destination)

    def send(self, packet: bytes) -> bool:
        """Queues a packet, like a PDU on `in`. False if it is too long or the queue is full."""
        return self.source.send(packet)

    def set_prerotation(self, prerotation: bool) -> None:
        self.source.set_prerotation(prerotation)

    def stats(self) -> Stats:
        """Those of what it receives, and under "a" or "b" those of what it sends."""
        return self.destination.stats() | {self._flow: self.source.stats()}
