# SPDX-License-Identifier: GPL-3.0-or-later
"""Times blocks in a flowgraph, the scheduler's cost included."""

import statistics
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..scenario import Report

_REPEATS = 5


class Timing(NamedTuple):
    items: int
    cpu_seconds: float

    @property
    def rate(self) -> float:
        return self.items / self.cpu_seconds


def play(block: Any, samples: NDArray[Any], sink: Any = None, seconds: float = 0.6) -> Timing:
    """Plays `samples` into a block over and over, with default scheduler settings."""
    graph = gr.top_block()
    source = blocks.vector_source_c(samples.astype(np.complex64), True)
    graph.connect(source, block)
    outputs = block.output_signature()
    if outputs.min_streams():
        graph.connect(block, sink or blocks.null_sink(outputs.sizeof_stream_item(0)))
    return time_graph(graph, lambda: source.nitems_written(0), seconds)


def time_graph(
    graph: gr.top_block,
    items_so_far: Callable[[], int],
    seconds: float = 0.6,
    settle: Callable[[], None] = lambda: None,
) -> Timing:
    graph.start()
    settle()
    # Buffers are full by now, so what the source gives is what the block takes.
    time.sleep(0.1)
    items, cpu = items_so_far(), time.process_time()
    time.sleep(seconds)
    timing = Timing(items_so_far() - items, time.process_time() - cpu)
    graph.stop()
    graph.wait()
    return timing


def median_rates(runs: Mapping[str, Callable[[], float]]) -> dict[str, float]:
    """Takes turns among the runs, so that a busy spell of the machine hits them alike."""
    turns = [{name: run() for name, run in runs.items()} for _ in range(_REPEATS)]
    return {name: statistics.median(turn[name] for turn in turns) for name in runs}


def comparison(value: float, unit: str, peer: str, peer_value: float) -> Report:
    ratio = value / peer_value
    return {"value": value, "unit": unit, "peer": peer, "peer_value": peer_value, "ratio": ratio}
