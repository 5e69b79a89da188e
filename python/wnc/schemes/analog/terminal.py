# SPDX-License-Identifier: GPL-3.0-or-later
"""The analog relay's terminal, as a block."""

from typing import Any

from ...arguments import check_choice, checked_count, typed
from ...nodes.blocks import source
from ...nodes.terminal import Terminal, check_rate
from .scheme import WAVEFORMS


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
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        check_choice("waveform", waveform, WAVEFORMS)
        checked_count("bits", bits, 1, 6)
        check_rate(rate)
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        sender = source(
            role,
            bits,
            0,
            rate_b=rate,
            symbols=symbols,
            scheme=WAVEFORMS[waveform],
            reliable=reliable,
            queue_bytes=queue_bytes,
            **pacing,
        )
        super().__init__("analog_terminal", role, sender, memory)
