# SPDX-License-Identifier: GPL-3.0-or-later
"""The unknowns of joint estimation."""

from typing import Any, NamedTuple

import numpy as np

from ..linear.arguments import Complexes, Floats
from .arguments import broadcast, checked_array

MAX_OFFSET = 0.5

#: Places in a row of real unknowns. Both channels follow, as real and imaginary parts in turn.
OFFSET_B, OFFSET_RELAY, FIRST_TAP = range(3)


class Links(NamedTuple):
    """Channels as [..., tap], and carriers less A's as [...], in cycles a sample."""

    h_a: Any
    h_b: Any
    #: The paper's v.
    offset_b: Any
    #: The paper's w.
    offset_relay: Any


def checked_rows(links: Links, taps: int) -> Floats:
    """As [..., unknown]."""
    if not isinstance(links, Links):
        raise TypeError(f"links must be a Links, not {type(links).__name__}")
    h_a, h_b, offset_b, offset_relay = broadcast(
        h_a=checked_array("h_a", links.h_a, taps),
        h_b=checked_array("h_b", links.h_b, taps),
        offset_b=checked_array("offset_b", links.offset_b, limit=MAX_OFFSET)[..., None],
        offset_relay=checked_array("offset_relay", links.offset_relay, limit=MAX_OFFSET)[..., None],
    )
    if np.iscomplexobj(links.offset_b) or np.iscomplexobj(links.offset_relay):
        raise TypeError("offsets must be real")
    return to_rows(Links(h_a, h_b, offset_b[..., 0].real, offset_relay[..., 0].real))


def to_rows(links: Links) -> Floats:
    offsets = np.stack([links.offset_b, links.offset_relay], -1)
    taps: Complexes = np.ascontiguousarray(np.concatenate([links.h_a, links.h_b], -1))
    return np.concatenate([offsets, taps.view(np.float64)], -1)


def from_rows(rows: Floats) -> Links:
    h_a, h_b = np.split(np.ascontiguousarray(rows[..., FIRST_TAP:]).view(np.complex128), 2, -1)
    return Links(h_a, h_b, rows[..., OFFSET_B], rows[..., OFFSET_RELAY])
