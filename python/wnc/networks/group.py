# SPDX-License-Identifier: GPL-3.0-or-later
"""One sender with a flow for each of several sinks, each of which knows the other flows."""

from functools import cache

from .network import ALL_FLOWS, Flow, Link, Member, Network


@cache
def group_of(sinks: int) -> Network:
    ends = {flow: f"destination_{flow}" for flow in ALL_FLOWS[:sinks]}
    return Network(
        "group",
        nodes=(
            Member("source", sends=("a",)),
            *(Member(end, hears=end, clock_steps=1) for end in ends.values()),
        ),
        slots=(("a",),),
        links=tuple(
            Link(f"{flow}_direct", "a", end, "snr_mac", steps=steps)
            for steps, (flow, end) in enumerate(ends.items())
        ),
        flows=tuple(Flow(flow, end, shared="a") for flow, end in ends.items()),
    )


GROUP = group_of(len(ALL_FLOWS))
