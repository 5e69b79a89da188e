# SPDX-License-Identifier: GPL-3.0-or-later
"""Network-coded retransmission and adaptive modulation for multicast, at packet level.

After Wang, Schwefel, Chu and Toftegaard, "Joint NC-ARQ and AMC for QoS-Guaranteed Mobile
Multicast". A `policy` is one of its four schemes, "s1" to "s4". SNRs are in dB, and modes are
numbered from 1 as in its Table 1.
"""

from .combining import combine, expected_transmissions
from .delivery import Delivery, deliver
from .fading import Performance, performance
from .modes import choose_mode, thresholds_db

__all__ = [
    "Delivery",
    "Performance",
    "choose_mode",
    "combine",
    "deliver",
    "expected_transmissions",
    "performance",
    "thresholds_db",
]
