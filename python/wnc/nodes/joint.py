# SPDX-License-Identifier: GPL-3.0-or-later
"""A destination that delivers both flows."""

from .._native import destination_decoder, ofdm_receiver
from ..arguments import typed
from .base import Node, Stats


class joint_destination(Node):
    """Samples to A's PDUs on `out_a` and B's on `out_b`, from both sources' bursts and the relay's.

    It holds a round for up to `memory` more while its broadcast is on the way. If the sources are
    reliable, acknowledgements leave on `report`. `stats` has A's figures, and `stats_b` B's.
    """

    _constellation_ports = ("broadcast",)

    @typed
    def __init__(self, *, memory: int = 256) -> None:
        super().__init__("joint_destination", 1, 0)
        self._receiver = ofdm_receiver(flywheel=True)
        self._decoders = {flow: destination_decoder(flow, memory=memory) for flow in "ab"}
        self.connect(self, self._receiver)
        for flow, decoder in self._decoders.items():
            self.connect(self._receiver, decoder)
            self._give(f"out_{flow}", decoder, "out")
        self._give_all("report", self._decoders.values())
        self._give("broadcast", self._decoders["a"])
        self._give("stats_b", self._decoders["b"], "stats")
        self._report(self._receiver, self._decoders["a"])

    def stats(self) -> Stats:
        """The receiver's and A's, and each flow's under its name."""
        return super().stats() | {flow: each.stats() for flow, each in self._decoders.items()}
