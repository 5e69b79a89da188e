# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole nodes against digital.ofdm_rx. All get bursts 200 samples apart."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from ... import _native
from ...nodes.butterfly import destination, relay, source, source_pair
from ...nodes.paths import ComplexArray
from ..scenario import Report, Scenario
from .timing import Timing, comparison, median_rates, play

_GAP = 200
_BURSTS = 250
_PEER_PACKET_BYTES = 192
_POWER = _native.BURST_AMPLITUDE**2
_UNIT = "M samples/s"


#: Uncoded, just where mode (2,1) stops losing frames. Coded, 3 dB above where each link loses 1%.
_SCENARIOS = {
    "": Scenario(nb=2, ns=1, snr_mac=22, snr_hsi=22, snr_bc=22),
    "coded ": Scenario(
        nb=2, ns=1, rate_b=0.8, rate_s=0.8, symbols=64, snr_mac=14.6, snr_hsi=8.5, snr_bc=14.2
    ),
}
#: The slow case: midway between two maps, where it is marginal and so refines its channels.
_TWO_WAY = Scenario(scheme="two-way", prerotation=False, phase_deg=45, snr_mac=20)


def measure() -> Report:
    runs = {"peer": partial(_peer_rate, _peer_input())}
    for kind, scenario in _SCENARIOS.items():
        at_relay, at_destination = _what_nodes_hear(scenario)
        runs[f"{kind}relay"] = partial(_node_rate, relay, at_relay, _decoded_rounds)
        runs[f"{kind}destination"] = partial(
            _node_rate, partial(destination, "A"), at_destination, _delivered_frames
        )
    runs["two-way relay"] = partial(
        _node_rate, partial(relay, book=_TWO_WAY.book()), _what_two_way_relay_hears(), _broadcasts
    )
    rates = median_rates(runs)
    peer = rates.pop("peer") / 1e6
    return {
        name: comparison(rate / 1e6, _UNIT, "digital.ofdm_rx", peer) for name, rate in rates.items()
    }


def _decoded_rounds(stats: Report) -> int:
    failures = ("failed_xor", "failed_superposed_a", "failed_superposed_b")
    return int(stats["rounds"] - sum(stats[key] for key in failures))


def _broadcasts(stats: Report) -> int:
    """A relay that denoises checks no word, so it can only count what it sends on."""
    return int(stats["bursts_sent"])


def _delivered_frames(stats: Report) -> int:
    return int(stats["frames"])


def _node_rate(
    make: Callable[[], Any], samples: ComplexArray, successes: Callable[[Report], int]
) -> float:
    node = make()
    timing = play(node, samples)
    return _checked_rate(node.name(), timing, successes(node.stats()), len(samples))


def _peer_rate(samples: ComplexArray) -> float:
    packets = blocks.vector_sink_b()
    timing = play(digital.ofdm_rx(bps_payload=2), samples, packets)
    return _checked_rate("ofdm_rx", timing, len(packets.data()) // _PEER_PACKET_BYTES, len(samples))


def _checked_rate(name: str, timing: Timing, decoded: int, length: int) -> float:
    sent = timing.items * _BURSTS // length
    if decoded < 0.9 * sent:
        raise RuntimeError(f"{name} decoded {decoded} of {sent} bursts, so its speed means nothing")
    return timing.rate


def _record(block: Any, samples: ComplexArray | None = None) -> list[ComplexArray]:
    """What a block puts out."""
    graph = gr.top_block()
    if samples is not None:
        graph.connect(blocks.vector_source_c(samples), block)
    sinks = [blocks.vector_sink_c() for _ in range(block.output_signature().min_streams())]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    graph.run()
    return [np.array(sink.data(), np.complex64) for sink in sinks]


def _on_air(bursts: ComplexArray, power: float, snr_db: float) -> ComplexArray:
    """One burst per row, each followed by a gap, in noise `snr_db` under a carrier's share."""
    variance = power * _native.FFT_SIZE / len(_native.CARRIERS) * 10 ** (-snr_db / 10)
    return _native.Noise(1).add(np.pad(bursts, ((0, 0), (0, _GAP))).ravel(), variance)


def _what_nodes_hear(scenario: Scenario) -> tuple[ComplexArray, ComplexArray]:
    """Aligned collisions for the relay, and side and broadcast bursts in turn for a destination."""
    pair = source_pair(
        scenario.nb,
        scenario.ns,
        rate_b=scenario.rate_b,
        rate_s=scenario.rate_s,
        symbols=scenario.symbols,
        prerotation=False,
        rounds=_BURSTS,
    )
    for node in (pair.a, pair.b):
        _fill(node, scenario)
    a, b = _record(pair)
    (broadcast,) = _record(relay(), a + b)

    side = 10 ** ((scenario.snr_hsi - scenario.snr_bc) / 20) * _bursts(b, scenario)
    in_turn = np.hstack([side, _bursts(broadcast, scenario, slot=1)]).reshape(-1, side.shape[1])
    return (
        _on_air(_bursts(a + b, scenario), _POWER, scenario.snr_mac),
        _on_air(in_turn, _POWER, scenario.snr_bc),
    )


def _what_two_way_relay_hears() -> ComplexArray:
    sent = []
    for role in "AB":
        node = source(
            role, scheme="two-way", book=_TWO_WAY.book(), prerotation=False, rounds=_BURSTS
        )
        _fill(node, _TWO_WAY)
        sent += _record(node)
    collisions = sent[0] + np.exp(1j * np.radians(_TWO_WAY.phase_deg or 0)) * sent[1]
    return _on_air(_bursts(collisions, _TWO_WAY), _POWER, _TWO_WAY.snr_mac)


def _fill(node: source, scenario: Scenario) -> None:
    for _ in range(_BURSTS * scenario.frame_room() // scenario.packet_bytes):
        node.send(bytes(scenario.packet_bytes))


def _bursts(samples: ComplexArray, scenario: Scenario, slot: int = 0) -> ComplexArray:
    """One per row, without their guards."""
    symbols = scenario.format().symbols
    period = _native.round_samples(symbols)
    start, length = slot * period // 2, (_native.PREAMBLE_SYMBOLS + symbols) * _native.SYMBOL_SIZE
    return samples[: _BURSTS * period].reshape(_BURSTS, period)[:, start : start + length]


def _peer_input() -> ComplexArray:
    graph = gr.top_block()
    data = np.random.default_rng(1).integers(0, 256, _BURSTS * _PEER_PACKET_BYTES)
    sink = blocks.vector_sink_c()
    graph.connect(
        blocks.vector_source_b(data.tolist()),
        blocks.stream_to_tagged_stream(gr.sizeof_char, 1, _PEER_PACKET_BYTES, "packet_length"),
        digital.ofdm_tx(bps_payload=2),
        sink,
    )
    graph.run()
    bursts = np.array(sink.data(), np.complex64).reshape(_BURSTS, -1)
    bursts /= np.sqrt(np.mean(np.abs(bursts) ** 2))
    return _on_air(bursts, 1, 25)
