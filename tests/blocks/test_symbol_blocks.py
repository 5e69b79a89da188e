# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc

from support.flow import noise, run, tag
from support.theory import MODES

COUNT = 48 * 60


@pytest.mark.parametrize(("nb", "ns"), MODES)
@pytest.mark.parametrize("gray", [False, True])
def test_the_symbol_blocks_make_a_butterfly(nb, ns, gray):
    rng = np.random.default_rng(1)
    sent = {role: rng.integers(2 ** (nb + ns), size=COUNT) for role in "AB"}
    symbols = {
        role: run(wnc.superposition_mapper(nb, ns, role, gray=gray), sent[role]) for role in "AB"
    }
    h, h_side = noise(rng, 48), noise(rng, 48)
    along, along_side = np.resize(h, COUNT), np.resize(h_side, COUNT)

    collision = along * (symbols["A"] + symbols["B"])
    relay = [wnc.hierarchical_demapper(nb, ns, h, h, gray=gray), wnc.relay_encoder(nb, ns)]
    labels = run(wnc.qam_demapper(nb, ns, h), along * run(relay, collision, max_items=101))
    for role, other in ("AB", "BA"):
        canceller = wnc.interference_canceller(nb, ns, role, h_side, gray=gray)
        basic = run(canceller, along_side * symbols[other], labels)
        assert np.array_equal(run(wnc.combiner(nb, ns, role), labels, basic), sent[role])


def test_the_canceller_subtracts_the_superposed_part():
    rng = np.random.default_rng(2)
    sent = rng.integers(8, size=COUNT)
    y = wnc.source_alphabet(2, 1, "B")[sent] + noise(rng, COUNT, 0.5)
    cleaned = y - 1j * (2 * (sent & 1) - 1) / 3
    expected = 2 * (cleaned.real > 0) + (cleaned.imag > 0)
    assert np.array_equal(run(wnc.interference_canceller(2, 1, "A"), y, (sent & 1) << 2), expected)


@pytest.mark.parametrize("method", ["exact", "max-log"])
def test_soft_demapper_takes_channels_from_streams_and_noise_from_tags(method):
    rng = np.random.default_rng(3)
    y, h_a, h_b = noise(rng, (3, COUNT))
    block = wnc.hierarchical_soft_demapper(2, 1, noise_variance=0.5, method=method)
    llrs = run(block, y, h_a, h_b, tags=[tag(1001, "noise_variance", 0.2)], max_items=404)
    demapper = wnc.Demapper.butterfly(2, 1)
    before, after = (demapper.llrs(y, n, h_a, h_b, method=method) for n in (0.5, 0.2))
    assert np.array_equal(llrs, np.vstack([before[:1001], after[1001:]]).ravel())


def test_setters_take_effect():
    mapper, demapper = wnc.superposition_mapper(2, 0, "A"), wnc.hierarchical_demapper(2, 0)
    mapper.set_mode(0, 2)
    demapper.set_mode(0, 2)
    demapper.set_channels([1], [0.001])
    assert np.array_equal(run([mapper, demapper], np.arange(4)) >> 2, np.arange(4))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wnc.superposition_mapper(2, 1, "C"), "role must be"),
        (lambda: wnc.hierarchical_demapper(2, 1, []), "h_a needs 1 to"),
        (lambda: wnc.qam_demapper(2, 1, [np.inf]), "h must be finite"),
        (lambda: wnc.hierarchical_soft_demapper(2, 1, noise_variance=-1), "noise_variance"),
        (lambda: wnc.combiner(2, 1, "A").set_mode(9, 0), "not supported"),
    ],
)
def test_bad_parameters_name_their_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
