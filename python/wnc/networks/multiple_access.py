# SPDX-License-Identifier: GPL-3.0-or-later
"""Two sources on one radio, a relay, and one destination that hears all three."""

from .network import RELAY, Flow, Link, Member, Network

MULTIPLE_ACCESS = Network(
    "multiple-access",
    nodes=(
        Member("source", sends=("a", "b")),
        Member("relay", sends=(RELAY,), hears=RELAY, clock_steps=1),
        Member("destination_ab", hears="destination_ab", clock_steps=2),
    ),
    slots=(("a", "b"), (RELAY,)),
    links=(
        Link("a_relay", "a", RELAY, "snr_mac"),
        Link("b_relay", "b", RELAY, "snr_mac"),
        Link("a_side", "a", "destination_ab", "snr_hsi"),
        Link("b_side", "b", "destination_ab", "snr_hsi"),
        Link("broadcast", RELAY, "destination_ab", "snr_bc"),
    ),
    flows=(Flow("a", "destination_ab"), Flow("b", "destination_ab")),
)
