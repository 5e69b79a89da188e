# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run of reports says of links that hold still."""

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .calibration import Floats
from .planner import KNOWN_SIDE_DB, Links, misfit_of, summed_snr
from .reports import DESTINATIONS, LINKS, LinkKey, Report

#: It leaves a fifth of one report's scatter. A longer one would lag more behind a slow change.
_MEMORY_REPORTS = 12
#: Four rounds measure an SNR to 0.15 or 0.2 dB, so this is no noise. Only the weakest side links,
#: which scatter by 0.4 dB, pass it by chance now and then.
_JUMP_DB = 0.8
#: Noise moves the carriers by 0.03 to 0.1 of their sum, and seldom by 0.3. For B's phase against A,
#: this is a turn of 26 degrees.
_JUMP_IN_SHAPE = 0.45
#: The RMS of h_B/h_A - 1 that still counts as aligned, beyond what noise explains. It is 7 degrees
#: or 1 dB. More would overrate the modes that need alignment, and less bar them for a slight drift.
ALIGNED = 0.12
#: A misfit of this share of the noise costs at most 0.4 dB.
_HARMLESS_MISFIT = 0.1
#: Of each report, in the mean of a direct link. That is mostly right before any data flows.
_DIRECT_SHARE = 0.25
#: What prerotation leaves changes from round to round, so a plan goes by the worst of so many,
#: but for the very worst, which interference may have hit.
_MISFIT_ROUNDS, _SPARED_MISFITS = 48, 1


class Average:
    """A mean over the latest reports, which starts again when they jump."""

    def __init__(self) -> None:
        self.value: NDArray[Any] | None = None
        self._count = 0

    def add(self, values: NDArray[Any] | None) -> bool:
        """None is a link that was not heard. True if the link has changed."""
        old = self.value
        if old is None or values is None or _differ(old, values):
            self.value, self._count = values, 1
            return old is not values
        self._count = min(self._count + 1, _MEMORY_REPORTS)
        self.value = old + (values - old) / self._count
        return False


def _differ(old: NDArray[Any], new: NDArray[Any]) -> bool:
    before, after = np.abs(old).sum(), np.abs(new).sum()
    level = abs(10 * np.log10(after / before)) > _JUMP_DB
    return bool(level or np.abs(new - old).sum() > _JUMP_IN_SHAPE * before)


class SteadyLinks:
    """Each link's average. Without `side_links`, each sink knows the other flow anyway."""

    def __init__(self, side_links: bool) -> None:
        self._side_links = side_links
        self._snrs = {key: Average() for key in (*LINKS, ("relay", 1))}
        self._product = Average()
        self._weights = np.ones((2, 1), complex)
        self._misfits: deque[float] = deque(maxlen=_MISFIT_ROUNDS)
        self._directs = {name: np.zeros(1) for name in DESTINATIONS}
        #: Whether the latest of the relay's rounds had prerotation.
        self.prerotated = False

    def follow(self, report: Report) -> bool:
        """True if a link has changed."""
        changes = [
            self._snrs[report.observer, n].add(link.snr if link.heard else None)
            for n, link in enumerate(report.links)
        ]
        if report.observer == "relay":
            a, b = report.links
            product = np.sqrt(a.snr * b.snr) * np.exp(1j * report.phase)
            changes.append(self._product.add(product if a.heard and b.heard else None))
        elif report.links[1].heard:
            direct = self._directs[report.observer]
            self._directs[report.observer] = direct + _DIRECT_SHARE * (report.direct - direct)
        if report.prerotation:
            if any(changes):
                self._misfits.clear()
            self._misfits.extend(report.prerotation.relative_misfits())
            self._weights = report.prerotation.weights
            self.prerotated = bool(report.prerotation.applied[-1])
        return any(changes)

    def known(self) -> bool:
        needed = (self._snrs[key] for key in LINKS if key[1] == 0)
        return all(each.value is not None for each in (self._product, *needed))

    def links(
        self,
        prerotated: bool,
        aligns: bool,
        margins_db: Mapping[LinkKey, float],
        side_floors_db: Mapping[str, float],
    ) -> Links:
        """As they would be with or without prerotation. `aligns` is the planner's."""
        change = self._weights ** (prerotated - self.prerotated)
        gains = np.abs(change) ** 2

        def less_margin(snr: Floats, observer: str, link: int) -> Floats:
            return np.asarray(10 * np.log10(snr) - margins_db[observer, link])

        a, b = (self._snr("relay", link) * gains[link] for link in range(2))
        phase = np.angle(self._product.value * change[1])
        misfit = misfit_of(a, b, phase)
        aligned = aligns and misfit.mean() < max(ALIGNED**2 * a.mean(), _HARMLESS_MISFIT)
        if prerotated and len(self._misfits) > _SPARED_MISFITS:
            misfit = np.maximum(misfit, sorted(self._misfits)[-1 - _SPARED_MISFITS] * (a + b) / 2)
        mac = np.sqrt(a * b) if aligned else np.minimum(a, b)
        # Each destination overhears the other flow's source.
        heard = {
            name: snr * gain
            for name, gain in zip(DESTINATIONS, gains[::-1], strict=True)
            if (snr := self._snrs[name, 1].value) is not None
            and 10 * np.log10(np.mean(snr * gain)) >= side_floors_db[name]
        }
        sides = None
        if not self._side_links:
            sides = [np.full(1, KNOWN_SIDE_DB)] * len(DESTINATIONS)
        elif len(heard) == len(DESTINATIONS):
            sides = [less_margin(snr, name, 1) for name, snr in heard.items()]
        broadcasts = [less_margin(self._snr(name, 0), name, 0) for name in DESTINATIONS]
        mac, summed, *uplinks = (
            less_margin(snr, "relay", 0) for snr in (mac, summed_snr((a + b) / 2, misfit), a, b)
        )
        directs = zip(self._directs.values(), gains, strict=True)
        noises = [10 * np.log10(1 + snr * gain) for snr, gain in directs]
        degrees = None if aligned else np.degrees(phase)
        return Links(mac, degrees, broadcasts, sides, uplinks, summed, noises)

    def _snr(self, observer: str, link: int) -> Floats:
        snr = self._snrs[observer, link].value
        assert snr is not None
        return snr
