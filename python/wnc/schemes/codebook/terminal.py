# SPDX-License-Identifier: GPL-3.0-or-later
"""A terminal with a parameter-invariant codebook, as a block."""

from typing import Any

from ...arguments import checked_count, checked_number, typed
from ...nodes.blocks import source
from ...nodes.settings import Mode
from ...nodes.terminal import Terminal, check_rate


class codebook_terminal(Terminal):
    """Terminal "A" or "B" of a relay that decodes the XOR at any phase, without feedback.

    A codeword has 1 to 6 `bits` in two symbols, at the code `rate`. `mean` is the length of the
    mean of A's codebook. The other options are a `terminal`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        bits: int = 2,
        *,
        rate: float | None = None,
        mean: float = 0.0,
        symbols: int = 16,
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        check_rate(rate)
        mode = Mode(
            scheme="codebook",
            nb=checked_count("bits", bits, 1, 6),
            rate_b=rate or None,
            codebook_mean=checked_number("mean", mean, 0, 4),
            symbols=checked_count("symbols", symbols, 2, 256),
        )
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        sender = source(role, scheme=mode, reliable=reliable, queue_bytes=queue_bytes, **pacing)
        super().__init__("codebook_terminal", role, sender, memory)
