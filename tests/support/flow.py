# SPDX-License-Identifier: GPL-3.0-or-later
"""Short ways to run blocks."""

import json
import struct
import threading
import zlib

import numpy as np
import pmt
from gnuradio import blocks, gr, wnc
from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate

from .lab import run_wnc

SYMBOL = 80
PREAMBLE = 9


def finish(graph, max_items=None):
    """Runs a flowgraph to its end, and fails instead of hanging."""
    graph.start(*([max_items] if max_items else []))
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    hung = waiter.is_alive()
    graph.stop()
    assert not hung


def source_of(values, tags=()):
    values = np.asarray(values)
    if values.dtype.kind in "iu":
        return blocks.vector_source_b(values.tolist(), False, 1, tags)
    if values.dtype == np.float32:
        return blocks.vector_source_f(values, False, 1, tags)
    width = values.shape[1] if values.ndim == 2 else 1
    return blocks.vector_source_c(values.ravel().astype(np.complex64), False, width, tags)


def sinks_of(graph, block):
    signature = block.output_signature()
    sinks = []
    for port in range(max(signature.min_streams(), signature.max_streams())):
        size = signature.sizeof_stream_item(port)
        kinds = {1: blocks.vector_sink_b, 4: blocks.vector_sink_f}
        sinks.append(kinds[size]() if size in kinds else blocks.vector_sink_c(size // 8))
        graph.connect((block, port), sinks[-1])
    return sinks


def run_sinks(chain, *inputs, tags=(), max_items=None):
    """Feeds the inputs to a block, or to the first of a list, and returns the last's sinks."""
    chain = chain if isinstance(chain, list) else [chain]
    graph = gr.top_block()
    for port, values in enumerate(inputs):
        graph.connect(source_of(values, tags if port == 0 else ()), (chain[0], port))
    if len(chain) > 1:
        graph.connect(*chain)
    sinks = sinks_of(graph, chain[-1])
    finish(graph, max_items)
    return sinks


def run(chain, *inputs, **options):
    outputs = [np.array(sink.data()) for sink in run_sinks(chain, *inputs, **options)]
    return outputs[0] if len(outputs) == 1 else outputs


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def tag_values(sink, key):
    return [pmt.to_python(found.value) for found in sink.tags() if str(found.key) == key]


def pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def source_with_feedback(record, **options):
    """Source B, which sends one burst: that of the round after the one measured."""
    encoder = wnc.source_encoder("B", lockstep=True, **options)
    encoder._end_after([0, 0])
    when = pmt.to_pmt({"round": 0, "slot": int.from_bytes(record[4:6], "little") + 1})
    encoder._post(pmt.intern("feedback"), pmt.cons(when, pmt.cdr(pdu(record))))
    return encoder


def steering_record(version=1, stage=2, round_b=0, round_a=0, lateness=0.0, frequency=0.0):
    """Of a relay that hears and has forwarded both sources."""
    body = struct.pack(
        "<c3B2H4f", b"S", version, stage, 31, round_b, round_a, lateness, 0, frequency, 0
    )
    return body + struct.pack("<I", zlib.crc32(body))


def steered_source(records, rounds):
    """Source B, which gets one record after each round, and ends after so many data rounds."""
    encoder = wnc.source_encoder("B", prerotation=False, rounds=rounds, lockstep=True)
    for number, record in [*enumerate(records, 1), (10**6, b"")]:
        leave = pmt.cons(pmt.to_pmt({"round": number}), pmt.cdr(pdu(record)))
        encoder._post(pmt.intern("feedback"), leave)
    return encoder


def messages(store):
    return [store.get_message(n) for n in range(store.num_messages())]


def payload(message):
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


def noise(rng, shape, variance=1.0):
    return np.sqrt(variance / 2) * (rng.normal(size=shape) + 1j * rng.normal(size=shape))


def with_noise(rng, samples, snr_db):
    """Noise at an SNR per data carrier, for bursts of RMS 0.2 on 52 of 64 bins."""
    return samples + noise(rng, len(samples), 0.04 * 64 / 52 * 10 ** (-snr_db / 10))


def source_bursts(role, rounds, packets=(), nb=2, ns=1, symbols=16):
    """A source's bursts, one per row, without their guards."""
    node = wnc.source(role, nb, ns, symbols=symbols, prerotation=False, rounds=rounds)
    for packet in packets:
        assert node.send(packet)
    return run(node).reshape(rounds + 1, -1)[:rounds, : (PREAMBLE + symbols) * SYMBOL]


def spaced(bursts, gap):
    return np.pad(bursts, ((0, 0), (gap, 0))).ravel()


def packets_at(role, samples, max_items=None, **options):
    """What a destination delivers from these samples, and its statistics."""
    graph, node, store = gr.top_block(), wnc.destination(role, **options), blocks.message_debug()
    graph.connect(source_of(samples), node)
    graph.msg_connect(node, "out", store, "store")
    finish(graph, max_items)
    return [payload(message) for message in messages(store)], node.stats()


def loopback(**options):
    return Loopback(Scenario(**options)).run()


def assert_modem_is_within(db, snrs, **options):
    """With so much more on these SNRs, the modem loses fewer frames than the simulation."""
    options |= {"rounds": 200}
    known = simulate(Scenario(**snrs, **options))
    raised = {name: snr + db for name, snr in snrs.items()}
    estimated = loopback(**raised, **options, cfo_hz=2000)
    assert 0.1 < known["fer_a"] < 0.9
    assert estimated["fer_a"] < known["fer_a"]
    assert estimated["wrong_packets"] == 0


def swap_files(directory, **options):
    """The exit code of `wnc loopback`, its report, and whether each file arrived intact."""
    random, arguments = np.random.default_rng(1), []
    sent = {"a": random.bytes(20_000), "b": random.bytes(7_001)}
    for role, data in sent.items():
        (directory / role).write_bytes(data)
        options |= {f"send_{role}": directory / role, f"recv_{role}": directory / f"{role}.out"}
    for name, value in (
        {"scheme": "two-way", "prerotation": "off"} | {"snr_mac": 25, "snr_bc": 25} | options
    ).items():
        arguments += [f"--{name.replace('_', '-')}", value]
    result = run_wnc("loopback", *arguments, "--json")
    intact = [(directory / f"{role}.out").read_bytes() == data for role, data in sent.items()]
    return result.returncode, json.loads(result.stdout), intact
