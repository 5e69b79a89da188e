# SPDX-License-Identifier: GPL-3.0-or-later
"""The three powers, and each flow's QAM and code rate, from the nodes' reports."""

import numpy as np

from ..._native import DATA_CARRIERS
from ...adaptation.calibration import Calibration, Floats
from ...adaptation.planner import (
    Choice,
    FrameErrors,
    Links,
    Outlook,
    PerState,
    Planner,
    best_threshold,
    delivered,
    rate_range,
)
from . import powers

_QAM_BITS = (1, 2, 4, 6)
#: The payload's first rows carry the relay's channels.
CHANNEL_ROWS = 2
#: What their noise costs on a flat channel. On others the broadcasts' margins add the rest.
_CHANNELS_LOSS_DB = 0.25
#: For the search of the powers only: our QAMs and code are about this far from Shannon's limit.
_GAP = 10 ** (2.5 / 10)


class PowerPlanner(Planner):
    def __init__(self, safe: Choice, symbols: int, calibration: Calibration, equal: bool) -> None:
        super().__init__(safe, "coded", symbols, calibration)
        self.rows = symbols - CHANNEL_ROWS
        # A choice adds up both flows.
        self.share = self.rows / symbols / 2
        self._codes = {
            bits: calibration.code(bits * self.rows * DATA_CARRIERS) for bits in _QAM_BITS
        }
        levels = np.zeros(1) if equal else powers.LEVELS_DB
        pairs = np.reshape(np.meshgrid(levels, levels), (2, -1))
        #: A row of A's and one of B's, in dB.
        self.levels_db = pairs[
            :, (10 ** (pairs / 10)).sum(axis=0) <= powers.BUDGET - powers.LEAST_RELAY
        ]

    def outlook(self, links: Links) -> Outlook:
        return _PowerOutlook(self, links)


def _hops(
    sources: Floats,
    uplinks: list[Floats],
    downlinks: list[Floats],
    sides: list[Floats],
    loads: list[Floats],
) -> list[tuple[Floats, Floats]]:
    """Each flow's SNR through the relay, and at the destination that overhears it."""
    relay = powers.BUDGET - sources[0] - sources[1]
    heard = sources[0] * loads[0] + sources[1] * loads[1] + 1
    return [
        (
            relay
            * downlinks[flow]
            * sources[flow]
            * uplinks[flow]
            / (relay * downlinks[flow] + heard),
            sources[flow] * sides[1 - flow],
        )
        for flow in range(2)
    ]


class _PowerOutlook(Outlook):
    """A flow must get through the relay, and also to the destination that has to cancel it."""

    def __init__(self, planner: PowerPlanner, links: Links) -> None:
        super().__init__(planner)
        self._levels_db, self._rows, self._moving = planner.levels_db, planner.rows, links.moving
        sides = links.sides or [np.full_like(links.mac, -50)] * 2
        #: The uplinks, the downlinks and the side links, not in dB.
        self._snrs = [
            [10 ** (each / 10) for each in kind]
            for kind in (links.uplinks, links.broadcasts, sides)
        ]
        self._limits: dict[int, list[dict[int, PerState]]] = {}

    def best(self) -> Choice:
        # The search goes by a rough measure, so it might miss what the plain powers give.
        variants = dict.fromkeys((0, powers.variant_of(*self._levels_db[:, self._search()])))
        return max(map(self._best_at, variants), key=self.throughput)

    def throughput(self, choice: Choice) -> float:
        bits = choice.nb * (choice.rate_b or 1), choice.ns * (choice.rate_s or 1)
        frames = self._passes(choice).reshape(2, 2, -1)
        # Each destination needs its own flow through the relay, and the other on its side link.
        return float(delivered((frames[:, 0] & frames[::-1, 1]).mean(axis=1)) @ bits)

    def frame_errors(self, choice: Choice) -> FrameErrors | None:
        if not self._moving:
            return None
        failed = 1.0 - self._passes(choice)
        return FrameErrors(0 * failed[0, 0], list(failed[:, 0]), list(failed[::-1, 1]))

    def _search(self) -> int:
        """The place of the powers with the highest sum of rates, for the links' mean SNRs."""
        uplinks, downlinks, sides = (
            [np.asarray(each.mean()) for each in kind] for kind in self._snrs
        )
        hops = _hops(10 ** (self._levels_db / 10), uplinks, downlinks, sides, uplinks)
        bits = np.log2(1 + np.min(hops, axis=1) / _GAP)
        usable = np.minimum(bits, max(_QAM_BITS) * powers.MOST_RATE)
        # A flow that cannot be decoded cannot be cancelled either. Spare SNR breaks ties.
        return int(
            np.argmax(
                usable.sum(axis=0) * (bits.min(axis=0) > powers.LEAST_RATE)
                + 1e-3 * bits.min(axis=0)
            )
        )

    def _rate_limits(self, variant: int) -> list[dict[int, PerState]]:
        """For each flow and QAM: the highest rates through the relay and on the side link."""
        if variant not in self._limits:
            planner, (uplinks, downlinks, sides) = self._planner, self._snrs
            loads = [each.mean(axis=-1, keepdims=True) for each in uplinks]
            sources = 10 ** (np.array(powers.levels_of(variant)) / 10)
            self._limits[variant] = []
            for relayed, overheard in _hops(sources, uplinks, downlinks, sides, loads):
                snrs = 10 * np.log10(relayed) - _CHANNELS_LOSS_DB, 10 * np.log10(overheard)
                weights = np.array([self._weights("broadcast", each) for each in snrs])
                self._limits[variant].append(
                    {
                        bits: planner.rate(bits, planner.mean(f"qam {bits}", "bits", weights))
                        for bits in _QAM_BITS
                    }
                )
        return self._limits[variant]

    def _best_at(self, variant: int) -> Choice:
        (nb, rate_a), (ns, rate_b) = map(self._best_flow, self._rate_limits(variant))
        return Choice(nb, ns, rate_a, rate_b, variant)

    def _best_flow(self, limits: dict[int, PerState]) -> tuple[int, float]:
        """Where no rate works, BPSK keeps trying."""
        best, most = (1, self._planner.safe.rate_b or powers.LEAST_RATE), 0.0
        for bits, hops in limits.items():
            least, highest = rate_range(bits, self._rows)
            wanted, mean = best_threshold(
                np.minimum(hops.min(axis=0), min(highest, powers.MOST_RATE))
            )
            rate = np.floor(wanted * powers.RATE_STEPS + 1e-9) / powers.RATE_STEPS
            if rate >= max(least, powers.LEAST_RATE) and bits * mean * rate / wanted > most:
                best, most = (bits, float(rate)), bits * mean * rate / wanted
        return best

    def _passes(self, choice: Choice) -> PerState:
        """By flow, hop and any state."""
        a, b = self._rate_limits(choice.variant)
        return np.array(
            [a[choice.nb] >= (choice.rate_b or 1), b[choice.ns] >= (choice.rate_s or 1)]
        )
