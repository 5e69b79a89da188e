# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings from their text. The command line and the testbed file take the same forms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._native import MAX_PACKET_BYTES
from ..adaptation.planner import KINDS, SCHEMES
from ..nested.arguments import LEVELS
from .air import (
    MAX_CLOCK_PPM,
    MAX_DELAY_B,
    MAX_FADE_ROUNDS,
    MAX_FEEDBACK_DELAY,
    MAX_GAIN_B_DB,
    SNR_RANGE,
)
from .books import KINDS as MAP_KINDS
from .books import REFERENCES, SELECTIONS
from .paths import MAX_TAPS
from .two_way import TWO_WAY_SCHEMES, WAVEFORMS

#: Raises ValueError, with a message that quotes the text.
Parser = Callable[[str], Any]


@dataclass(frozen=True)
class Number:
    """A number in a closed range. A whole one may still be written like 1e5."""

    low: float
    high: float
    whole: bool = False

    def __call__(self, text: str) -> float:
        try:
            number = int(text) if text.isdecimal() else float(text)
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and number % 1):
            kind = "a whole number" if self.whole else "a number"
            raise ValueError(f"{text!r} is not {kind} from {self.low:g} to {self.high:g}")
        return int(number) if self.whole else float(number)


def whole(low: float, high: float) -> Number:
    return Number(low, high, whole=True)


def rate(text: str) -> float:
    """A code rate such as 0.6 or 2/3. Which ones work is for the mode to say."""
    try:
        top, slash, bottom = text.partition("/")
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{text!r} is not a rate such as 0.6 or 2/3") from None


def parse_flow(text: str) -> tuple[int, float | None]:
    """A nested flow's bits per symbol and any code rate, such as 4:0.75."""
    bits, colon, code_rate = text.partition(":")
    if bits.strip() not in map(str, LEVELS):
        raise ValueError(f"{text!r} is not 1, 2, 4, 6 or 8 bits, with any rate as in 4:0.75")
    if colon and not 0.1 <= rate(code_rate) <= 0.95:
        raise ValueError(f"{text!r} needs a code rate from 0.1 to 0.95")
    return int(bits), rate(code_rate) if colon else None


def _flow(text: str) -> str:
    parse_flow(text)
    return text


def switch(text: str) -> bool:
    if text.lower() in ("on", "true", "yes", "1"):
        return True
    if text.lower() in ("off", "false", "no", "0"):
        return False
    raise ValueError(f"{text!r} is neither on nor off")


@dataclass(frozen=True)
class OneOf:
    choices: tuple[str, ...]
    #: Whether "off" is allowed too, and gives None.
    optional: bool = False

    def __call__(self, text: str) -> str | None:
        if self.optional and text.lower() in ("off", "none"):
            return None
        if text.lower() not in self.choices:
            raise ValueError(f"{text!r} is not one of {', '.join(self.choices)}")
        return text.lower()


SNR = Number(*SNR_RANGE)

PARSERS: dict[str, Parser] = {
    "scheme": OneOf((*SCHEMES, "multi-user", *TWO_WAY_SCHEMES)),
    "adapt": OneOf(KINDS, optional=True),
    "margin_db": Number(0, 20),
    "nb": whole(0, 6),
    "ns": whole(0, 3),
    "rate_b": rate,
    "rate_s": rate,
    "gray": switch,
    "snr_mac": SNR,
    "snr_hsi": SNR,
    "snr_bc": SNR,
    "snr_direct": SNR,
    "gain_b_db": Number(-MAX_GAIN_B_DB, MAX_GAIN_B_DB),
    "rounds": whole(1, 1e9),
    "symbols": whole(1, 256),
    "seed": whole(0, 2**64 - 1),
    "samp_rate": Number(1e3, 1e9),
    "prerotation": switch,
    "balance_db": Number(0, 40),
    "phase_deg": Number(-1e6, 1e6),
    "delay_b": Number(-MAX_DELAY_B, MAX_DELAY_B),
    "taps": whole(1, MAX_TAPS),
    "maps": OneOf((*MAP_KINDS, *REFERENCES)),
    "selection": OneOf(SELECTIONS),
    "sub_bands": whole(1, 48),
    "flow_a": _flow,
    "flow_b": _flow,
    "waveform": OneOf(tuple(WAVEFORMS)),
    "rician_db": Number(-100, 100),
    "fade_rounds": whole(1, MAX_FADE_ROUNDS),
    "cfo_hz": Number(-5e8, 5e8),
    "source_cfo_hz": Number(-5e8, 5e8),
    "drift_deg": Number(0, 1e5),
    "clock_ppm": Number(-MAX_CLOCK_PPM, MAX_CLOCK_PPM),
    "dc": Number(-10, 10),
    "clip": Number(0, 10),
    "feedback_delay": whole(1, MAX_FEEDBACK_DELAY),
    "feedback_loss": Number(0, 1),
    "packet_bytes": whole(1, MAX_PACKET_BYTES),
}
