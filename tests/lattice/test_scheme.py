# SPDX-License-Identifier: GPL-3.0-or-later
"""The lattice scheme through the whole modem, and its adaptation."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import lattice
from gnuradio.wnc.adaptation.calibration import stored_calibration
from gnuradio.wnc.adaptation.planner import Links
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from gnuradio.wnc.schemes.catalogue import find_scheme
from gnuradio.wnc.schemes.lattice import calibrate
from hypothesis import given
from hypothesis import strategies as st

from support.flow import loopback, run, swap_files
from support.theory import count_range

ROUNDS = 200


def at(snr, side=3, **options):
    snrs = {"snr_mac": snr, "snr_hsi": snr + side, "snr_bc": snr + 1}
    return {"scheme": "lattice", "symbols": 64, "rounds": ROUNDS} | snrs | options


def adapting(snr, **options):
    """The report of a run that lost no more than 1% of its frames can."""
    report = loopback(**at(snr, **{"cfo_hz": 2000, "adapt": "coded"} | options))
    assert max(report["fer_a"], report["fer_b"]) * ROUNDS <= count_range(ROUNDS, 0.01)[1]
    assert (report["wrong_packets"], report["unsent_rounds"]) == (0, 0)
    return report


@pytest.mark.parametrize(
    ("snr", "network"), [(10, "butterfly"), (15, "two-way"), (21, "two-way"), (26, "butterfly")]
)
def test_it_is_within_3_db_of_shannon(snr, network):
    throughput = adapting(snr, network=network)["throughput"]
    assert lattice.gap_db(throughput, snr) <= 3
    assert throughput < max(lattice.sum_information(nb, snr) for nb in lattice.BITS)


@pytest.mark.parametrize(("snr", "scheme"), [(4, "butterfly"), (12, "lattice"), (24, "lattice")])
def test_auto_takes_it_where_it_wins(snr, scheme):
    report = adapting(snr, scheme="auto")
    assert report["sent_scheme"] == scheme
    assert lattice.gap_db(report["throughput"], snr) <= 3.1


@pytest.mark.parametrize(
    ("air", "scheme", "gain"),
    [
        ({"snr": 14, "side": -6}, "butterfly", 0.98),
        ({"snr": 22, "snr_direct": 12}, "butterfly", 0.98),
        ({"snr": 22, "taps": 4, "seed": 1}, "lattice", 1.1),
        ({"snr": 20, "gain_b_db": 6}, "lattice", 1.1),
    ],
)
def test_auto_is_never_behind_the_paper_s_scheme(air, scheme, gain):
    auto, papers = (adapting(**air, scheme=each) for each in ("auto", "butterfly"))
    assert auto["sent_scheme"] == scheme
    assert auto["throughput"] >= gain * papers["throughput"]


@pytest.mark.parametrize(
    ("fault", "added"),
    [
        # Each source's, and the relay's on both.
        ({"phase_noise_deg": 2}, 4 * np.radians(2) ** 2),
        ({"iq_image_db": -30}, 2e-3),
        ({"prerotation": False, "phase_deg": 2}, 2 * np.sin(np.radians(1)) ** 2),
    ],
)
def test_it_backs_off_by_what_a_fault_adds_to_the_noise(fault, added):
    left_db = -10 * np.log10(10**-2.6 + added)
    assert 1.53 < lattice.gap_db(adapting(26, **fault)["throughput"], left_db) < 3.3


def test_the_modem_is_within_0_3_db_of_the_simulation():
    mode = {"nb": 6, "rate_b": 0.75, "rounds": 100}
    known = simulate(Scenario(**at(15.45, **mode)))
    assert known["fer_a"] > 0.1
    assert known["ber_a"] == pytest.approx(known["fer_a"] / 2, rel=0.01)
    assert loopback(**at(15.75, cfo_hz=2000, **mode))["fer_a"] < known["fer_a"]


@pytest.mark.parametrize(
    ("link", "counter"),
    [
        ("snr_mac", "lost_at_relay"),
        ("snr_bc", "lost_on_broadcast"),
        ("snr_hsi", "lost_on_side_link"),
    ],
)
def test_a_lost_frame_is_blamed_on_its_link(link, counter):
    report = loopback(**at(25, nb=6, rate_b=0.7, symbols=8, rounds=20) | {link: 12})
    assert (report["throughput"], report["nodes"]["destination_a"][counter]) == (0, 20)


@pytest.mark.parametrize(("symbols", "nb"), [(1, 10), (3, 2), (37, 8), (256, 10)])
def test_files_arrive_at_any_burst_length(tmp_path, symbols, nb):
    mode = {"scheme": "lattice", "symbols": symbols, "nb": nb, "rate_b": 0.7, "prerotation": "on"}
    code, report, intact = swap_files(tmp_path, **mode, snr_mac=35, snr_bc=35)
    assert (code, intact, report["nb"]) == (0, [True, True], nb)


def test_a_running_source_keeps_its_spread():
    mode = wnc.load_scheme("lattice", nb=4, rate_b=0.5, spread_db=12, prerotation=False)
    source = wnc.source("A", scheme=mode, rounds=2)
    source.set_mode(8, 1, rate_b=0.6)
    run(source)
    assert [source.stats()[key] for key in ("scheme", "nb", "ns")] == ["lattice", 8, 12]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nb": 5, "rate_b": 0.5}, "nb must be 2, 4, 6, 8 or 10"),
        ({"nb": 8}, "nb needs rate_b"),
        ({"nb": 8, "rate_b": 0.99}, "rate_b must be from 0.1 to 0.95"),
        ({"adapt": "uncoded"}, "only with a code"),
        ({"rate_s": 0.5}, "rate_s is not for"),
        ({"scheme": "butterfly", "nb": 8, "ns": 0}, "nb"),
    ],
)
def test_what_cannot_run_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        Scenario(**{"scheme": "lattice"} | options)


snr = st.floats(-10, 50)


@given(snr, snr, snr, st.floats(0, 30), st.sampled_from([2, 5, 64, 256]))
def test_every_choice_can_run_and_lies_inside_its_bound(mac, hsi, bc, tilt, symbols):
    scheme = find_scheme("lattice")
    planner = scheme._planner("coded", symbols, stored_calibration().without_modem())
    macs, sides, broadcasts = (each - np.linspace(0, tilt, 4) for each in (mac, hsi, bc))
    choice = planner.outlook(Links(macs, None, [broadcasts] * 2, [sides] * 2)).best()
    Scenario(scheme="lattice", symbols=symbols, **scheme._fixed_at(choice))
    if choice != planner.safe:
        limit = min(
            lattice.shannon_limit(np.maximum(each, -10)).mean()
            for each in (macs, sides, broadcasts)
        )
        assert choice.nb * choice.rate_b < limit


@pytest.mark.parametrize("seed", range(3))
def test_the_planner_foresees_the_threshold_on_4_taps(seed):
    air = Scenario(**at(18, taps=4, seed=seed, rounds=60))
    planned = simulate(air)
    mode = {key: planned[key] for key in ("nb", "spread_db")}
    assert planned["fer_a"] * 60 <= count_range(60, 0.01)[1]
    bolder = simulate(replace(air, adapt=None, rate_b=1.08 * planned["rate_b"], **mode))
    assert bolder["fer_a"] * 60 > count_range(60, 0.01)[1]


def test_the_stored_calibration_is_what_the_code_gives():
    stored = stored_calibration()._content["lattice"]
    assert list(stored["links"]) == calibrate.LINKS
    for name, curve in calibrate.level_curves("sum 6").items():
        assert curve == pytest.approx(stored["links"]["sum 6"][name], abs=2e-4)
    assert calibrate.needs(192) == pytest.approx(stored["code"]["information"][0], abs=0.02)
    # One step of its bisection is 0.1 dB, and 400 rounds place 1% within about two.
    loss = calibrate.loss_db(stored_calibration().without_modem(), "sum", 8, 12)
    assert loss == pytest.approx(
        stored_calibration().part("lattice").loss_db("sum", 8, 12), abs=0.4
    )
