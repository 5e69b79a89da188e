# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc

from support.flow import (
    PREAMBLE,
    SYMBOL,
    noise,
    run,
    run_sinks,
    source_bursts,
    spaced,
    tag,
    tag_values,
    with_noise,
)


def arrivals(samples, **options):
    (sink,) = run_sinks(wnc.ofdm_receiver(), samples, **options)
    return tag_values(sink, "burst")


def shifted(samples, hz):
    return samples * np.exp(2j * np.pi * hz / 1e6 * np.arange(len(samples)))


def framed(payload, sender="A"):
    header = {"sender": sender, "nb": 2, "ns": 0, "symbols": len(payload), "round": 7}
    rows = np.vstack([np.zeros((PREAMBLE, 48)), payload]).astype(complex)
    return run(wnc.ofdm_framer(), rows, tags=[tag(0, "burst", header)])


def test_the_framer_sends_the_papers_ofdm_symbols():
    payload = noise(np.random.default_rng(1), (5, 48))
    symbols = framed(payload).reshape(-1, SYMBOL)
    np.testing.assert_array_equal(symbols[:, :16], symbols[:, -16:])
    bins = np.fft.fft(symbols[PREAMBLE:, 16:]) * np.sqrt(52) / (64 * 0.2)
    data = [k for k in range(-26, 27) if abs(k) not in (0, 7, 21)]
    np.testing.assert_allclose(bins[:, data], payload, atol=1e-5)
    np.testing.assert_allclose(np.sum(np.abs(bins[:, [-21, -7, 7, 21]]) ** 2, axis=1), 4, 1e-5)
    np.testing.assert_allclose(bins[:, [0, *range(27, 38)]], 0, atol=1e-5)


@pytest.mark.parametrize("value", [1.6, 1e9, 1e30, np.nan, np.inf])
def test_samples_stay_within_full_scale_for_any_payload(value, simd_target):
    assert np.all(np.abs(framed(np.full((4, 48), value))) <= 1)


def test_a_malformed_tag_is_counted():
    framer = wnc.ofdm_framer()
    tags = [tag(0, "burst", 3), tag(1, "burst", {"sender": "A", "nb": 9, "ns": 0, "symbols": 1})]
    assert not run(framer, np.ones((20, 48), complex), tags=tags).any()
    assert framer.stats()["bad_tags"] == 2


@pytest.mark.parametrize(
    ("gain_a", "gain_b", "hz"),
    [(1, 1, 0), (1, -1, 20e3), (1, 1j, -20e3), (1, 0, 2e3), (0, 1, 20e3)],
)
def test_99_percent_of_headers_are_read_at_2_db(gain_a, gain_b, hz):
    rounds = 3000
    a, b = (source_bursts(role, rounds, symbols=1) for role in "AB")
    clean = spaced(gain_a * a, 203) + np.roll(spaced(gain_b * b, 203), 2)
    found = arrivals(with_noise(np.random.default_rng(1), shifted(clean, hz), 2))
    lanes = [lane for lane, gain in (("lane_0", gain_a), ("lane_1", gain_b)) if gain]
    right = [
        all(burst.get(lane, {}).get("round") == burst["start"] // 1003 for lane in lanes)
        for burst in found
    ]
    assert sum(right) >= 0.99 * rounds


@pytest.mark.parametrize("hz", [-25e3, -15625, 0, 700, 20e3])
@pytest.mark.parametrize("level", [1e-6, 1, 3e4])
def test_timing_and_carrier_offset_are_measured_at_any_level(hz, level):
    samples = shifted(spaced(source_bursts("A", 20), 333), hz)
    found = arrivals(level * with_noise(np.random.default_rng(2), samples, 20))
    assert [burst["start"] for burst in found] == [333 + 2333 * n for n in range(20)]
    # 26 products of cells at 23 dB, 480 samples apart, give a deviation of 3.3 Hz at best.
    assert all(abs(1e6 * burst["carrier_offset"] - hz) < 20 for burst in found)


def test_noise_alone_gives_no_burst():
    assert arrivals(noise(np.random.default_rng(3), 3_000_000)) == []


def test_the_receiver_does_not_depend_on_how_the_stream_is_cut():
    samples = with_noise(np.random.default_rng(4), spaced(source_bursts("B", 40), 57), 1)
    whole = run(wnc.ofdm_receiver(), samples)
    assert whole.any()
    for size in (1, 37, 1000):
        link = wnc.air_link()
        link.set_max_noutput_items(size)
        assert np.array_equal(run([link, wnc.ofdm_receiver()], samples), whole)


@pytest.mark.parametrize(("taps", "most_error"), [(1, 0.03), (4, 0.06)])
def test_both_channels_and_the_noise_are_estimated(taps, most_error):
    rng = np.random.default_rng(5)
    rounds, snr_db = 200, 12
    responses, clean = [], 0
    for role in "AB":
        impulse = noise(rng, taps)
        response = np.fft.fft(impulse, 64)[list(wnc.CARRIERS[:48])]
        gain = 1 / np.sqrt(np.mean(np.abs(response) ** 2))
        responses.append(gain * response)
        clean = clean + np.convolve(spaced(source_bursts(role, rounds), 160), gain * impulse)
    estimator = wnc.channel_estimator()
    samples = with_noise(rng, shifted(clean, 2e3), snr_db)
    y, *estimates = run_sinks([wnc.ofdm_receiver(), estimator], samples)
    variances = np.array(tag_values(y, "noise_variance"))[:, None, None]
    h_a, h_b = (
        np.reshape(sink.data(), (rounds, 16, 48)) / np.sqrt(variances) for sink in estimates
    )

    assert estimator.stats()["snr_a_db"] == pytest.approx(snr_db, abs=0.2)
    assert estimator.stats()["snr_b_db"] == pytest.approx(snr_db, abs=0.2)
    # The receiver's own phase and timing are common to both, so compare their relation. Raw
    # estimates from the seven training and header symbols would err by 1/7 of the noise each.
    true_a, true_b = responses
    error = np.abs(h_b * true_a - h_a * true_b) ** 2 / (np.abs(true_a) ** 2 + np.abs(true_b) ** 2)
    assert error.mean() < most_error


def test_the_small_blocks_make_a_relay():
    a, b = (source_bursts(role, 5) for role in "AB")
    payloads = [run([wnc.ofdm_receiver(), wnc.channel_estimator()], spaced(x, 99)) for x in (a, b)]
    alone = [payloads[0][0] / payloads[0][1], payloads[1][0] / payloads[1][2]]
    y, h_a, h_b = run([wnc.ofdm_receiver(), wnc.channel_estimator()], spaced(a + 0.9j**0.1 * b, 99))
    labels = run(wnc.hierarchical_demapper(2, 1), y, h_a, h_b)
    assert len(labels) == 5 * 768
    assert np.array_equal(labels, wnc.Demapper.butterfly(2, 1).decide(sum(alone)))
