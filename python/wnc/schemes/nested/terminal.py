# SPDX-License-Identifier: GPL-3.0-or-later
"""The nested relay's terminal, as a block."""

from typing import Any

from ...arguments import typed
from ...nodes.blocks import source
from ...nodes.terminal import Terminal, check_rate
from .rates.arguments import checked_level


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
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        if bits:
            checked_level("bits", bits)
        elif rate:
            raise ValueError("rate needs bits too: with bits 0, a mode_controller chooses both")
        check_rate(rate)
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
            reliable=reliable,
            queue_bytes=queue_bytes,
            **pacing,
        )
        super().__init__("nested_terminal", role, sender, memory)
