# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the nodes' reports, and says which family and mode to use."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, Protocol

from .choosers import MovingChooser, Offer, SteadyChooser
from .contest import Contest
from .margin import Bias, Margin
from .planner import Choice, Family
from .reports import DESTINATIONS, OBSERVERS, LinkKey, Report, rounds_ahead

#: Six reports bring an SNR's scatter to about 0.07 dB, inside the hysteresis. More delay the data.
_SETTLING_REPORTS = 6
#: On moving links no choice lasts, so data waits only until the odds are known this well.
_SETTLING_ROUNDS = 96
#: Links that never hold still must not keep the data back for ever: ten times the usual wait.
_MAX_SETTLING_REPORTS = 60

#: Planning for moving links takes milliseconds, so short rounds share a plan for this many symbols.
_LEAST_PLANNED_SYMBOLS = 128
#: In the relay's reports: how long sources that failed to prerotate are not asked to again.
_RETRY_REPORTS = 1000
#: And after how many in a row. A fade or a restart takes the correction away for fewer.
_PROOF_REPORTS = 4
_MARGIN_NAMES = {
    ("relay", 0): "margin_mac_db",
    ("destination_a", 0): "margin_bc_a_db",
    ("destination_b", 0): "margin_bc_b_db",
    ("destination_a", 1): "margin_hsi_a_db",
    ("destination_b", 1): "margin_hsi_b_db",
}


class Order(NamedTuple):
    #: None where a scheme has only one.
    family: Family | None
    choice: Choice
    settled: bool


class Decider(Protocol):
    """What a mode_controller block asks."""

    #: Those whose reports it takes.
    observers: Sequence[str]
    changes: int

    def take(self, report: Report, next_round: int) -> Order | None: ...
    def stats(self) -> dict[str, Any]: ...


class Controller:
    """It gives no order unless each node has reported within `patience` rounds.

    It starts with the first family. Each link keeps `spare_db` in hand on top of its own margin.
    """

    observers: Sequence[str] = OBSERVERS

    def __init__(
        self,
        families: Sequence[Family],
        patience: int,
        spare_db: float = 0.0,
        side_links: bool = True,
    ) -> None:
        self.family = families[0]
        self.choice = self.family.planner.safe
        self.changes = 0
        self._families, self._patience = families, patience
        self._steady = SteadyChooser(families, side_links, spare_db)
        self._moving = MovingChooser(families, side_links, spare_db)
        self._silence = dict.fromkeys(DESTINATIONS, patience + 1)
        self._chosen_in: int | None = None
        #: The observers that have reported on the choice.
        self._trying: set[str] = set()
        self._steady_reports = self._relay_reports = 0
        self._settled = False
        self._contest = Contest(families)
        #: Those that have reported on any choice of the family.
        self._family_observers: set[str] = set()
        self._retry_at = self._unrotated = 0
        self._plan_interval = math.ceil(_LEAST_PLANNED_SYMBOLS / (4 * families[0].planner.symbols))

    @property
    def moving(self) -> bool:
        return self._moving.history.moving

    @property
    def margins(self) -> Mapping[LinkKey, Margin | Bias]:
        """Those in use."""
        return (self._moving if self.moving else self._steady).margins[self.family]

    def stats(self) -> dict[str, Any]:
        margins = {name: self.margins[key].db for key, name in _MARGIN_NAMES.items()}
        return self.choice.options() | {"family": self.family.name, "moving": self.moving} | margins

    def take(self, report: Report, next_round: int) -> Order | None:
        """An order would hold from `next_round`."""
        changed = self._steady.links.follow(report)
        self._moving.history.add(report)
        on_trial = self._is_on_trial(report, next_round)
        ordered = self._moving.ordered_in(report.round - report.rounds + 1)
        if on_trial or (ordered and ordered[0] == self.family):
            self._family_observers.add(report.observer)
        if on_trial and not changed and not self.moving:
            self._steady.learn(report, self.family)
        if report.observer == "relay":
            self._count(report, on_trial)
        else:
            self._silence[report.observer] = 0
        if not self._steady.links.known() or max(self._silence.values()) > self._patience:
            self._chosen_in = None
            return None
        if report.observer != "relay" and (self.moving or not changed):
            return None
        if (
            not self.moving
            or self._relay_reports % self._plan_interval == 0
            or self._chosen_in is None
        ):
            self._choose(next_round, report.observer == "relay")
        self._settled |= self._relay_reports >= _MAX_SETTLING_REPORTS or (
            self._moving.history.rounds_known() >= _SETTLING_ROUNDS
            if self.moving
            else self._steady_reports >= _SETTLING_REPORTS
        )
        return Order(self.family, self.choice, self._settled)

    def _count(self, report: Report, on_trial: bool) -> None:
        """For each of the relay's reports."""
        self._silence = {name: rounds + report.rounds for name, rounds in self._silence.items()}
        self._steady_reports += on_trial
        self._relay_reports += self._chosen_in is not None
        ordered = self._moving.ordered_in(report.round)
        if ordered and ordered[0].prerotation:
            self._unrotated = 0 if self._steady.links.prerotated else self._unrotated + 1
            unable = self._unrotated >= _PROOF_REPORTS
            self._retry_at = self._relay_reports + _RETRY_REPORTS if unable else 0
        was_moving = self.moving
        self._moving.history.judge_motion(
            self._families[0].planner.aligns, any(map(self._prerotates, self._families))
        )
        if self.moving and not was_moving:
            # The errors of the first fades say nothing of the links once they are still again.
            self._steady.forget_errors()
        self._moving.learn()

    def _is_on_trial(self, report: Report, next_round: int) -> bool:
        """Whether all of the report's rounds had the present choice."""
        if self._chosen_in is None:
            return False
        went_back = rounds_ahead(self._chosen_in, next_round) > self._patience
        if report.observer == "relay" and went_back:
            # The sources have started again, and would take long to reach that round.
            self._chosen_in = next_round
        # Once true it stays true, since rounds that are far apart cannot be compared.
        if rounds_ahead(report.round - report.rounds + 1, self._chosen_in) >= 0:
            self._trying.add(report.observer)
        return report.observer in self._trying

    def _prerotates(self, family: Family) -> bool:
        if family.prerotation is None:
            return self._steady.links.prerotated
        return family.prerotation and self._relay_reports >= self._retry_at

    def _offer(self, family: Family, present: Choice | None, next_round: int) -> Offer:
        prerotated = self._prerotates(family)
        offer = self.moving and self._moving.offer(family, prerotated, present, next_round)
        return offer or self._steady.offer(family, prerotated, present)

    def _choose(self, next_round: int, may_compare: bool) -> None:
        starting = self._chosen_in is None

        @cache
        def offer_of(family: Family) -> Offer:
            holds = family == self.family and not starting
            return self._offer(family, self.choice if holds else None, next_round)

        family = self.family
        # On steady links the averages must first be the family's own.
        tried = self.moving or self._family_observers == {*OBSERVERS}
        if may_compare and tried and len(self._families) > 1:
            family = self._contest.winner(family, offer_of, self.moving)
        choice = offer_of(family).choice
        if family != self.family or starting:
            self._family_observers.clear()
        if (family, choice) != (self.family, self.choice) or starting:
            self.changes += (family, choice) != (self.family, self.choice)
            self.family, self.choice = family, choice
            self._chosen_in, self._steady_reports = next_round, 0
            self._trying.clear()
            self._moving.note_order(next_round, family, choice)
