# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay and the destinations on samples that a test has put together."""

import numpy as np
import pytest
from gnuradio import wnc

from support.flow import loopback, noise, packets_at, run, source_bursts, spaced, with_noise

PACKETS = [bytes([n]) * 200 for n in range(12)]


def one_packet_per_round(rounds, symbols=16):
    """Packets that each fill a frame of mode (2,1), and the three transmitters' bursts."""
    packets = [bytes([n]) * (18 * symbols - 21) for n in range(rounds)]
    a, b = (source_bursts(role, rounds, packets, symbols=symbols) for role in "AB")
    slot = a.shape[1] + 160
    relayed = run(wnc.relay(), np.pad(a + b, ((0, 0), (0, slot + 160))).ravel())
    relayed = np.pad(relayed, (0, 2 * slot))[: 2 * slot * rounds].reshape(rounds, -1)
    return packets, a, b, relayed[:, slot : slot + a.shape[1]]


@pytest.mark.parametrize("symbols", [2, 16, 256])
def test_a_single_packet_arrives_with_nothing_behind_it(symbols):
    packets, a, b, _ = one_packet_per_round(1, symbols)
    broadcast = np.trim_zeros(run(wnc.relay(), (a + b)[0]))
    assert len(broadcast) == a.shape[1]
    assert packets_at("A", np.concatenate([b[0], broadcast]))[0] == packets


@pytest.mark.parametrize("symbols", [2, 16, 256])
def test_back_to_back_bursts(symbols):
    rng = np.random.default_rng(1)
    packets, a, b, _ = one_packet_per_round(10, symbols)
    broadcasts = np.trim_zeros(run(wnc.relay(), with_noise(rng, (a + b).ravel(), 30)))
    heard = np.hstack([a, broadcasts.reshape(a.shape)]).ravel()
    assert packets_at("B", with_noise(rng, heard, 30))[0] == packets


def disturbances(rng, burst):
    time = np.arange(3000)
    return {
        "noise": noise(rng, 3001, 4),
        "dc": np.full(3002, 0.9 - 0.3j),
        "tone": np.exp(0.3j * time),
        "tone at the sync's period": 0.2 * np.exp(2j * np.pi / 16 * time),
        "zeros": np.zeros(50_003),
        "nans": np.full(3004, np.nan),
        "infinities": np.full(3005, np.inf),
        "huge": noise(rng, 3006, 1e60),
        "loud": noise(rng, 3007, 1e20),
        "tiny": noise(rng, 3008, 1e-70),
        "half a burst": burst[:1203],
        "half a header": burst[:450],
        "a sync": burst[:160],
    }


@pytest.mark.parametrize("name", disturbances(np.random.default_rng(0), np.zeros(0)))
def test_the_burst_right_after_a_disturbance_decodes(name):
    rng = np.random.default_rng(2)
    packets, a, b, broadcasts = one_packet_per_round(9)
    junk = disturbances(rng, source_bursts("B", 12, symbols=256)[-1])[name]

    def disturbed(bursts):
        return np.concatenate([part for x in bursts for part in (junk, with_noise(rng, x, 28))])

    relay = wnc.relay()
    assert np.isfinite(run(relay, disturbed(a + b))).all()
    stats = relay.stats()
    assert (stats["rounds"], stats["failed_xor"], stats["failed_superposed_a"]) == (9, 0, 0)
    in_turn = np.hstack([b, broadcasts]).reshape(18, -1)
    assert packets_at("A", disturbed(in_turn))[0] == packets


def test_broadcasts_may_come_rounds_later_within_the_memory():
    packets, _, b, broadcasts = one_packet_per_round(8)
    heard = spaced(np.vstack([b, broadcasts]), 100)
    assert packets_at("A", heard)[0] == packets
    delivered, stats = packets_at("A", heard, memory=3)
    assert delivered == packets[5:]
    assert (stats["missed_broadcasts"], stats["lost_on_side_link"]) == (5, 5)
    assert stats["packets_lost"] == 5


def test_a_lost_frame_costs_only_the_packets_in_it():
    # Frames carry 278 bytes and packets take 211, so the third frame touches packets 2 and 3.
    a, b = (source_bursts(role, 10, PACKETS) for role in "AB")
    broadcasts = np.trim_zeros(run(wnc.relay(), (a + b).ravel())).reshape(a.shape)
    heard = np.delete(np.hstack([b, broadcasts]), 2, axis=0).ravel()
    assert packets_at("A", heard)[0] == PACKETS[:2] + PACKETS[4:]


def test_the_relay_names_a_missing_source_and_one_out_of_step():
    rng = np.random.default_rng(3)
    a, b = source_bursts("A", 4), source_bursts("B", 4)
    relay = wnc.relay()
    heard = np.vstack([a[:2], b[:1], a[2] + b[3], a[0] + source_bursts("B", 1, nb=1)[0]])
    assert not run(relay, with_noise(rng, spaced(heard, 100), 20)).any()
    counts = [relay.stats()[key] for key in ("missing_a", "missing_b", "mismatched_bursts")]
    assert counts == [1, 2, 2]


def test_a_side_link_too_weak_for_half_its_headers_still_serves():
    report = loopback(
        nb=1, ns=0, rate_b=0.3, symbols=32, snr_hsi=-1.5, cfo_hz=2000, clock_ppm=50, rounds=400
    )
    assert report["nodes"]["destination_a"]["presumed_bursts"] > 80
    assert report["fer_a"] < 0.03


def test_the_flywheel_stops_when_the_sources_have():
    bursts = np.pad(source_bursts("B", 5), ((0, 100), (0, 2320)))
    _, stats = packets_at("A", with_noise(np.random.default_rng(4), bursts.ravel(), 20))
    assert (stats["bursts"], stats["presumed_bursts"]) == (5, 64)
