# SPDX-License-Identifier: GPL-3.0-or-later
"""The networks that schemes run in."""

from .butterfly import BUTTERFLY, SEPARATE_BUTTERFLY
from .group import GROUP, group_of
from .link import LINK
from .multiple_access import MULTIPLE_ACCESS
from .network import ALL_FLOWS, RELAY, Link, Member, Network
from .two_way import TWO_WAY

NETWORKS = {network.name: network for network in (BUTTERFLY, TWO_WAY, LINK, GROUP, MULTIPLE_ACCESS)}
#: Where users' schemes run.
RELAYED = (BUTTERFLY.name, TWO_WAY.name)
#: The options that give links their SNRs, in any of them.
LINK_SNRS = {link.snr for network in NETWORKS.values() for link in network.links}


def networks_with(node: str) -> list[Network]:
    """Those that have a node of this name."""
    known = (*NETWORKS.values(), SEPARATE_BUTTERFLY)
    return [each for each in known if node in (one.name for one in each.nodes)]


__all__ = [
    "ALL_FLOWS",
    "BUTTERFLY",
    "GROUP",
    "LINK",
    "LINK_SNRS",
    "MULTIPLE_ACCESS",
    "NETWORKS",
    "RELAY",
    "RELAYED",
    "SEPARATE_BUTTERFLY",
    "TWO_WAY",
    "Link",
    "Member",
    "Network",
    "group_of",
    "networks_with",
]
