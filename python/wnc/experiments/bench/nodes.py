# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole nodes against digital.ofdm_rx."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pmt
from gnuradio import blocks, digital, gr

from ... import _native
from ...nodes.blocks import destination, relay, source_pair
from ...nodes.paths import ComplexArray
from ...schemes.catalogue import built_in
from ..scenario import Report, Scenario
from . import inputs
from .timing import Timing, comparison, median_rates, play, time_graph

UNIT = "M samples/s"

_QUEUED_PACKETS = 30_000
_LOCK_SECONDS = 30


def measure() -> Report:
    rates = median_rates({"peer": _peer_rate} | node_runs())
    peer = rates.pop("peer") / 1e6
    return {
        name: comparison(rate / 1e6, UNIT, "digital.ofdm_rx", peer) for name, rate in rates.items()
    }


def node_runs() -> dict[str, Callable[[], float]]:
    """Each gives a node's samples per CPU-second."""
    runs: dict[str, Callable[[], float]] = {}
    for kind, scenario in inputs.DEFAULT_CASES.items():
        runs[f"{kind}source pair"] = partial(_pair_rate, scenario)
        runs[f"{kind}relay"] = partial(
            _node_rate, relay, inputs.at_relay(scenario), _decoded_rounds
        )
        runs[f"{kind}destination"] = _destination_run(scenario)
    for scheme in built_in().values():
        for name, settings in scheme._bench_cases().items():
            scenario = Scenario(scheme=scheme.name, **settings)
            runs[name] = (_relay_run if name.endswith("relay") else _destination_run)(scenario)
    return runs


def _relay_run(scenario: Scenario) -> Callable[[], float]:
    successes = _decoded_rounds if scenario.format().coded else _broadcasts
    make = partial(relay, scheme=scenario)
    return partial(_node_rate, make, inputs.at_relay(scenario), successes)


def _destination_run(scenario: Scenario) -> Callable[[], float]:
    make = partial(destination, "A", scheme=scenario)
    return partial(_node_rate, make, inputs.at_destination(scenario), _delivered_frames)


def _decoded_rounds(stats: Report) -> int:
    failures = ("failed_xor", "failed_superposed_a", "failed_superposed_b")
    return int(stats["rounds"] - sum(stats[key] for key in failures))


def _broadcasts(stats: Report) -> int:
    """A relay need not check any word, so it can only count what it sends on."""
    return int(stats["bursts_sent"])


def _delivered_frames(stats: Report) -> int:
    return int(stats["frames"])


def _node_rate(
    make: Callable[[], Any], samples: ComplexArray, successes: Callable[[Report], int]
) -> float:
    node = make()
    timing = play(node, samples)
    return _checked_rate(node.name(), timing, successes(node.stats()), len(samples))


def _pair_rate(scenario: Scenario) -> float:
    """Both sources together. A round counts as one burst and its gap, as at the receivers."""
    pair, graph = source_pair(scheme=scenario), gr.top_block()
    feedback = inputs.locked_feedback(scenario)
    sinks = [blocks.null_sink(gr.sizeof_gr_complex) for _ in "ab"]
    for port, node in enumerate((pair.a, pair.b)):
        for _ in range(_QUEUED_PACKETS):
            node.send(bytes(scenario.packet_bytes))
        graph.connect((pair, port), sinks[port])

    def lock() -> None:
        deadline = time.monotonic() + _LOCK_SECONDS
        while any(node["probing"] for node in pair.stats().values()):
            if time.monotonic() > deadline:
                raise RuntimeError("the sources did not take the relay's feedback")
            for node in (pair.a, pair.b):
                node._encoder._post(pmt.intern("feedback"), feedback)
            time.sleep(0.002)

    timing = time_graph(graph, lambda: sum(sink.nitems_read(0) for sink in sinks) // 2, settle=lock)
    if not all(node["queued_bytes"] for node in pair.stats().values()):
        raise RuntimeError("the sources ran out of packets, so their speed means nothing")
    share = (inputs.burst_samples(scenario) + inputs.GAP) / _native.round_samples(scenario.symbols)
    return timing.rate * share


def _peer_rate() -> float:
    packets, samples = blocks.vector_sink_b(), inputs.at_peer()
    timing = play(digital.ofdm_rx(bps_payload=2), samples, packets)
    decoded = len(packets.data()) // inputs.PEER_PACKET_BYTES
    return _checked_rate("ofdm_rx", timing, decoded, len(samples))


def _checked_rate(name: str, timing: Timing, decoded: int, length: int) -> float:
    sent = timing.items * inputs.BURSTS // length
    if decoded < 0.9 * sent:
        raise RuntimeError(f"{name} decoded {decoded} of {sent} bursts, so its speed means nothing")
    return timing.rate
