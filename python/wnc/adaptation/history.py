# SPDX-License-Identifier: GPL-3.0-or-later
"""Each link's SNR in the latest rounds, and from that the states that moving links may be in next.

Feedback is too late to follow fast fades, but it can know the odds. So a forecast is many states:
the best guess for the round in question, plus each error that such guesses made of late.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from .calibration import Floats
from .planner import KNOWN_SIDE_DB, Links, misfit_of, summed_snr
from .reports import DESTINATIONS, LINKS, LinkKey, Report, rounds_ahead

#: It gives a chance of 10% to 2%, and spans six fades at 2 Hz.
_MEMORY_ROUNDS = 256
#: A report that far behind its observer's last comes from sources that have started again.
_MOST_DISORDER = 32
#: A guess goes by the amplitudes this many rounds before the latest, which show slope and bend.
_LOOKBACKS = (0, 3, 8)
#: Fewer errors than this are no sample, and a fit needs as many again.
_LEAST_STATES = 24
#: After so many, the relay predicts nearly as well as it ever will.
_LEARNING_ROUNDS = 100
#: Every fourth carrier shows a channel that fits the prefix.
_CARRIERS = slice(1, None, 4)
_UNHEARD_DB = -50.0

#: Motion is judged by changes over this many rounds, among the latest. One step makes 16 of them
#: large and noise a sixth of the rest, which is too few.
_MOTION_LAG, _MOTION_ROUNDS, _LEAST_LARGE_CHANGES = 16, 96, 30
#: One burst's SNR scatters by this much for each row of levels, and by 0.35 dB more at 0 dB. A
#: destination has half as many cells to measure the noise on.
_SCATTER_DB = np.array([0.27, 0.27, 0.36, 0.36, 0.36, 0.36, 0.27])[:, None]
_SCATTER_AT_0_DB = 0.35
#: The median change over that scatter. Noise gives 0.95, and fades at 0.4 Hz about 2.
_MOVING_ABOVE, _STEADY_BELOW = 2.0, 1.4
#: A turn of this many degrees matters about as much as the scatter of an SNR.
_SCATTER_DEG = 5.0

# The rows of the table. A destination's side link is as it arrived.
_UPLINKS, _WEIGHTS, _ALIGNED, _SUMMED, _PHASE, _APPLIED = slice(0, 2), slice(2, 4), 4, 5, 6, 7
_BROADCASTS, _SIDES, _FAILURES = slice(8, 10), slice(10, 12), slice(12, 17)


class History:
    """Without `side_links`, each sink knows the other flow anyway."""

    def __init__(self, side_links: bool) -> None:
        self._side_links = side_links
        #: The last column is the round `_newest`. What has not been reported is NaN.
        self._table = np.full((_FAILURES.stop, _MEMORY_ROUNDS), np.nan)
        self._judged = np.zeros(_MEMORY_ROUNDS, bool)
        self._newest = self._age = 0
        self._latest: dict[str, Report] = {}
        self.moving = False

    def add(self, report: Report) -> None:
        if report.each is None:
            return
        last = self._latest.get(report.observer)
        went_back = last and rounds_ahead(last.round, report.round) > _MOST_DISORDER
        if went_back or not self._latest:
            self._latest.clear()
            self._advance(_MEMORY_ROUNDS)
            self._newest, self._age = report.round, report.rounds
        elif (ahead := rounds_ahead(report.round, self._newest)) > 0:
            self._advance(ahead)
            self._newest, self._age = report.round, self._age + ahead
        self._latest[report.observer] = report

        columns = np.array([self._column(number) for number in report.each.numbers])
        kept = (columns >= 0) & (columns < _MEMORY_ROUNDS)
        for row, values in _rows_of(report).items():
            self._table[row, columns[kept]] = values[kept]

    def _advance(self, rounds: int) -> None:
        self._table, self._judged = np.roll(self._table, -rounds, 1), np.roll(self._judged, -rounds)
        self._table[:, -rounds:], self._judged[-rounds:] = np.nan, False

    def _column(self, round_: int) -> int:
        return _MEMORY_ROUNDS - 1 + rounds_ahead(round_, self._newest)

    def _complete(self) -> NDArray[np.bool_]:
        """The rounds that all three have reported."""
        return np.asarray(np.isfinite(self._table[: _SIDES.stop]).all(axis=0))

    def rounds_known(self) -> int:
        return int(self._complete().sum())

    def judge_motion(self, aligns: bool, prerotated: bool) -> None:
        """Phase counts if the planner `aligns`, and then only what prerotation leaves of it."""
        recent = slice(-_MOTION_ROUNDS, None)
        levels = self._levels(False)[:, recent]
        if prerotated:
            levels = np.vstack([levels, self._table[_ALIGNED, recent]])
        # Weaker links are not used, and scatter more.
        heard = np.where(levels > -3, levels, np.nan)
        scatter = np.hypot(_SCATTER_DB[: len(heard)], _SCATTER_AT_0_DB * 10 ** (-heard / 20))
        changes = (heard[:, _MOTION_LAG:] - heard[:, :-_MOTION_LAG]) / scatter[:, _MOTION_LAG:]
        if aligns and not prerotated:
            phase = self._table[_PHASE, recent]
            turns = (phase[_MOTION_LAG:] - phase[:-_MOTION_LAG] + 180) % 360 - 180
            changes = np.vstack([changes, turns / _SCATTER_DEG])
        counts = np.isfinite(changes).sum(axis=1)
        large = (np.abs(changes) > (_STEADY_BELOW if self.moving else _MOVING_ABOVE)).sum(axis=1)
        self.moving = bool(np.any((2 * large > counts) & (large >= _LEAST_LARGE_CHANGES)))

    def _levels(self, prerotated: bool) -> Floats:
        """In dB: the two uplinks, the broadcasts and the side links.

        Prerotated uplinks are alike, so their rows are for a relay that weighs each pair of
        symbols, and for one that takes their sum.
        """
        table = self._table
        # Each destination overhears the other flow's source.
        sides = table[_SIDES] + (prerotated - table[_APPLIED]) * table[_WEIGHTS][::-1]
        uplinks = table[[_ALIGNED, _SUMMED]] if prerotated else table[_UPLINKS]
        return np.vstack([uplinks, table[_BROADCASTS], sides])

    def forecast(
        self, round_: int, prerotated: bool, margins_db: Mapping[LinkKey, float], floor_db: float
    ) -> Links | None:
        """None while too little is known. A side link under `floor_db` is not heard."""
        if self.rounds_known() < _LEAST_STATES:
            return None
        target = self._column(round_)
        amplitudes = 10 ** (np.maximum(self._levels(prerotated), _UNHEARD_DB) / 20)
        if prerotated and self.rounds_known() >= 2 * _LEAST_STATES:
            amplitudes[_UPLINKS, : self._first_practised()] = np.nan
        guesses = np.array([_guesses(row, target) for row in amplitudes])
        states = np.isfinite(guesses).all(axis=0) & self._complete()
        if states.sum() < _LEAST_STATES:
            guesses, states = amplitudes, np.isfinite(amplitudes).all(axis=0) & self._complete()
        levels = 20 * np.log10(np.maximum(guesses[:, states], 10 ** (_UNHEARD_DB / 20)))
        phases = _turns(self._table[_PHASE], target)[states]
        return self._links(levels, phases, prerotated, margins_db, floor_db)

    def _first_practised(self) -> int:
        """The first column that shows what the relay's prediction can do, once it has learnt."""
        begun = _MEMORY_ROUNDS - self._age
        halfway = np.flatnonzero(self._complete())[self.rounds_known() // 2]
        return max(0, min(begun + _LEARNING_ROUNDS, int(halfway)))

    def take_unjudged(self) -> list[int]:
        """The rounds that have become complete since the last call."""
        new = self._complete() & ~self._judged
        self._judged |= new
        return [self._newest + 1 - _MEMORY_ROUNDS + int(n) for n in np.flatnonzero(new)]

    def hindsight(
        self, rounds: list[int], margins_db: Mapping[LinkKey, float], floor_db: float
    ) -> tuple[Links, Floats]:
        """The links as they were in these rounds, and the failures on each of LINKS."""
        columns = [self._column(each) for each in rounds]
        prerotated = bool(self._table[_APPLIED, columns[-1]])
        levels, phases = self._levels(prerotated)[:, columns], self._table[_PHASE, columns]
        links = self._links(levels, phases, prerotated, margins_db, floor_db)
        return links, self._table[_FAILURES][:, columns]

    def _links(
        self,
        levels: Floats,
        phases: Floats,
        prerotated: bool,
        margins_db: Mapping[LinkKey, float],
        floor_db: float,
    ) -> Links:
        """Each state has its own levels, and the shape over the carriers of the latest reports."""
        relay = self._latest["relay"]
        assert relay.prerotation is not None
        change = relay.prerotation.weights ** (prerotated - int(relay.prerotation.applied[-1]))
        gains = np.abs(change) ** 2
        destinations = [self._latest[name].links for name in DESTINATIONS]
        snrs = [
            *(link.snr * gain for link, gain in zip(relay.links, gains, strict=True)),
            *(links[0].snr for links in destinations),
            *(links[1].snr * gain for links, gain in zip(destinations, gains[::-1], strict=True)),
        ]
        if prerotated:
            snrs[0] = snrs[1] = np.sqrt(snrs[0] * snrs[1])
        levels = levels.copy()
        levels[4:][levels[4:] < floor_db] = _UNHEARD_DB
        a, b, *others = (
            level[:, None] + 10 * np.log10(snr[_CARRIERS] / snr.mean()) - margins_db[key]
            for level, snr, key in zip(levels, snrs, (LINKS[0], *LINKS), strict=True)
        )
        turn = np.exp(1j * relay.phase) * change[1] / np.abs(change[1])
        shape = np.degrees(np.angle(turn[_CARRIERS] * turn.sum().conjugate()))
        sides = others[2:] if self._side_links else [np.full((len(a), 1), KNOWN_SIDE_DB)] * 2
        noises = [
            10 * np.log10(1 + (self._latest[name].direct * gain)[_CARRIERS])
            for name, gain in zip(DESTINATIONS, gains, strict=True)
        ]
        if prerotated:
            return Links(a, None, others[:2], sides, [a, a], b, noises)
        phase = phases[:, None] + shape
        snr_a, snr_b = 10 ** (a / 10), 10 ** (b / 10)
        summed = summed_snr((snr_a + snr_b) / 2, misfit_of(snr_a, snr_b, np.radians(phase)))
        return Links(
            np.minimum(a, b), phase, others[:2], sides, [a, b], 10 * np.log10(summed), noises
        )


def _rows_of(report: Report) -> dict[int, NDArray[np.generic]]:
    each, relay = report.each, report.prerotation
    assert each is not None
    if relay is None:
        flow = DESTINATIONS.index(report.observer)
        rows = (_BROADCASTS.start, _SIDES.start, _FAILURES.start + 1, _FAILURES.start + 3)
        return {row + flow: v for row, v in zip(rows, (*each.snrs_db, *each.failures), strict=True)}
    aligned = relay.aligned_snr_db - _misfit_loss_db(relay.aligned_snr_db, relay.misfit_db)
    mean = 10 ** (relay.aligned_snr_db / 10)
    summed = 10 * np.log10(summed_snr(mean, mean * relay.relative_misfits()))
    bare = (*relay.bare_snrs_db, *relay.weights_db)
    values = (*bare, aligned, summed, relay.bare_phase_deg, relay.applied)
    return dict(enumerate(values)) | {_FAILURES.start: each.failures[0]}


def _misfit_loss_db(snr_db: Floats, misfit_db: Floats) -> Floats:
    """What a difference between the two channels costs, as simulated from (2,0) to (4,1)."""
    misfit, relative = 10 ** (misfit_db / 10), 10 ** ((misfit_db - snr_db) / 10)
    # Half of a small one acts as noise. A larger one does less, since the relay knows it.
    as_noise = 0.48 * misfit / (1 + misfit / 12)
    # Past about 35 degrees, points with different labels meet at any SNR.
    return np.asarray(10 * np.log10(1 + as_noise + misfit * relative**2 / 2))


def _held(series: Floats) -> Floats:
    """Each gap has the value before it. There must be one."""
    known = np.where(np.isfinite(series), np.arange(len(series)), 0)
    return series[np.maximum.accumulate(known)]


def _guesses(series: Floats, target: int) -> Floats:
    """For each column, the guess for `target` plus the error that such a guess made there."""
    last = np.flatnonzero(np.isfinite(series))[-1]
    lags = max(1, target - last) + np.array(_LOOKBACKS)
    columns = np.arange(lags[-1], last + 1)
    held = _held(series)
    known = np.column_stack([held[columns[:, None] - lags], np.ones(len(columns))])
    usable = np.isfinite(known).all(axis=1) & np.isfinite(series[columns])
    count, terms = int(usable.sum()), known.shape[1]
    if count < 2 * _LEAST_STATES:
        return series
    known, columns = known[usable], columns[usable]
    fit = np.linalg.lstsq(known, series[columns], rcond=1e-6)[0]
    guess = np.append(held[last - np.array(_LOOKBACKS)], 1) @ fit
    guesses = np.full(len(series), np.nan)
    # A fit errs more on new rounds than on its own (Akaike).
    errors = (series[columns] - known @ fit) * np.sqrt((count + terms) / (count - terms))
    guesses[columns] = guess + errors
    return guesses


def _turns(phases: Floats, target: int) -> Floats:
    """For each column, the latest phase plus the turn over as long a time that ended there."""
    last = np.flatnonzero(np.isfinite(phases))[-1]
    earlier = np.roll(_held(phases), max(1, target - last))
    turned = phases[last] + phases - earlier
    turned[: max(1, target - last)] = np.nan
    turned = np.where(np.isfinite(turned), turned, phases)
    # Where the phase only scatters about a mean, the past as it was says more.
    spreads = [abs(np.nanmean(np.exp(1j * np.radians(each)))) for each in (turned, phases)]
    return turned if spreads[0] > spreads[1] else phases
