# SPDX-License-Identifier: GPL-3.0-or-later
"""What the fuzz tests share. scripts/fuzz sets the number of cases and the seed."""

import os

from hypothesis import given, seed, settings
from hypothesis import strategies as st

CASES = int(os.getenv("WNC_FUZZ_CASES", "100"))
SEED = int(os.getenv("WNC_FUZZ_SEED", "0"))

#: Integers and floats at the ends of their ranges, in both byte orders.
_EXTREMES = [
    each
    for text in ("00000000", "ffffffff", "7fffffff", "80", "7f800000", "7fc00000", "7f7fffff")
    for each in (bytes.fromhex(text), bytes.fromhex(text)[::-1])
]
PIECES = st.binary(min_size=1, max_size=8) | st.sampled_from(_EXTREMES)


def fuzz(*strategies, cost=1):
    """A test that takes `cost` times as long as most gets that many fewer cases."""
    effort = settings(max_examples=max(1, CASES // cost))
    return lambda test: seed(SEED)(effort(given(*strategies)(test)))


@st.composite
def mutated(draw, originals, pieces=PIECES, keep_size=False):
    """Bytes that are right but for a few places, which gets past a parser's first checks."""
    data = bytearray(draw(originals))
    size = len(data)
    for _ in range(draw(st.integers(0, 4))):
        place = draw(st.integers(0, max(0, len(data) - 1)))
        piece = draw(pieces)
        taken = len(piece) if keep_size else draw(st.sampled_from([len(piece), 0, 9, len(data)]))
        data[place : place + taken] = piece
    return bytes(data[:size] if keep_size else data)
