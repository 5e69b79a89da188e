# SPDX-License-Identifier: GPL-3.0-or-later
"""A group's efficiency and error rates when each receiver fades on its own."""

from typing import NamedTuple

import numpy as np

from ....arguments import MAX_SEED, checked_count, checked_number
from .combining import combine, expected_transmissions
from .modes import PAPER_MODES, error_rates, select
from .policies import MAX_GROUP, find_policy

#: Of all receivers together. Each takes 48 bytes, several times over.
_MAX_FADES = 2_000_000


class Performance(NamedTuple):
    """Efficiencies are in bit/symbol. Error rates are means over the packets that are sent."""

    #: (8), of first transmissions. Silence counts as 0.
    first_efficiency: float
    first_error_rate: float
    #: After any retransmission, which meets a new fade.
    residual_error_rate: float
    #: (11), with `expected_transmissions`.
    efficiency: float
    #: (11), with the retransmissions that `combine` needs for losses drawn in these fades.
    greedy_efficiency: float


def performance(
    receivers: int, policy: str = "s1", snr_db: float = 10.0, *, draws: int = 20_000, seed: int = 0
) -> Performance:
    """Over `draws` packets, each with new Rayleigh fades that the sender knows."""
    count, rules = checked_count("receivers", receivers, 1, MAX_GROUP), find_policy(policy)
    mean_db = checked_number("snr_db", snr_db, -100, 100)
    draws = checked_count("draws", draws, 1, _MAX_FADES // count)
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    snrs_db = mean_db + 10 * np.log10(rng.exponential(size=(draws, count)))
    chosen = select(PAPER_MODES, snrs_db, rules)
    sent = np.flatnonzero(chosen)
    if not len(sent):
        return Performance(0.0, 0.0, 0.0, 0.0, 0.0)
    first = float(np.array([0, *(mode.rate for mode in PAPER_MODES)])[chosen].mean())
    errors = error_rates(PAPER_MODES, snrs_db)[sent, :, chosen[sent] - 1]
    loss = float(errors.mean())
    repairs = combine(rng.random(errors.shape) < errors, policy)
    return Performance(
        first,
        loss,
        loss**2 if rules.members else loss,
        first / expected_transmissions(count, loss, policy),
        first / (1 + len(repairs) / len(sent)),
    )
