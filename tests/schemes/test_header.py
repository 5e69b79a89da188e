# SPDX-License-Identifier: GPL-3.0-or-later
"""Header version 2, against a packing that is written from the manual."""

import binascii

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import _native

from support.flow import PREAMBLE, noise, run, run_sinks, tag, tag_values

WIDTHS = {"version": 1, "sender": 3, "round": 16, "last_symbol": 8, "short": 1, "scheme": 6}
WIDTHS |= {"code": 3, "mode": 24, "reliable": 1, "repeat": 1, "probes": 2, "note": 8}
#: The butterfly in mode (2,1), at rates 0.5 and 0.75.
MODE = 2 << 21 | 1 << 18 | (300 - 59) << 9 | 450 - 59


def header(**changes):
    fields = dict.fromkeys(WIDTHS, 0) | {"version": 1, "last_symbol": 15, "mode": MODE} | changes
    bits = [int(bit) for name, width in WIDTHS.items() for bit in f"{fields[name]:0{width}b}"]
    check = binascii.crc_hqx(np.packbits(bits).tobytes(), 0xFFFF)
    return bits + [int(bit) for bit in f"{check:016b}"]


def test_it_names_the_format():
    found = _native.header_format(header(sender=2, round=65535, probes=3, note=0x57))
    assert (found.symbols, found.information_bits("a")) == (16, 768 * 2 * 0.5 + 768 * 0.75)
    nested = _native.header_format(header(scheme=8, short=1, mode=4 << 21 | 2 << 18))
    assert (nested.broadcast_symbols, nested.information_bits("b")) == (8, 768)


@pytest.mark.parametrize(
    "changes",
    [{"sender": 3}, {"scheme": 40}, {"code": 3}, {"short": 1}, {"mode": 7 << 21}],
    ids=lambda changes: next(iter(changes)),
)
def test_what_is_kept_for_later_is_refused(changes):
    assert _native.header_format(header(**changes)) is None


def test_any_one_wrong_bit_is_caught():
    for place in range(90):
        assert _native.header_format([b ^ (n == place) for n, b in enumerate(header())]) is None


@pytest.mark.parametrize("version", [1, 2])
def test_either_version_crosses_the_modem(version):
    sent = {"sender": "relay", "round": 40000, "nb": 2, "ns": 2, "gray": True, "symbols": 3}
    sent |= {"rate_b": 0.5, "rate_s": 0.75, "passed": 5, "probes": 2, "correction": 4}
    sent |= {"version": 2, "reliable": True, "repeat": True} if version == 2 else {}
    rows = noise(np.random.default_rng(1), (PREAMBLE + 3, 48))
    samples = np.pad(run(wnc.ofdm_framer(), rows, tags=[tag(0, "burst", sent)]), (500, 9000))
    [arrival] = tag_values(run_sinks(wnc.ofdm_receiver(), samples)[0], "burst")
    assert arrival["lane_0"] == sent
