# SPDX-License-Identifier: GPL-3.0-or-later
"""What the schemes' calibrations share: bisection, and the losses of the whole modem."""

import json
import multiprocessing
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from .._native import DATA_CARRIERS
from ..adaptation.planner import Choice, Links, Planner
from ..adaptation.reports import parse_report
from ..nodes.messages import pdu_bytes
from .loopback import Loopback
from .scenario import Scenario

Content = dict[str, Any]
#: Gives a function's result for each case, from a pool of processes.
Measure = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

#: The payloads at which the modem is measured.
SYMBOLS = (8, 64)
_CLEAR_DB = 45.0
CLEAR = Scenario(
    snr_mac=_CLEAR_DB, snr_hsi=_CLEAR_DB, snr_bc=_CLEAR_DB, cfo_hz=2000, delay_b=2, rounds=400
)
#: For each link's setting, who reports on it, and the counter of its lost frames.
_LINKS = {
    "snr_mac": ("relay", 0, "lost_at_relay"),
    "snr_hsi": ("a", 1, "lost_on_side_link"),
    "snr_bc": ("a", 0, "lost_on_broadcast"),
}


def calibrate(parts: Iterable[Any], content: Content, progress: Callable[[int], None]) -> Content:
    """Replaces what these schemes' modules measure. `progress` counts their STEPS."""
    done = 0
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:

        def measure(function: Callable[[Any], Any], cases: Sequence[Any]) -> list[Any]:
            nonlocal done
            results = []
            for result in pool.map(function, cases):
                results.append(result)
                progress(done := done + 1)
            return results

        for part in parts:
            content = content | part.calibrate(measure, content)
    return content


def calibration_text(content: Content) -> str:
    """JSON with each list of numbers on one line."""
    text = json.dumps(content, indent=1)
    return re.sub(r"\[[^][{}]*\]", lambda found: "".join(found[0].split()), text) + "\n"


def threshold(works: Callable[[float], bool], low: float, high: float, steps: int) -> float:
    """By bisection, the least value from which it works."""
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return (low + high) / 2


def measure_modem(
    measure: Measure,
    loss_db: Callable[[str, int, float], float],
    reference_snrs: Mapping[str, Sequence[float]],
) -> Content:
    """By link and payload: a constant, and the factor of 1/SNR, in dB."""
    cases = [(link, symbols) for link in reference_snrs for symbols in SYMBOLS]
    jobs = [(loss_db, link, symbols, reference_snrs[link]) for link, symbols in cases]
    fits: Content = {link: {} for link in reference_snrs}
    for (link, symbols), fit in zip(cases, measure(_loss_fit, jobs), strict=True):
        fits[link][str(symbols)] = fit
    return fits


def _loss_fit(job: tuple[Any, str, int, Sequence[float]]) -> list[float]:
    loss_db, link, symbols, snrs = job
    losses, inverses = [loss_db(link, symbols, snr) for snr in snrs], 10 ** (-np.array(snrs) / 10)
    slope = max(0.0, float(np.polyfit(inverses, losses, 1)[0]))
    return [round(float(np.mean(losses - slope * inverses)), 2), round(slope, 2)]


def best_choice(planner: Planner, setting: str, snr_db: float) -> Choice:
    """While the other links are clear."""
    mac, side, broadcast = (
        np.full(DATA_CARRIERS, snr_db if name == setting else _CLEAR_DB) for name in _LINKS
    )
    return planner.outlook(Links(mac, None, [broadcast], [side])).best()


def modem_loss_db(scenario: Scenario, setting: str, snr_db: float) -> float:
    """What a mode needs beyond this to lose 1%, in terms of the SNR that the nodes report."""
    biases = []

    def works(true_db: float) -> bool:
        lost, reported_db = run_link(scenario, setting, true_db)
        biases.append(reported_db - true_db)
        return lost <= 0.01 * scenario.rounds

    return threshold(works, snr_db - 0.6, snr_db + 2.6, 5) + float(np.mean(biases)) - snr_db


def run_link(scenario: Scenario, setting: str, snr_db: float) -> tuple[int, float]:
    """The frames that flow A loses on a link, and the SNR that the reports give for it."""
    observer, index, counter = _LINKS[setting]
    changes: dict[str, Any] = {setting: snr_db}
    run, snrs = Loopback(replace(scenario, **changes)), []

    def note(pdu: Any) -> None:
        report = parse_report(pdu_bytes(pdu))
        if report and report.links[index].heard:
            snrs.append(report.links[index].snr.mean())

    network = run.graph
    network.listen(network.relay if observer == "relay" else network.receiver("a"), "report", note)
    stats = run.run()["nodes"]["destination_a"]
    return stats[counter], float(10 * np.log10(np.mean(snrs or [1e-9])))
