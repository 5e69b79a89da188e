# SPDX-License-Identifier: GPL-3.0-or-later
"""The modes, their packet error rates, and the choice among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....arguments import Floats, Indices, checked_number, checked_reals
from .policies import Policy, find_policy

SNR_LIMIT_DB = 300


class Mode(NamedTuple):
    bits: int
    code_rate: float
    #: (2): the packet error rate is min(1, a exp(-g SNR)), with the SNR not in dB.
    a: float
    g: float

    @property
    def rate(self) -> float:
        return self.bits * self.code_rate


#: Table 1: the convolutional code of IEEE 802.11a.
PAPER_MODES = (
    Mode(1, 1 / 2, 274.7229, 7.9932),
    Mode(2, 1 / 2, 90.2514, 3.4998),
    Mode(2, 3 / 4, 67.6181, 1.6883),
    Mode(4, 9 / 16, 50.1222, 0.6644),
    Mode(4, 3 / 4, 53.3987, 0.3756),
    Mode(6, 3 / 4, 35.3508, 0.0900),
)


def error_rates(modes: Sequence[Mode], snrs_db: ArrayLike) -> Floats:
    """(2), with a new last axis for the modes."""
    _, _, a, g = np.transpose(modes)
    snrs = 10 ** (np.asarray(snrs_db, float)[..., None] / 10)
    return np.asarray(np.exp(np.minimum(0, np.log(a) - g * snrs)))


def thresholds(modes: Sequence[Mode], error_rate: float) -> Floats:
    """(4) and (6), in dB."""
    _, _, a, g = np.transpose(modes)
    return np.asarray(10 * np.log10((np.log(a) - np.log(error_rate)) / g))


def select(modes: Sequence[Mode], snrs_db: Floats, policy: Policy) -> Indices:
    """The number of the mode for each group along the last axis, or 0 for silence."""
    if not policy.averages:
        return np.asarray((snrs_db.min(-1)[..., None] >= thresholds(modes, policy.target)).sum(-1))
    excess = error_rates(modes, snrs_db).mean(-2) - policy.target
    # The nearest is one of the two around the target. A search of all would take rates too small
    # for a float to tell apart for a tie, and give the strongest groups the slowest mode.
    under = (excess <= 0).sum(-1, keepdims=True)
    around = np.concatenate([under - 1, under], -1).clip(0, len(modes) - 1)
    nearer = np.abs(np.take_along_axis(excess, around, -1)).argmin(-1)[..., None]
    return np.asarray(np.take_along_axis(around, nearer, -1)[..., 0] + 1)


def thresholds_db(error_rate: float = 0.1) -> Floats:
    """The SNR from which each mode of Table 1 loses at most this share of the packets."""
    return thresholds(PAPER_MODES, checked_number("error_rate", error_rate, 1e-12, 1))


def choose_mode(snrs: ArrayLike, policy: str = "s1") -> Indices:
    """The mode of Table 1 for receivers whose SNRs lie along the last axis, or 0 for silence.

    "s1" and "s2" take the one whose mean error rate is nearest the target, as in Section 3.4. The
    others take the fastest in which the weakest receiver meets it, as in (20).
    """
    snrs_db = checked_reals("snrs", snrs, -SNR_LIMIT_DB, SNR_LIMIT_DB, " dB")
    if snrs_db.ndim == 0 or snrs_db.shape[-1] == 0:
        raise ValueError("snrs must have one SNR for each receiver along the last axis")
    return select(PAPER_MODES, snrs_db, find_policy(policy))
