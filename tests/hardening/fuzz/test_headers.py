# SPDX-License-Identifier: GPL-3.0-or-later
"""Headers that pass their check, and say anything."""

import binascii

import numpy as np
import pmt
from gnuradio import blocks, gr, wnc
from gnuradio.wnc import _native
from hypothesis import strategies as st

from hardening.mutations import fuzz
from schemes.test_header import header as version_2
from support.flow import PREAMBLE, finish, noise, packets_at, run, source_of, tag

#: As docs/formats.md has them.
WIDTHS = {"version": 4, "sender": 2, "round": 16, "scheme": 4, "nb": 3, "ns": 3, "gray": 1}
WIDTHS |= {"last_symbol": 8, "rate_b": 10, "rate_s": 10, "correction": 8, "probes": 2, "passed": 3}
SCHEMES = [
    *("butterfly", "three-step-nc", "three-step-routing", "multi-user", "two-way", "three-slot"),
    *("four-slot", "butterfly-linear", "nested", "analog", "analog-single-carrier"),
]
BOOKS = [wnc.map_book(), wnc.map_book("xor", 4), wnc.map_book("regular", sub_bands=1)]


def header_bits(fields):
    bits = [int(bit) for name, width in WIDTHS.items() for bit in f"{fields[name]:0{width}b}"]
    check = binascii.crc_hqx(np.packbits(bits).tobytes(), 0xFFFF)
    return bits + [int(bit) for bit in f"{check:016b}"]


def fields_of(*names):
    return {name: st.integers(0, 2 ** WIDTHS[name] - 1) for name in names}


@st.composite
def formats(draw):
    """The first of a seeded series that the parser takes, as few combinations are valid."""
    rng, scheme = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(0, 10))
    fields = dict.fromkeys(WIDTHS, 0) | {"version": 1, "scheme": scheme}
    while True:
        fields |= {name: int(rng.integers(2 ** WIDTHS[name])) for name in ("nb", "ns", "gray")}
        fields |= {name: int(rng.choice([0, rng.integers(600)])) for name in ("rate_b", "rate_s")}
        fields["last_symbol"] = int(rng.integers(rng.choice([2, 8, 8, 256])))
        if _native.header_format(header_bits(fields)):
            return fields


@fuzz(
    formats(),
    st.fixed_dictionaries({}, optional=fields_of(*WIDTHS)),
    st.sets(st.integers(0, 89), max_size=3),
)
def test_a_header_is_read_only_if_it_is_whole_and_ours(valid, changes, flips):
    fields = valid | changes
    bits = [bit ^ (place in flips) for place, bit in enumerate(header_bits(fields))]
    found = _native.header_format(bits)
    if not flips and fields["version"] >= 8:
        return  # A leading 1 is version 2.
    if flips or fields["version"] != 1 or fields["sender"] == 3 or fields["scheme"] > 10:
        assert found is None
    elif found:
        assert found.symbols == fields["last_symbol"] + 1
        assert found.frame_bytes("a") <= found.symbols * 48


def burst(rng, fields):
    symbols = fields["last_symbol"] + 1
    header = {
        name: fields[name] for name in ("round", "nb", "ns", "correction", "probes", "passed")
    }
    header |= {name: fields[name] / 600 for name in ("rate_b", "rate_s")}
    header |= {"sender": ["A", "B", "relay"][fields["sender"]], "gray": bool(fields["gray"])}
    header |= {"scheme": SCHEMES[fields["scheme"]], "symbols": symbols}
    rows = noise(rng, (PREAMBLE + symbols, 48)) * rng.choice([0, 1, 1, 1])
    framer = wnc.ofdm_framer()
    samples = run(framer, rows, tags=[tag(0, "burst", header)])
    assert framer.stats()["bursts_sent"] == 1
    return np.pad(samples, (0, 160))


def together(*bursts):
    longest = max(map(len, bursts))
    return sum(np.pad(each, (0, longest - len(each))) for each in bursts)


_STATE = st.fixed_dictionaries(
    fields_of("correction", "probes") | {"passed": st.just(7) | st.integers(0, 7)}
)


@fuzz(
    formats(), st.none() | formats(), _STATE, st.integers(0, 65535), st.sampled_from(BOOKS), cost=3
)
def test_no_node_is_harmed_by_what_a_header_says(first, other, state, round_, book):
    rng = np.random.default_rng(round_)
    first, other = (each | state | {"round": round_} for each in (first, other or first))
    a, b = burst(rng, first | {"sender": 0}), burst(rng, other | {"sender": 1})
    forged = burst(rng, first | {"sender": 2})
    relayed = run(wnc.relay(book=book), np.concatenate([together(a, b), a, b, forged]))
    assert np.all(np.abs(relayed) <= 1.001)

    heard = np.concatenate([b, forged, a, forged, together(a, b), relayed, together(forged, b)])
    graph, packets = gr.top_block(), blocks.message_debug()
    nodes = [wnc.destination(role, book=book) for role in "AB"]
    for node, own in zip(nodes, "ba", strict=True):
        frame = rng.bytes(_native.header_format(header_bits(first)).frame_bytes(own))
        sent = pmt.cons(pmt.to_pmt({"round": round_}), pmt.to_pmt(np.frombuffer(frame, np.uint8)))
        node._reporters[-1]._post(pmt.intern("sent"), sent)
        graph.connect(source_of(heard + noise(rng, len(heard), 1e-5)), node)
        graph.msg_connect(node, "out", packets, "store")
    finish(graph)
    assert all(node.stats()["bursts"] >= 4 for node in nodes)
    assert packets.num_messages() == 0


OWN_BOOKS = [
    wnc.load_scheme(wnc.FLOWGRAPHS / "schemes" / name).book()
    for name in ("modulo4.yaml", "hamming_xor.py", "repetition.py")
]


LATER = dict(enumerate(["lattice", "codebook", "multicast", "per-sink", "marc", "nemo"], 12))
LATER |= {62: "table", 63: "python"}


@fuzz(
    st.integers(0, 2**32),
    st.sampled_from([*range(11), *LATER]),
    st.sampled_from([*BOOKS, *OWN_BOOKS]),
    cost=3,
)
def test_no_node_is_harmed_by_a_header_of_version_2(seed, scheme, book):
    rng = np.random.default_rng(seed)
    while True:
        fields = {"scheme": scheme, "code": rng.choice([0, 1, 2, 7]), "short": rng.integers(2)}
        fields |= {
            "mode": rng.integers(2**24)
            & rng.choice([0xFFFFFF, 0xFFFE00, 0xE3FE1F, 0xFC0000, 0xFFFF])
        }
        fields = {name: int(value) for name, value in fields.items()}
        if found := _native.header_format(version_2(**fields, last_symbol=int(rng.integers(20)))):
            break
    header = {"scheme": (dict(enumerate(SCHEMES)) | LATER)[scheme]}
    header |= {
        "mode": fields["mode"],
        "code": fields["code"],
        "short_broadcast": bool(fields["short"]),
    }
    header |= {"symbols": found.symbols, "version": 2, "passed": 7}

    def sent(sender):
        tags = [tag(0, "burst", header | {"sender": sender})]
        rows = found.broadcast_symbols if sender == "relay" else found.symbols
        return np.pad(
            run(wnc.ofdm_framer(), noise(rng, (PREAMBLE + rows, 48)), tags=tags), (0, 160)
        )

    heard = np.concatenate([sent("A") + sent("B"), sent("relay"), np.zeros(9000)])
    assert np.all(np.abs(run(wnc.relay(book=book), heard)) <= 1.001)
    packets, stats = packets_at("A", heard, book=book)
    assert (packets, stats["bursts"]) == ([], 2)
