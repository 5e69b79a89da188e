# SPDX-License-Identifier: GPL-3.0-or-later
"""A call that works, for everything public. An argument's example goes by its name."""

import inspect
from functools import cache, reduce

import numpy as np
from gnuradio import wnc
from gnuradio.wnc import analog, linear, maps
from gnuradio.wnc.testbed.file import DEFAULT_FILE

from compatibility import surface

QPSK = wnc.qam_alphabet(2)
XOR = np.arange(4)[:, None] ^ np.arange(4)
SYMBOLS = np.exp(1j * np.arange(6)).astype(np.complex64)
LABELS = np.arange(6, dtype=np.uint8) % 2
TAPS = np.array([1, 0.5j], np.complex64)

EXAMPLES = {
    **{"nb": 2, "ns": 1, "role": "A", "bits": 2, "info_bits": 40, "flow": 0, "iterations": 2},
    **dict.fromkeys(["snr", "snr_db", "snr_mac", "snr_hsi", "snr_bc", "balance_db"], 10.0),
    **dict.fromkeys(["gain_db", "gain_b_db", "phase_deg", "drift_deg", "cfo_hz", "rician_db"], 1.0),
    **dict.fromkeys(["noise_variance", "loss", "feedback_loss", "clip", "split", "rate"], 0.5),
    **dict.fromkeys(["a", "b", "alphabet"], QPSK),
    **dict.fromkeys(["h", "h_a", "h_b", "h_down"], TAPS),
    **{"y": SYMBOLS, "labels": [LABELS, LABELS], "secondary": LABELS, "table": XOR, "dc": 0.1j},
    **{"prerotation": True, "early_stop": True, "method": "exact", "adapt": "coded"},
    **{"packet": b"data", "samples": 1000.0, "path": str(DEFAULT_FILE), "kind": "xor"},
    **{"scheme": "frnc+sc", "snrs": np.array([8.0, 20.0]), "secondary_bits": 2, "words": 2},
    **{"book": wnc.map_book("xor"), "design": maps.book("regular", 2), "maps": [XOR]},
    **{
        "linear_map": linear.XOR,
        "matrix": linear.XOR.matrix,
        "shape": (2, 4),
        "known": [LABELS] * 2,
        "llrs": None,
        "received": None,
    },
    **{"codebooks": wnc.codebook.example("I"), "points": QPSK, "alpha": 1j, "size": 4},
    **{"first_a": TAPS, "first_b": TAPS, "heard": np.ones((3, 2)), "cut_link": "broadcast"},
    **{"gains": wnc.multicast.draw_gains(1), "powers": np.ones((3, 1)), "snrs_db": [10.0, 20.0]},
    **{"ebn0_db": 10.0, "degree": 2, "rounds": 5},
    **{"branches": 1, "hops": 1, "channels": np.ones((1, 1, 2, 2)), "symbols": 2},
}
_FLOWS = {"bits": [2, 4]}
_WORD, _BITS = {"length": 20}, np.arange(20, dtype=np.uint8) % 2
_FLAT = dict.fromkeys(["h_a", "h_b"], 1.0)
_CHANNELS = analog.Channels(TAPS, TAPS[::-1], 0.1, 0.05)
_BEAMED = np.array([[4, 1j], [-2, 3]])
#: Where a name means something else, by the end of the callable's path.
SPECIAL = {
    "Demapper": {"labels": XOR},
    "Demapper.decide": {"known": LABELS, "known_mask": 1},
    "Demapper.llrs": {"known": LABELS, "known_mask": 1},
    "Nesting": _FLOWS,
    "Superposition": _FLOWS,
    "nested_mapper": _FLOWS,
    "nested_demapper": _FLOWS,
    "nested_terminal": {"bits": 2},
    "TurboCode.encode": {"bits": np.arange(40, dtype=np.uint8) % 2},
    "TurboCode.decode": {"llrs": np.cos(np.arange(132), dtype=np.float32)},
    "TurboCode.decode_soft": {"llrs": np.cos(np.arange(132), dtype=np.float32)},
    **dict.fromkeys(["LatticeCode", "lattice_encoder", "lattice_decoder"], _WORD),
    "lattice_subtractor": _WORD,
    "LatticeCode.encode": {"bits": _BITS},
    "LatticeCode.decode": {"y": np.resize(SYMBOLS, 20)},
    "LatticeCode.decode_llrs": {"llrs": np.cos(np.arange(40), dtype=np.float32)},
    **{f"LatticeCode.{each}": {"a": _BITS, "b": _BITS} for each in ("add", "subtract")},
    "gap_db": {"throughput": 2.0},
    "ConvolutionalCode.encode": {"bits": np.arange(40, dtype=np.uint8) % 2},
    "ConvolutionalCode.decode": {"llrs": np.cos(np.arange(84), dtype=np.float32)},
    "BlockTraining": {"taps": 2},
    "BlockTraining.estimate": {"received": np.resize(SYMBOLS, 64)},
    "SuperimposedTraining": {"taps": 2, "length": 12},
    "SuperimposedTraining.estimate": {"received": np.resize(SYMBOLS, 12), "iterations": 1},
    "SuperimposedTraining.receive": {"channels": _CHANNELS},
    "SuperimposedTraining.bound": {"channels": _CHANNELS},
    "best_coded_mode": {"modes": [(2, 0)]},
    "best_uncoded_mode": {"modes": [(2, 0)]},
    "load_scheme": {"scheme": wnc.FLOWGRAPHS / "schemes/psk8.yaml"},
    "Option": {"name": "copies", "default": 1.5, "help": "Copies."},
    "map_book": {"maps": "xor"},
    "map_book.choose": _FLAT,
    "Gf64LdpcCode": {"info_bits": 24, "coded_bits": 48},
    "Gf64LdpcCode.fits": {"info_bits": 24, "coded_bits": 48},
    "Gf64LdpcCode.encode": {"bits": np.arange(24) % 2},
    "Gf64LdpcCode.decode": {"llrs": np.cos(np.arange(48))},
    "Gf64LdpcCode.decode_qam": {"y": np.resize(SYMBOLS, 8), "h": 1.0, "known": np.arange(8)},
    "RootLdpcCode": {"info_bits": 96, "coded_bits": 144},
    "RootLdpcCode.fits": {"info_bits": 96, "coded_bits": 144},
    "RootLdpcCode.encode": {"bits": np.arange(96) % 2},
    "RootLdpcCode.decode": {"llrs": np.cos(np.arange(144))},
    "marc.word_error_rate": {"code": wnc.RootLdpcCode(96, 144)},
    "multi_way.design": {"channels": _BEAMED},
    **{
        f"multi_way.{name}": {"channels": _BEAMED, "beams": wnc.multi_way.design(_BEAMED)}
        for name in ("optimise", "rates", "sum_rate")
    },
    "codebook.example": {"name": "I"},
    "multicast.allocate": {"sources": 10.0, "relays": 10.0, "method": "bound"},
    "nemo.demodulate": {"symbol": 1j, "weights": TAPS, "known": [0, 1]},
    "nemo.survey": {"sensors": 20},
    "nemo_sender": {"surveys": 0},
    "nc_arq.combine": {"lost": np.eye(3)},
    "nc_arq.deliver": {"receivers": 2, "packets": 20},
    "nc_arq.expected_transmissions": {"receivers": 2},
    "nc_arq.performance": {"receivers": 2, "draws": 20},
}


@cache
def public():
    """Each callable's path, without those that check nothing or need a radio."""
    with_arguments = {
        fact.partition("(")[0] for fact in surface.python_facts("wnc", wnc) if "(" in fact
    }
    with_arguments.discard("wnc.linear.joint_rank")  # It has no keywords.
    with_arguments.discard("wnc.stop_on_interrupt")  # It would take pytest's own signals.
    with_arguments.discard("wnc.maps.Design.save")  # It would write to the example's path.
    # Users write these methods, and only we call them.
    ours = ("wnc.Scheme.", "wnc.TableScheme.", "wnc.Codec.", "wnc.ChannelCode")
    with_arguments = {path for path in with_arguments if not path.startswith(ours)}
    wanted = (path for path in with_arguments if not _is_record(path) and "_station" not in path)
    return sorted([*wanted, "wnc.map_book.choose"])


def _is_record(path):
    found = _find(path)
    is_class = inspect.isclass(found)
    return is_class and (
        issubclass(found, tuple) or found in (wnc.theory.RateRegion, wnc.nemo.Survey)
    )


def _find(path):
    return reduce(getattr, path.split(".")[1:], wnc)


def example(path):
    """The callable, bound to a new object if it is a method, and the keywords that it needs."""
    owner_path, _, name = path.rpartition(".")
    owner = _find(owner_path)
    if not inspect.ismodule(owner):
        make, keywords = example(owner_path)
        owner = make(**keywords)
    function = getattr(owner, name)
    special = [given for end, given in SPECIAL.items() if path.endswith(end)]
    own = reduce(dict.__or__, special, {})
    needed = [name for name, default in parameters(function) if not default]
    return function, {name: (EXAMPLES | own)[name] for name in needed} | own


def parameters(function):
    """Names, and the text of their defaults."""
    return [each for each in surface.arguments(function) if each[0] not in ("*", "options")]
