# SPDX-License-Identifier: GPL-3.0-or-later
import gc
from pathlib import Path

import pytest
from gnuradio.wnc import _native
from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.nodes.traffic import RandomTraffic
from scipy.optimize import brentq

from support.flow import loopback
from support.theory import MODES, count_range, frame_success_bound

CLEAN = 40


def snrs_at_half_success(nb, ns, links):
    """SNRs at which each of these links alone loses the same share, and half the frames arrive."""

    def excess(snr, link):
        snrs = [snr if n == link else CLEAN for n in range(3)]
        return frame_success_bound(nb, ns, *snrs) - 0.5 ** (1 / len(links))

    return [brentq(excess, 0, CLEAN, (n,)) if n in links else CLEAN for n in range(3)]


@pytest.mark.parametrize(("nb", "ns"), [(2, 0), (1, 1), (0, 2), (2, 1), (4, 0)])
@pytest.mark.parametrize("links", [(0,), (1,), (2,), (0, 1, 2)])
def test_the_modem_loses_under_0_7_db(nb, ns, links):
    needed = [link for link in links if nb or link != 1] or [0]
    mac, hsi, bc = snrs_at_half_success(nb, ns, needed)
    if not nb and 1 in links:
        hsi = -20
    rounds = 600
    report = loopback(
        nb=nb,
        ns=ns,
        snr_mac=mac,
        snr_hsi=hsi,
        snr_bc=bc,
        cfo_hz=2000,
        delay_b=2,
        rounds=rounds,
        seed=10 * nb + sum(links),
    )
    assert report["throughput"] >= (nb + ns) * frame_success_bound(
        nb, ns, mac - 0.7, hsi - 0.7, bc - 0.7
    )
    # A result well past the bound at the true SNRs would mean that the air is too kind.
    _, most = count_range(rounds, frame_success_bound(nb, ns, mac + 0.5, hsi + 0.5, bc + 0.5))
    assert rounds * (1 - report["fer_a"]) <= most
    assert report["wrong_packets"] == 0


@pytest.mark.parametrize(
    ("nb", "ns", "mac", "hsi", "bc"),
    [
        (2, 0, 11.4, 11.2, 11.2),
        (1, 1, 15.4, 8.7, 16.1),
        (0, 2, 15.4, 0, 18.4),
        (2, 1, 18.0, 11.7, 18.4),
        (4, 0, 21.6, 21.2, 18.4),
    ],
)
def test_the_modem_reaches_the_bound_for_known_channels(nb, ns, mac, hsi, bc):
    snrs = {"snr_mac": mac, "snr_hsi": hsi, "snr_bc": bc}
    report = loopback(nb=nb, ns=ns, **snrs, cfo_hz=2000, delay_b=2, rounds=2000)
    assert report["throughput"] >= (nb + ns) * frame_success_bound(nb, ns, mac, hsi, bc)


def test_bursts_are_found_at_0_db():
    link = {"snr_mac": 0, "snr_bc": 0, "cfo_hz": 20e3, "delay_b": 2, "prerotation": False}
    nodes = loopback(nb=1, ns=0, symbols=2, rounds=2000, **link)["nodes"]
    assert nodes["relay"]["rounds"] >= 0.99 * 2000
    assert nodes["destination_a"]["broadcasts"] >= 0.94 * nodes["relay"]["rounds"]


def test_a_side_link_serves_at_minus_2_db():
    report = loopback(nb=1, ns=0, rate_b=0.25, symbols=32, snr_hsi=-2, cfo_hz=2000, rounds=400)
    assert max(report["fer_a"], report["fer_b"]) < 0.05


@pytest.mark.parametrize(("nb", "ns"), MODES)
def test_every_mode_loses_nothing_by_default(nb, ns):
    assert loopback(nb=nb, ns=ns, rounds=30)["throughput"] == nb + ns


@pytest.mark.parametrize(
    "trouble",
    [
        {"cfo_hz": 25e3},
        {"cfo_hz": -25e3, "dc": 0.3},
        {"delay_b": 12},
        {"delay_b": -3.4},
        {"source_cfo_hz": 300},
        {"drift_deg": 10},
        {"clock_ppm": 100, "symbols": 256},
        {"clock_ppm": -200, "feedback_delay": 1, "symbols": 1},
        {"clip": 0.7},
        {"gain_b_db": -3},
        {"snr_direct": 5},
    ],
    ids=str,
)
def test_impairments_cost_no_frame(trouble):
    report = loopback(snr_mac=26, snr_hsi=26, snr_bc=26, rounds=100, **trouble)
    assert report["throughput"] == 3
    assert report["nodes"]["destination_a"]["snr_bc_db"] == pytest.approx(26, abs=1)


def test_a_long_run_loses_nothing_past_the_wrap_of_the_round_number():
    # With late feedback, the blocks work in long stretches.
    report = loopback(rounds=66_000, symbols=2, source_cfo_hz=20, feedback_delay=30)
    assert (report["throughput"], report["wrong_packets"]) == (3, 0)
    assert report["nodes"]["destination_b"]["packets"] == 66_000 * 26 // 1011


@pytest.mark.parametrize("snr", [-10, -1, 3, 8, 12, 15, 17])
def test_no_wrong_packet_at_any_snr(snr):
    report = loopback(snr_mac=snr, snr_hsi=snr, snr_bc=snr, rounds=300, symbols=2, packet_bytes=9)
    assert report["wrong_packets"] == 0
    assert report["fer_a"] > 0


def test_a_wrong_packet_would_be_counted():
    traffic = RandomTraffic(seed=1, packet_bytes=10, room=100)
    traffic.receive(0, traffic.packet(0))
    traffic.receive(1, traffic.packet(2))
    assert (traffic.user_bytes, traffic.wrong_packets) == (10, 1)


def test_goodput_counts_every_overhead():
    packets = 500 * 278 // 1011
    seconds = 500 * 2 * (9 + 16 + 2) * 80 / 2e6
    report = loopback(rounds=500, samp_rate=2e6)
    assert report["goodput_bps"] == pytest.approx(2 * packets * 8000 / seconds)


TROUBLED = Scenario(
    snr_mac=19,
    snr_hsi=13,
    snr_bc=19,
    cfo_hz=3000,
    drift_deg=10,
    clock_ppm=20,
    feedback_loss=0.3,
    rounds=150,
)


def test_one_seed_gives_one_result_however_the_stream_is_cut():
    reports = []
    for max_items in (None, 333, 97):
        run = Loopback(TROUBLED)
        if max_items:
            for link in run.graph.air.links.values():
                link.set_max_noutput_items(max_items)
        reports.append(run.run())
    assert 0 < reports[0]["fer_a"] < 1
    assert reports[0] == reports[1] == reports[2]


def test_simd_and_scalar_paths_agree(simd_target):
    report = Loopback(TROUBLED).run()
    _native.set_simd_target("scalar")
    scalar = Loopback(TROUBLED).run()
    assert (report["simd"], scalar["simd"]) == (simd_target, "scalar")
    # Rounding differs, and may tip a frame that was on the edge.
    assert report["throughput"] == pytest.approx(scalar["throughput"], abs=2 * 3 / 150)
    snr = report["nodes"]["relay"]["snr_a_db"]
    assert snr == pytest.approx(scalar["nodes"]["relay"]["snr_a_db"], abs=0.01)


def test_a_finished_run_frees_its_buffers():
    def mappings():
        loopback(rounds=1)
        gc.collect()
        return sum(" rw-s " in line for line in Path("/proc/self/maps").read_text().splitlines())

    before = mappings()
    assert mappings() == before
