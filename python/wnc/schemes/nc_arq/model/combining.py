# SPDX-License-Identifier: GPL-3.0-or-later
"""Which lost packets share a retransmission, what that costs, and how a receiver undoes it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....arguments import checked_count, checked_number, checked_reals
from .policies import MAX_GROUP, find_policy


class Combined(NamedTuple):
    """One packet, or the XOR of several, of which the shorter are padded with zeros."""

    #: Each member's length, by its number.
    lengths: Mapping[int, int]
    data: bytes

    @classmethod
    def of(cls, packets: Mapping[int, bytes]) -> "Combined":
        return cls({number: len(data) for number, data in packets.items()}, _xor(packets.values()))

    def recover(self, held: Mapping[int, bytes]) -> dict[int, bytes]:
        """The one member that is not held. If there is none, or several, nothing."""
        lacking = [number for number in self.lengths if number not in held]
        if len(lacking) != 1:
            return {}
        known = [held[number] for number in self.lengths if number in held]
        data = _xor([self.data, *known]) if known else self.data
        return {lacking[0]: data[: self.lengths[lacking[0]]]}


def _xor(packets: Iterable[bytes]) -> bytes:
    total = longest = 0
    for packet in packets:
        total ^= int.from_bytes(packet, "little")
        longest = max(longest, len(packet))
    return total.to_bytes(longest, "little")


def first_fit(losers: Mapping[int, Iterable[int]], most: int) -> list[list[int]]:
    """Lemma 2: each packet in turn joins the first group in which its losers lack no other."""
    groups: list[list[int]] = []
    # These have a bit for each group: those that are full, and those that serve each receiver.
    full = 0
    serving: dict[int, int] = {}
    for packet, receivers in losers.items():
        closed, receivers = full, list(receivers)
        for receiver in receivers:
            closed |= serving.get(receiver, 0)
        first_open = ~closed & (closed + 1)
        place = first_open.bit_length() - 1
        if place == len(groups):
            groups.append([])
        groups[place].append(packet)
        for receiver in receivers:
            serving[receiver] = serving.get(receiver, 0) | first_open
        if len(groups[place]) == most:
            full |= first_open
    return groups


def combine(lost: ArrayLike, policy: str = "s1") -> Sequence[Sequence[int]]:
    """The packets to XOR into each retransmission, chosen greedily.

    `lost` has a row for each packet, which is true for the receivers that lack it.
    """
    table, most = checked_reals("lost", lost, 0, 1), find_policy(policy).members
    if table.ndim != 2:
        raise ValueError("lost must have a row for each packet and a column for each receiver")
    losers = {int(n): np.flatnonzero(table[n]).tolist() for n in np.flatnonzero(table.any(1))}
    return first_fit(losers, most) if most else []


def expected_transmissions(receivers: int, loss: float, policy: str = "s1") -> float:
    """Of each packet, with one retransmission at most: (16) for "s1", and (17) for "s2".

    (16) assumes that partners never run out. For more than two receivers they do, and no sender
    can need less than 1 + `loss`.
    """
    count = checked_count("receivers", receivers, 1, MAX_GROUP)
    loss, most = checked_number("loss", loss, 0, 1), find_policy(policy).members
    return 1.0 + sum(
        math.comb(count, n) * loss**n * (1 - loss) ** (count - n) / min(most, count - n + 1)
        for n in range(1, count + 1)
        if most
    )
