# SPDX-License-Identifier: GPL-3.0-or-later
"""Each argument of everything public, in turn, is given what it cannot use."""

from dataclasses import astuple, is_dataclass

import numpy as np
import pytest
from gnuradio import blocks, gr, wnc
from gnuradio.wnc.testbed.file import DEFAULT_FILE

from hardening.calls import LABELS, QPSK, SYMBOLS, example, parameters, public
from support.flow import finish

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "error:Casting complex", "ignore:The truth value"
)

NEVER_RIGHT = [object(), {"a": 1}, [[1], [1, 2]], [None, None], ["1", "2"], np.full(2, object())]
ODD = [
    *(None, "", b"1", -1, 0, 2.5, 1j, 2**31, 2**64, -(2**64), 1e15, 1e-40, np.inf, np.nan),
    *([], [0], np.ones((3, 5, 7)), np.full(2, np.nan), np.zeros((0, 2))),
]
FREE_TEXT = ("name", "path", "help", "unit", "default")
#: What a message may call an argument.
ALIASES = {"table": "map", "maps": "map", "alphabet": "points"}


def wrong_values(name, usual, default):
    """By what the argument usually is."""
    wrong = list(NEVER_RIGHT)
    if name not in FREE_TEXT:
        wrong += ["text", "1"]
    if isinstance(usual, bool):
        return wrong
    if default != "None" and name not in ("adapt", "phase_deg", "cut_link", "hub"):
        wrong.append(None)
    if isinstance(usual, int | float) and name[0] != "h":
        wrong += [np.nan, -(10**30), *([] if name == "dc" else [1j])]
    if isinstance(usual, int) and name[0] != "h":
        wrong += [2.5, np.float32(2.5), *([] if name == "rounds" else [-1])]
    return wrong


def usual_value(keywords, name, default):
    plain = {"True": True, "False": False}
    if name in keywords or default in plain:
        return keywords.get(name, plain.get(default))
    return int(default) if default.isdecimal() else 0.5 if default[:1].isdecimal() else None


@pytest.mark.parametrize("path", public())
def test_what_is_wrong_is_refused_by_name(path):
    function, keywords = example(path)
    function(**keywords)
    failures = []
    for name, default in parameters(function):
        for value in wrong_values(name, usual_value(keywords, name, default), default):
            try:
                function(**keywords | {name: value})
                failures.append((name, value, "accepted"))
            except (TypeError, ValueError) as error:
                if name not in str(error) and ALIASES.get(name, name) not in str(error):
                    failures.append((name, value, str(error)))
    assert failures == []


def run_on_noise(block):
    """Any bytes at all, which as floats are of every size, and NaN."""
    graph, rng = gr.top_block(), np.random.default_rng(0)
    inputs, outputs = block.input_signature(), block.output_signature()
    for port in range(inputs.min_streams()):
        size = inputs.sizeof_stream_item(port)
        data = blocks.vector_source_b(list(rng.bytes(300 * size)), False, size)
        graph.connect(data, (block, port))
    for port in range(outputs.min_streams()):
        graph.connect((block, port), blocks.null_sink(outputs.sizeof_stream_item(port)))
    finish(graph)
    assert block.nitems_read(0) <= 300


@pytest.mark.parametrize("path", public())
def test_what_is_odd_works_or_is_refused(path):
    function, keywords = example(path)
    for name, _ in parameters(function):
        for value in ODD:
            try:
                result = function(**keywords | {name: value})
            except (TypeError, ValueError, IsADirectoryError):
                continue
            block = getattr(function, "__self__", result)
            if isinstance(block, gr.block) and block.input_signature().min_streams():
                run_on_noise(block)


def other_forms(array):
    widest = {"c": np.complex128, "f": np.float64}.get(array.dtype.kind, np.int64)
    yield np.repeat(array, 2, -1)[..., ::2]
    yield np.flip(np.flip(array).copy())
    yield np.asfortranarray(array.astype(widest))
    yield array.astype(np.dtype(widest).newbyteorder())
    yield np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    yield array.tolist()


def arrays_in(result):
    if is_dataclass(result):
        result = astuple(result)
    if isinstance(result, tuple | list):
        return [array for part in result for array in arrays_in(part)]
    return [result] if isinstance(result, np.ndarray | np.number) else []


@pytest.mark.parametrize("path", public())
def test_arrays_of_any_layout_and_precision_give_the_same(path):
    function, keywords = example(path)
    expected = arrays_in(function(**keywords))
    for name, array in keywords.items():
        for form in other_forms(array) if isinstance(array, np.ndarray) else ():
            found = arrays_in(function(**keywords | {name: form}))
            for ours, theirs in zip(found, expected, strict=True):
                np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: wnc.Demapper.single(np.ones((2, 2))), "one axis"),
        (lambda: wnc.Demapper(QPSK, [1, -1], np.arange(8).reshape(2, 4)), "a row for each"),
        (lambda: wnc.Demapper.single(QPSK).decide(SYMBOLS, h_a=np.nan), "h_a must be finite"),
        (lambda: wnc.Nesting([2]).llrs(0, SYMBOLS, 1, [LABELS], np.inf), "h must be finite"),
        (lambda: wnc.air_link(seed=-1), "seed must be from 0"),
        (lambda: wnc.nested_terminal("A", rate=0.5), "rate needs bits"),
        (lambda: wnc.two_way_air(snr_direct=3), "takes no snr_direct"),
        (lambda: wnc.butterfly_air().set_cfo_hz(4e5, 4e5), "source_cfo_hz"),
        (lambda: wnc.linear.joint_rank(wnc.linear.XOR, 3), "LinearMap"),
        (lambda: wnc.relay_station("lab.yaml", wnc.relay(), None, None), "testbed must be"),
        (lambda: wnc.source_station(_testbed(), wnc.relay(), None), "node must be a source_pair"),
        (lambda: wnc.relay_station(_testbed(), wnc.relay(), None, None), "uhd.usrp_source"),
    ],
)
def test_what_only_together_is_wrong_is_refused(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def _testbed():
    return wnc.preview_testbed(str(DEFAULT_FILE))
