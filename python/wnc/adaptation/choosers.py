# SPDX-License-Identifier: GPL-3.0-or-later
"""The best choice of each family: one way on links that hold still, another on links that move."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from .history import History
from .margin import INITIAL_DB, Bias, Margin
from .planner import Choice, Family, FrameErrors, Outlook
from .reports import DESTINATIONS, LINKS, LinkKey, Report, rounds_ahead
from .steady import SteadyLinks

_M = TypeVar("_M", Margin, Bias)

_MAC = LINKS[0]
#: A mode stays until it lacks this much SNR: three times the 0.04 dB by which an average scatters.
_HYSTERESIS_DB = 0.12
#: Or until another gives this much more, which one step of a rate over 0.625 does not.
_WORTH_A_CHANGE = 0.008
#: A side link's SNR scatters over twice as much at its floor, where this applies.
_SIDE_HYSTERESIS_DB = 0.3
#: Uncoded modes that lose next to nothing would otherwise swap over gains that no run shows.
_LEAST_GAIN = 1e-5
#: An order holds until the next, four rounds later, so it is made for the middle of those.
_HALF_AN_ORDER = 2


class Offer(NamedTuple):
    choice: Choice
    #: A flow's expected bits per carrier in a round, which compares between families.
    goodput: float


def _margins_of(families: Iterable[Family], kind: type[_M]) -> dict[Family, dict[LinkKey, _M]]:
    """Each has its own at the relay, as what troubles a collision may spare turns."""
    shared = {family.planner.code: {key: kind() for key in LINKS} for family in families}
    return {family: shared[family.planner.code] | {_MAC: kind()} for family in families}


class SteadyChooser:
    """Takes the highest rates that get through, less a margin that each link's errors steer."""

    def __init__(self, families: Sequence[Family], side_links: bool, spare_db: float) -> None:
        self.links = SteadyLinks(side_links)
        self._spare_db = spare_db
        self.margins = _margins_of(families, Margin)
        self._foreseen: FrameErrors | None = None

    def forget_errors(self) -> None:
        self.margins = _margins_of(self.margins, Margin)

    def learn(self, report: Report, family: Family) -> None:
        """All of the report's rounds had the latest choice, of this family."""
        first, second = report.links
        foreseen = self._foreseen

        def learn(link: int, tried: int, failed: int, expected: float | None) -> None:
            key = report.observer, link
            own = self.margins[family][key]
            own.learn(tried, failed, expected)
            # A family that was given up must be able to earn its way back.
            for idle in {margins[key] for margins in self.margins.values()} - {own}:
                idle.learn(tried - failed, 0)

        if report.observer == "relay":
            learn(0, first.tried, first.failed, foreseen and foreseen.relay)
            return
        flow = DESTINATIONS.index(report.observer)
        learn(0, first.tried, first.failed, foreseen and foreseen.broadcasts[flow])
        if second.tried:
            missed = report.rounds - second.heard
            expected = foreseen.sides[flow] if foreseen and foreseen.sides else None
            learn(1, second.tried + missed, second.failed + missed, expected)
        elif second.heard == report.rounds:
            # And so must a side link.
            learn(1, second.heard, 0, None)

    def offer(self, family: Family, prerotated: bool, present: Choice | None) -> Offer:
        """It keeps the `present` choice unless another is clearly better."""
        outlook = self._outlook(family, prerotated, 0, 0)
        best = outlook.best()
        goodput = family.planner.goodput(outlook.throughput(best))
        if (
            present
            and best != present
            and self._may_stay(family, prerotated, outlook, best, present)
        ):
            best = present
        if present:
            self._foreseen = outlook.frame_errors(best)
        return Offer(best, goodput)

    def _may_stay(
        self, family: Family, prerotated: bool, outlook: Outlook, best: Choice, present: Choice
    ) -> bool:
        if family.planner.coded:
            lenient = self._outlook(family, prerotated, _HYSTERESIS_DB, _SIDE_HYSTERESIS_DB)
            return outlook.throughput(best) < (1 + _WORTH_A_CHANGE) * lenient.throughput(present)
        # Of two uncoded modes with as many bits, the one that loses half the frames is worth it.
        throughput = outlook.throughput(present)
        lost = 1 - throughput / present.bits()
        gain = min(max(lost / 2, _LEAST_GAIN), _WORTH_A_CHANGE)
        return outlook.throughput(best) < (1 + gain) * throughput

    def _outlook(
        self, family: Family, prerotated: bool, leniency_db: float, side_leniency_db: float
    ) -> Outlook:
        planner, margins = family.planner, self.margins[family]
        floor = planner.calibration.side_floor_db + self._spare_db - side_leniency_db
        links = self.links.links(
            prerotated,
            planner.aligns,
            {key: margin.db + self._spare_db - leniency_db for key, margin in margins.items()},
            {name: floor + max(0.0, margins[name, 1].db - INITIAL_DB) for name in DESTINATIONS},
        )
        return planner.outlook(links)


class MovingChooser:
    """Takes the rates that deliver most on average, although the deeper fades then lose frames."""

    def __init__(self, families: Sequence[Family], side_links: bool, spare_db: float) -> None:
        self.history = History(side_links)
        self._spare_db = spare_db
        self.margins = _margins_of(families, Bias)
        #: Each with its first round. Reports are never as many orders late.
        self._ordered: deque[tuple[int, Family, Choice]] = deque(maxlen=128)

    def note_order(self, first_round: int, family: Family, choice: Choice) -> None:
        self._ordered.append((first_round, family, choice))

    def learn(self) -> None:
        """Holds what the latest rounds delivered against what they should have."""
        rounds = self.history.take_unjudged()
        for ordered, group in groupby(rounds if self.history.moving else (), self.ordered_in):
            if ordered is None:
                continue
            family, choice = ordered
            planner, margins = family.planner, self.margins[family]
            links, failures = self.history.hindsight(
                list(group), self._margins_db(family, 0), planner.calibration.side_floor_db
            )
            if foreseen := planner.outlook(links).frame_errors(choice):
                expected = (foreseen.relay, *foreseen.broadcasts, *foreseen.sides)
                for key, failed, chance in zip(LINKS, failures, expected, strict=False):
                    margins[key].learn(float(np.nansum(failed - chance)))

    def ordered_in(self, round_: int) -> tuple[Family, Choice] | None:
        begun = (each for each in reversed(self._ordered) if rounds_ahead(round_, each[0]) >= 0)
        return next((each[1:] for each in begun), None)

    def _margins_db(self, family: Family, spare_db: float) -> dict[LinkKey, float]:
        return {key: bias.db + spare_db for key, bias in self.margins[family].items()}

    def offer(
        self, family: Family, prerotated: bool, present: Choice | None, first_round: int
    ) -> Offer | None:
        """None while too little is known."""
        planner = family.planner
        links = self.history.forecast(
            first_round + _HALF_AN_ORDER,
            prerotated,
            self._margins_db(family, self._spare_db),
            planner.calibration.side_floor_db + self._spare_db,
        )
        if links is None:
            return None
        outlook = planner.outlook(links)
        best = outlook.best()
        throughput = outlook.throughput(best)
        if present and throughput < (1 + _WORTH_A_CHANGE) * outlook.throughput(present):
            best = present
        return Offer(best, planner.goodput(throughput))
