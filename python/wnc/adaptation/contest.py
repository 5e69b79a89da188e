# SPDX-License-Identifier: GPL-3.0-or-later
"""Which family to use, from what each promises."""

from collections.abc import Callable, Sequence

from .choosers import Offer
from .planner import Family

#: In plans. Planning for every family takes several times as long as for one.
_INTERVAL = 4
#: So many plans on moving links all compare, since a few could all fall into like fades.
_FIRST_PLANS = 24
#: In plans. On moving links, a family's standing is its mean over several fades.
_MEMORY = 32
#: A family stays until another promises this much more, which is over a comparison's scatter.
_WORTH_A_FAMILY = 0.015
#: One whose standing is within this of the best is better in some fades, and is asked each time.
_RIVALRY = 0.15


class Contest:
    def __init__(self, families: Sequence[Family]) -> None:
        self._standings = dict.fromkeys(families, 0.0)
        self._plans = self._moving_plans = 0

    def winner(self, present: Family, offer_of: Callable[[Family], Offer], moving: bool) -> Family:
        self._plans += 1
        self._moving_plans = self._moving_plans + 1 if moving else 0
        standings = self._standings
        starting = 0 < self._moving_plans <= _FIRST_PLANS
        if starting or self._plans % _INTERVAL == 1:
            # Early comparisons rest on few rounds, and soon give way.
            share = max(3 / (self._moving_plans + 2), 1 / _MEMORY) * (1 if starting else _INTERVAL)
            for each in standings:
                standings[each] += min(share, 1) * (offer_of(each).goodput - standings[each])
        elif not moving:
            return present
        leader = _unless_clearly_beaten(present, standings)
        if not moving:
            return leader
        # Another split of the round into slots can cost the broadcasts that are under way.
        alike = [each for each in standings if each.planner.symbols == leader.planner.symbols]
        near = [each for each in alike if standings[each] >= (1 - _RIVALRY) * standings[leader]]
        rivals = sorted(near, key=standings.__getitem__)[-2:]
        # Whichever promises most in one fade is the likeliest to be overrated.
        promises = {each: (offer_of(each).goodput + standings[each]) / 2 for each in rivals}
        return _unless_clearly_beaten(present if present in rivals else rivals[-1], promises)


def _unless_clearly_beaten(holder: Family, goodputs: dict[Family, float]) -> Family:
    best = max(goodputs, key=goodputs.__getitem__)
    return best if goodputs[best] > (1 + _WORTH_A_FAMILY) * goodputs[holder] else holder
