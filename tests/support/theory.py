# SPDX-License-Identifier: GPL-3.0-or-later
"""The butterfly's uncoded error rates in closed form, written apart from the product."""

from itertools import product

import numpy as np
from scipy.stats import binom, norm

MODES = [(nb, ns) for nb in range(7) for ns in range(4) if 0 < nb + 2 * ns <= 8]

#: nb, ns, MAC, HSI and BC SNR, then each link's symbol error rate and the lower bound (9) for 768
#: symbols, from an independent calculation.
REFERENCE = [
    (1, 0, 16, 8, 20, 0, 0.00019091, 0, 0.86361),
    (2, 0, 16, 10, 20, 4.1971e-10, 0.0015648, 0, 0.60076),
    (2, 0, 20, 12, 16, 0, 6.8604e-05, 2.7981e-10, 1.8974),
    (4, 0, 20, 20, 16, 0.002933, 0.0015648, 0.007152, 0.00051),
    (4, 0, 26, 20, 27, 5.2464e-10, 0.0015648, 0, 1.2015),
    (0, 1, 16, 6, 20, 0, 0, 0, 1),
    (0, 2, 16, 6, 20, 9.8889e-05, 0, 1.1616e-05, 1.8373),
    (0, 2, 20, 12, 16, 3.8094e-10, 0, 0.007152, 0.00807),
    (1, 1, 16, 8, 20, 9.0648e-05, 0.00074323, 9.705e-09, 1.0539),
    (1, 1, 20, 10, 16, 3.492e-10, 3.1671e-05, 0.00033704, 1.5067),
    (2, 1, 16, 12, 20, 0.0051314, 0.00017445, 1.1616e-05, 0.05002),
    (2, 1, 20, 12, 20, 4.2498e-06, 0.00017445, 1.1616e-05, 2.592),
    (2, 1, 20, 20, 16, 4.2498e-06, 0, 0.007152, 0.01207),
    (2, 2, 16, 12, 20, 0.24916, 0.00021362, 0.05027, 0),
    (2, 2, 26, 12, 27, 6.5678e-06, 0.00021362, 1.8073e-06, 3.3729),
]


def levels(nb, ns, role):
    """Algorithm 1's coefficients, basic then superposed, at unit energy."""
    basic = [2**ns * 3 ** (n // 2) * 1j ** (n % 2) for n in range(nb)]
    superposed = [2**n * (1 if role == "A" else 1j) for n in range(ns)]
    values = np.array(basic + superposed, complex)
    return values / np.linalg.norm(values)


def _sums(coefficients):
    return [np.dot(signs, coefficients) for signs in product((-1, 1), repeat=len(coefficients))]


def _axis_success(points, labels, snr_db):
    """The chance that the nearest point on a line has the label of the one sent."""
    points = np.round(points, 9)
    distinct, first, counts = np.unique(points, return_index=True, return_counts=True)
    labels = np.array(labels)[first]
    edges = np.concatenate([[-np.inf], (distinct[1:] + distinct[:-1]) / 2, [np.inf]])
    deviation = np.sqrt(10 ** (-snr_db / 10) / 2)
    landing = np.diff(norm.cdf((edges - distinct[:, None]) / deviation))
    return counts @ np.sum(landing * (labels[:, None] == labels), axis=1) / len(points)


def symbol_error_rates(nb, ns, snr_mac, snr_hsi, snr_bc):
    coefficients = np.abs(levels(nb, ns, "A"))
    superposed = _sums(coefficients[nb:])
    bits = nb + 2 * ns
    sides = (2 ** ((bits + 1) // 2), 2 ** (bits // 2))
    qam_unit = np.sqrt(3 / sum(side**2 - 1 for side in sides))
    mac = hsi = bc = 1
    for axis, side in enumerate(sides):
        basic = _sums(coefficients[axis:nb:2])
        cases = list(product(range(len(basic)), range(len(basic)), range(len(superposed))))
        points = [basic[a] + basic[b] + superposed[s] for a, b, s in cases]
        mac *= _axis_success(points, [(a ^ b) * 8 + s for a, b, s in cases], snr_mac)
        hsi *= _axis_success(basic, range(len(basic)), snr_hsi)
        bc *= _axis_success(2 * qam_unit * np.arange(side), range(side), snr_bc)
    return 1 - mac, 1 - hsi, 1 - bc


def frame_success_bound(nb, ns, *snrs):
    return float(np.prod([1 - rate for rate in symbol_error_rates(nb, ns, *snrs)]) ** 768)


def count_range(trials, probability):
    """The counts that a binomial stays within, but for one time in a million on each side."""
    return binom.ppf(1e-6, trials, probability), binom.isf(1e-6, trials, probability)
