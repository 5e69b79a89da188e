# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.wnc.analog import (
    BlockTraining,
    Channels,
    SuperimposedTraining,
    predict_removal,
    removal_sinr,
    simulate_removal,
)

BLOCK, SUPERIMPOSED = BlockTraining(10, taps=2), SuperimposedTraining(10, taps=2)
H = [1, 0.5]
HUGE = np.broadcast_to(1, (1 << 20, 2))

WRONG_VALUES = [
    ("snr must be from", lambda: BlockTraining(np.nan)),
    ("carriers, for 5 taps", lambda: BlockTraining(10, carriers=16)),
    ("even", lambda: BlockTraining(10, carriers=63)),
    ("power of two", lambda: BlockTraining(10, carriers=48, design="hadamard")),
    ("design must be one of", lambda: BlockTraining(10, design="gold")),
    ("seed", lambda: BlockTraining(10, seed=-1)),
    (
        "cannot tell",
        lambda: [BlockTraining(10, carriers=2, taps=1, design="random", seed=s) for s in range(30)],
    ),
    ("h_b must have 2", lambda: BLOCK.receive(H, [1])),
    ("h_a must be at most", lambda: BLOCK.receive([np.inf, 0], H)),
    ("do not go together", lambda: BLOCK.receive([H] * 2, [H] * 3)),
    ("in all", lambda: BLOCK.receive(HUGE, H)),
    ("in all", lambda: BLOCK.simulate(H, H, 1 << 20)),
    ("symbols", lambda: BLOCK.simulate(H, H, 0)),
    ("received must have 64", lambda: BLOCK.estimate(np.ones(63))),
    ("length, for 4 taps", lambda: SuperimposedTraining(10, length=8)),
    ("offset_b", lambda: SUPERIMPOSED.receive(Channels(H, H, 0.6, 0))),
    ("in all", lambda: SUPERIMPOSED.receive(Channels(HUGE, H, 0, 0))),
    ("no finite bound", lambda: SUPERIMPOSED.bound(Channels(H, [0, 0], 0, 0))),
    ("in all", lambda: SUPERIMPOSED.estimate(np.ones((0, 24)))),
    ("received must be at most", lambda: SUPERIMPOSED.estimate(np.full(24, np.nan))),
    ("max_offset", lambda: SUPERIMPOSED.estimate(np.ones(24), max_offset=1)),
    ("iterations", lambda: SUPERIMPOSED.estimate(np.ones(24), iterations=-1)),
    ("last axis", lambda: removal_sinr(1, 1, 1, 10)),
    ("beta", lambda: removal_sinr(H, H, H, 10, beta=-0.1)),
    ("waveform", lambda: removal_sinr(H, H, H, 10, waveform="sc")),
    ("blocks", lambda: predict_removal(H, H, H, 10, blocks=0)),
    ("in all", lambda: simulate_removal(np.ones((1000, 2)), H, H, 10, blocks=50_000)),
    ("coded packet", lambda: simulate_removal(H, H, H, 10, blocks=1, coded=True)),
]
WRONG_TYPES = [
    ("taps", lambda: BlockTraining(10, taps=2.5)),
    ("snr", lambda: BlockTraining("10")),
    ("snr", lambda: removal_sinr(H, H, H, [10, 20])),
    ("h_a must be numbers", lambda: BLOCK.receive(["1", "0"], H)),
    ("must be a Channels", lambda: SUPERIMPOSED.bound((H, H, 0, 0))),
    ("real", lambda: SUPERIMPOSED.receive(Channels(H, H, 0.1j, 0))),
    ("coded", lambda: simulate_removal(H, H, H, 10, coded="no")),
]


@pytest.mark.parametrize(("message", "call"), WRONG_VALUES)
def test_a_wrong_value_is_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(("message", "call"), WRONG_TYPES)
def test_a_wrong_type_is_refused(message, call):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize("training", [BLOCK, SUPERIMPOSED])
def test_a_caller_cannot_change_the_pilots(training):
    training.pilots[:] = 0
    assert training.pilots.any()
