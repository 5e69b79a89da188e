# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's four schemes."""

from typing import NamedTuple

from ....arguments import check_choice

#: The largest group at packet level.
MAX_GROUP = 256
#: The share of its packets that a receiver may lack in the end.
RESIDUAL_TARGET = 0.01


class Policy(NamedTuple):
    summary: str
    #: Whether the mode goes by the group's mean error rate, or else by its weakest receiver.
    averages: bool
    #: How many packets one retransmission may hold. With 0 there is none.
    members: int

    @property
    def target(self) -> float:
        """(21): the error rate of one transmission, of the two that a packet may have."""
        return float(RESIDUAL_TARGET**0.5) if self.members else RESIDUAL_TARGET


POLICIES = {
    "s1": Policy("mean error rate, XOR of many", True, MAX_GROUP),
    "s2": Policy("mean error rate, XOR of two", True, 2),
    "s3": Policy("weakest receiver, plain retransmission", False, 1),
    "s4": Policy("weakest receiver, no retransmission", False, 0),
}


def find_policy(name: str) -> Policy:
    check_choice("policy", name, POLICIES)
    return POLICIES[name]
