# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.wnc import analog, linear
from scipy.special import ndtr

from support.theory import count_range

WAVEFORMS = ["ofdm", "single-carrier"]
CHANNELS = linear.rayleigh_channels((3, 200, 256), taps=16)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_flat_channels_give_the_closed_form(waveform):
    sinr = analog.removal_sinr([2] * 4, [1j], [0.5], 10, beta=0.1, waveform=waveform)
    own, forwarded, added = 0.01 * (4 + 0.25 + 0.01), 0.25 * 0.1, 0.1 * 2.1
    assert sinr == pytest.approx([0.25 / (own + forwarded + added)] * 4)


def test_the_single_carriers_sinr_is_that_of_the_wiener_filter_in_time():
    channels = CHANNELS[:, 0, ::16]
    whitened = np.sqrt(analog.removal_sinr(*channels, 15, beta=0.1))
    matrix = whitened[:, None] * np.fft.fft(np.eye(16), norm="ortho")
    errors = np.linalg.inv(np.eye(16) + matrix.conj().T @ matrix).diagonal().real
    sinr = analog.removal_sinr(*channels, 15, beta=0.1, waveform="single-carrier")
    assert sinr == pytest.approx(1 / errors - 1)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize(("snr", "beta"), [(5, 0), (15, 0), (15, 0.1), (40, 0.15)])
def test_the_simulated_bit_errors_are_the_predicted(waveform, snr, beta):
    settings = {"beta": beta, "waveform": waveform}
    simulated = analog.simulate_removal(*CHANNELS, snr, **settings).bit
    misses = simulated - analog.predict_removal(*CHANNELS, snr, **settings).bit
    assert abs(misses.mean()) < 5 * misses.std() / math.sqrt(len(misses))


def test_the_simulated_packet_errors_are_the_predicted():
    channels = np.ones((2000, 8)), [1], [1]
    predicted = analog.predict_removal(*channels, 12, blocks=3)
    noise = 10**-1.2
    expected = 1 - ndtr(1 / math.sqrt(noise * (3 + noise))) ** 48
    assert predicted.packet == pytest.approx(expected)
    low, high = count_range(2000, expected)
    assert low <= analog.simulate_removal(*channels, 12, blocks=3).packet.sum() <= high


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_the_code_stays_under_its_union_bound(waveform):
    channels, settings = (np.ones((100, 256)), [1], [1]), {"waveform": waveform, "blocks": 4}
    raw = analog.predict_removal(*channels, 11, **settings).bit[0]

    def pairwise(distance):
        odd = distance - 1 + distance % 2
        wrong = range(odd // 2 + 1, odd + 1)
        return sum(math.comb(odd, k) * raw**k * (1 - raw) ** (odd - k) for k in wrong)

    bound = sum((d - 4) * 2 ** (d - 5) * pairwise(d) for d in range(5, 60))
    rates = analog.simulate_removal(*channels, 11, coded=True, **settings).bit
    margin = 5 * rates.std() / math.sqrt(len(rates))
    assert pairwise(5) - margin < rates.mean() < bound + margin < raw / 4
    assert rates.any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_dead_link_is_a_coin_toss(waveform):
    channels = np.ones(4096), [0], [1]
    assert analog.predict_removal(*channels, 20, waveform=waveform) == (0.5, 1)
    low, high = count_range(4 * 4096, 0.5)
    assert low <= 4 * 4096 * analog.simulate_removal(*channels, 20, waveform=waveform).bit <= high


def test_the_seed_decides_the_run():
    first, again, other = (analog.simulate_removal(*CHANNELS, 5, seed=s).bit for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
