# SPDX-License-Identifier: GPL-3.0-or-later
"""What the whole modem needs beyond the curves, in terms of the SNRs that it reports itself."""

from dataclasses import replace

from ....adaptation.calibration import Calibration
from ....experiments.calibrating import CLEAR, best_choice, modem_loss_db, run_link, threshold
from ...catalogue import find_scheme
from ..planner import MODES, StreamPlanner

#: At these, the link's best mode has no rate at its upper limit.
REFERENCE_SNRS = {
    "mac": (2.5, 4, 6, 13, 17),
    "side": (-0.5, 1, 4, 13, 17),
    "broadcast": (2.5, 5, 8, 13, 17),
    "turn": (2.5, 5, 8, 13, 17),
}
_SETTINGS = {"mac": "snr_mac", "side": "snr_hsi", "broadcast": "snr_bc", "turn": "snr_mac"}


def loss_db(calibration: Calibration, link: str, symbols: int, snr_db: float) -> float:
    scheme = "three-step-nc" if link == "turn" else "butterfly"
    planner = find_scheme(scheme)._planner("coded", symbols, calibration)
    assert isinstance(planner, StreamPlanner)
    if link != "turn":
        planner.modes = [(nb, ns) for nb, ns in MODES if nb and (ns == 0 or link != "side")]
    choice = best_choice(planner, _SETTINGS[link], snr_db)
    scenario = replace(CLEAR, scheme=scheme, symbols=symbols, **choice.options())
    return modem_loss_db(scenario, _SETTINGS[link], snr_db)


def side_floor_db(seed: int) -> float:
    """The reported SNR from which a destination finds 99.6% of its side link's bursts, or
    presumes them well enough."""
    scenario = replace(CLEAR, nb=1, ns=0, rate_b=0.1, symbols=16, rounds=4000, seed=seed)
    reported = {}

    def works(true_db: float) -> bool:
        lost, reported[true_db] = run_link(scenario, "snr_hsi", true_db)
        return lost <= 0.004 * scenario.rounds

    found = threshold(works, -8, 8, 6)
    return round(reported[min(reported, key=lambda each: abs(each - found))], 1)
