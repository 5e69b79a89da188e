# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.wnc import analog, linear
from scipy.special import ndtr

DESIGNS = ["zadoff-chu", "orthogonal-optimal", "hadamard", "random"]


def taps(trials, count=5):
    return linear.rayleigh_channels((2, trials, count)) / math.sqrt(count)


def composites(h_a, h_b):
    return np.array([list(map(np.convolve, h_a, other)) for other in (h_a, h_b)])


@pytest.mark.parametrize("carriers", [18, 20, 62, 64])
def test_zadoff_chu_has_a_constant_envelope_and_the_least_error(carriers):
    training = analog.BlockTraining(10, carriers=carriers)
    assert np.abs(np.fft.ifft(training.pilots, norm="ortho")) == pytest.approx(1)
    assert training.papr == pytest.approx(1)
    assert training.mse == pytest.approx(training.minimum_mse)


def test_the_orthogonal_optimum_is_one_pulse():
    training = analog.BlockTraining(10, design="orthogonal-optimal")
    assert training.papr == pytest.approx(64)
    assert training.mse == pytest.approx(training.minimum_mse)


def test_hadamard_pairs_are_orthogonal():
    pilots = analog.BlockTraining(10, design="hadamard").pilots
    assert pilots @ pilots.T == pytest.approx(64 * np.eye(2))


@pytest.mark.parametrize("snr", [0, 30])
def test_the_minimum_is_the_closed_form(snr):
    noise = 10 ** (-snr / 10)
    assert analog.BlockTraining(snr).minimum_mse == pytest.approx(noise * (3 + noise) / 64)


@pytest.mark.parametrize("snr", [0, 30])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_measured_error_is_the_predicted(design, snr):
    training, (h_a, h_b) = analog.BlockTraining(snr, design=design), taps(2000)
    found = np.array(training.estimate(training.receive(h_a, h_b)))
    errors = (np.abs(found - composites(h_a, h_b)) ** 2).mean((0, 2))
    tolerance = 5 * errors.std() / math.sqrt(len(errors))
    assert errors.mean() == pytest.approx(training.mse, abs=tolerance)
    assert training.mse >= training.minimum_mse * (1 - 1e-12)
    if design == "zadoff-chu":
        assert abs(10 * math.log10(errors.mean() / training.minimum_mse)) < 0.5


def test_channels_come_out_of_a_block_relayed_in_time():
    training, (h_a, h_b) = analog.BlockTraining(80), taps(1)[:, 0]

    def hop(block, channel):
        return np.convolve(np.concatenate([block[-8:], block]), channel)[8:72]

    sent_a, sent_b = np.fft.ifft(training.pilots, norm="ortho")
    heard = hop((hop(sent_a, h_a) + hop(sent_b, h_b)) / math.sqrt(2), h_a)
    own, partner = training.estimate(np.fft.fft(heard, norm="ortho"))
    assert own == pytest.approx(np.convolve(h_a, h_a))
    assert partner == pytest.approx(np.convolve(h_a, h_b))


def test_bpsk_after_long_training_errs_as_with_known_channels():
    training = analog.BlockTraining(3, carriers=4096, taps=1)
    rates = training.simulate(np.ones((50, 1)), [1j])
    noise = 10**-0.3
    expected = ndtr(-math.sqrt(2 / (noise * (3 + noise))))
    assert rates.mean() == pytest.approx(expected, abs=5 * math.sqrt(expected / (50 * 4096)))
