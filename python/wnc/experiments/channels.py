# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that the simulator knows."""

from typing import Any

import numpy as np

from .. import _native
from ..nodes.paths import ROUTES, ComplexArray, Levels, draw_paths, fading_seed
from .scenario import Scenario


class Channels:
    """Each path's gain on the data carriers, under perfect prerotation if any, for unit noise."""

    def __init__(self, scenario: Scenario) -> None:
        two_way = scenario.two_way()
        snrs = scenario.snr_mac, scenario.snr_hsi, scenario.snr_bc, scenario.snr_direct
        levels = Levels(*snrs, scenario.gain_b_db, two_way)
        paths = draw_paths(
            scenario.seed, scenario.taps, scenario.phase_deg, scenario.delay_b, two_way
        )
        self._scenario = scenario
        self._prerotates = scenario.prerotates()
        self._responses = {
            name: paths[name].response()
            * 10 ** ((levels.gain_db(name, *snrs) + levels.unit_snr[ROUTES[name][1]]) / 20)
            for name in levels.links
        }
        self._fadings = {
            name: _native.Fading(
                scenario.rician_db,
                scenario.phase_deg is None,
                fading_seed(scenario.seed, name, two_way),
            )
            for name in levels.links
            if scenario.rician_db is not None
        }

    def of_rounds(self, first: int, count: int) -> dict[str, ComplexArray]:
        """A row for each round, or one for all if nothing fades."""
        blocks = np.arange(first, first + count) // self._scenario.fade_rounds
        gains = {
            name: response
            * (self._fadings[name].gains(blocks) if self._fadings else np.ones(1))[:, None]
            for name, response in self._responses.items()
        }
        weights: dict[str, Any] = {"a": 1, "b": 1, "relay": 1}
        if self._prerotates:
            balance = self._scenario.balance()
            pairs = zip(gains["a_relay"].tolist(), gains["b_relay"].tolist(), strict=True)
            aligned = np.array([_native.ideal_alignment(a, b, balance) for a, b in pairs])
            weights["a"], weights["b"] = aligned[:, 0], aligned[:, 1]
        return {
            name: (gain * weights[ROUTES[name][0]])[:, : _native.DATA_CARRIERS].astype(np.complex64)
            for name, gain in gains.items()
        }
