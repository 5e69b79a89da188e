# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded runs of every scheme, near its threshold. As a program, it records them anew."""

import json
from pathlib import Path

from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate

RECORD = Path(__file__).with_name("seeded.json")
ENGINES = {"loopback": lambda scenario: Loopback(scenario).run(), "simulate": simulate}


def at(mac, hsi, bc, **settings):
    return {"snr_mac": mac, "snr_hsi": hsi, "snr_bc": bc} | settings


def two_way(scheme, mac, bc, **settings):
    return {"scheme": scheme, "snr_mac": mac, "snr_bc": bc} | settings


CODED = {"rate_b": 0.6, "rate_s": 0.6}
CASES = {
    "butterfly": at(19.5, 14, 19, cfo_hz=900),
    "butterfly, coded": at(13, 10, 13, taps=3, **CODED),
    "butterfly, Gray, direct link": at(13.3, 7, 15, nb=1, ns=2, snr_direct=3, **CODED),
    "butterfly, linear maps": at(3.8, 5, 5, ns=0, rate_b=0.5, prerotation=False, phase_deg=70),
    "butterfly, adapting": at(12, 12, 13, adapt="coded"),
    "three-step-nc": at(15, 15, 12, scheme="three-step-nc", ns=0),
    "three-step-nc, adapting": at(12, 12, 13, scheme="three-step-nc", adapt="coded"),
    "three-step-routing": at(5, 0, 9, scheme="three-step-routing", ns=0, rate_b=0.6),
    "lattice": at(14.1, 14.1, 14, scheme="lattice", nb=6, rate_b=0.65, cfo_hz=900),
    "lattice, adapting": two_way("lattice", 20, 21, network="two-way", taps=3),
    "auto": at(12, 12, 13, scheme="auto"),
    "two-way, decoding": two_way("butterfly", 6, 6, network="two-way", ns=0, rate_b=0.75),
    "multi-user": at(9, 0, 9, scheme="multi-user", rate_s=0.4),
    "two-way": two_way("two-way", 17, 16, prerotation=False, phase_deg=45, gain_b_db=-3),
    "two-way, coded, fading": two_way(
        "two-way", 11, 11, prerotation=False, rate_b=0.5, rician_db=6, sub_bands=1
    ),
    "two-way, prerotated": two_way("two-way", 5.3, 5.3, maps="xor", rate_b=0.5, clock_ppm=5),
    "four-slot": two_way("two-way", 11, 11, maps="four-slot"),
    "three-slot": two_way("two-way", 11, 11, maps="three-slot"),
    "three-slot, clear": two_way("two-way", 25, 25, maps="three-slot", rician_db=20),
    "nested": two_way("nested", 11.2, 3.6, flow_a="4:0.75", flow_b="2:0.6", gain_b_db=8),
    "nested, clear": two_way("nested", 30, 25, flow_a="4:0.75", flow_b="2:0.6"),
    "codebook": two_way("codebook", 3, 9, rate_b=0.6, codebook_mean=1, phase_deg=60),
    "multicast": at(8.8, 12, 6.8, scheme="multicast", rate_b=0.6, power_a_db=-1, power_b_db=-1),
    "multicast, adapting": at(28, 28, 8, scheme="multicast"),
    "per-sink": {"scheme": "per-sink", "sink_rates": "2/3+1/2", "snr_mac": 13.3, "snr_step_db": 3},
    "marc": at(30, 0.8, 0.8, scheme="marc"),
    "nemo": {"scheme": "nemo", "nb": 3, "snr_mac": 16},
    "analog": two_way("analog", 16, 16),
    "analog, single carrier": two_way(
        "analog", 11, 11, waveform="single-carrier", rate_b=0.5, taps=3
    ),
}


def result(engine, case):
    """The figures and each node's counters. The controller's last reports race with the end."""
    report = ENGINES[engine](Scenario(rounds=120, seed=7, **CASES[case]))
    nodes = report.pop("nodes", {})
    nodes.pop("controller", None)
    return report | {
        f"{node}.{key}": value
        for node, stats in nodes.items()
        for key, value in stats.items()
        if not isinstance(value, list) and key not in ("queued_bytes", "feedback_used")
    }


if __name__ == "__main__":
    results = {engine: {case: result(engine, case) for case in CASES} for engine in ENGINES}
    lines = [
        f" {json.dumps(f'{engine}: {case}')}: {json.dumps(figures)}"
        for engine, cases in results.items()
        for case, figures in cases.items()
    ]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
