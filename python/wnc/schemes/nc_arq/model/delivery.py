# SPDX-License-Identifier: GPL-3.0-or-later
"""Real packets over links that erase them, and receivers that recover the bytes."""

from typing import NamedTuple

import numpy as np

from ....arguments import MAX_SEED, checked_count, checked_number
from .combining import Combined, combine
from .policies import MAX_GROUP

MAX_PACKETS = 100_000
MAX_RETRIES = 1000
#: Packets differ in length, up to this. It has no effect on the counts.
_LONGEST = 64


class Delivery(NamedTuple):
    #: For each packet.
    transmissions: float
    #: The share of the packets that a receiver lacks in the end.
    residual_loss: float
    #: The packets that receivers got out of an XOR of several.
    recovered_by_xor: int
    #: Those that a receiver holds with other bytes than were sent.
    wrong_packets: int


def deliver(
    receivers: int,
    loss: float,
    policy: str = "s1",
    *,
    packets: int = 8000,
    retries: int = 1,
    seed: int = 0,
) -> Delivery:
    """Sends random packets, and then up to `retries` times those that some receiver lacks.

    Each receiver misses each transmission with the probability `loss`, on its own.
    """
    count = checked_count("receivers", receivers, 1, MAX_GROUP)
    loss = checked_number("loss", loss, 0, 1)
    packets = checked_count("packets", packets, 1, MAX_PACKETS)
    retries = checked_count("retries", retries, 0, MAX_RETRIES)
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    sent = [rng.bytes(size) for size in rng.integers(1, _LONGEST, packets, endpoint=True)]
    held: list[dict[int, bytes]] = [{} for _ in range(count)]
    lost = np.ones((packets, count), bool)
    transmissions = by_xor = 0
    groups = [[number] for number in range(packets)]
    for _ in range(1 + retries):
        for group in groups:
            combined = Combined.of({number: sent[number] for number in group})
            heard = rng.random(count) >= loss
            for receiver in np.flatnonzero(heard).tolist():
                for number, data in combined.recover(held[receiver]).items():
                    held[receiver][number], lost[number, receiver] = data, False
                    by_xor += len(group) > 1
        transmissions += len(groups)
        groups = [[*group] for group in combine(lost, policy)]
    wrong = sum(data != sent[number] for each in held for number, data in each.items())
    return Delivery(transmissions / packets, float(lost.mean()), by_xor, wrong)
