# SPDX-License-Identifier: GPL-3.0-or-later
"""The sources' powers that a header can name, against a transmitter's usual one."""

import numpy as np

#: The relay has what the sources leave of this.
BUDGET = 3.0
LEAST_RELAY = 0.05
STEP_DB = 0.5
LEVELS_DB = STEP_DB * np.arange(-22, 10)
#: Headers carry the code rates in these.
RATE_STEPS = 40
LEAST_RATE, MOST_RATE = 0.175, 0.925


def variant_of(a_db: float, b_db: float) -> int:
    a, b = (round(each / STEP_DB) % len(LEVELS_DB) for each in (a_db, b_db))
    return b * len(LEVELS_DB) + a


def levels_of(variant: int) -> tuple[float, float]:
    """A's and B's, in dB."""
    by_field = np.roll(LEVELS_DB, round(LEVELS_DB[0] / STEP_DB))
    b, a = divmod(variant, len(LEVELS_DB))
    return float(by_field[a]), float(by_field[b])
