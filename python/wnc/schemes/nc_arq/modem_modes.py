# SPDX-License-Identifier: GPL-3.0-or-later
"""Table 1 for our modem and turbo code."""

from functools import cache

from ..._native import PACKET_OVERHEAD, Format
from .model.modes import Mode

#: Of every burst. With fewer, the lists of members would take much of the slowest mode's.
SYMBOLS = 64

#: The paper's alphabets and code rates. `wnc reproduce nc-arq-modes` fits a and g anew.
MODES = (
    Mode(1, 1 / 2, 61.23, 7.398),
    Mode(2, 1 / 2, 4.348e11, 22.668),
    Mode(2, 3 / 4, 1.275e15, 14.304),
    Mode(4, 9 / 16, 2.870e13, 6.0991),
    Mode(4, 3 / 4, 1.213e14, 3.2645),
    Mode(6, 3 / 4, 3.958e12, 0.86211),
)


@cache
def burst_format(mode: Mode) -> Format:
    return Format(mode.bits, 0, SYMBOLS, mode.code_rate, scheme="direct")


def burst_bytes(mode: Mode) -> int:
    """The size of the link's packet that fills one burst exactly."""
    return burst_format(mode).frame_room("A") - PACKET_OVERHEAD
