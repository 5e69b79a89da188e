# SPDX-License-Identifier: GPL-3.0-or-later
"""Times blocks in a flowgraph, the scheduler's cost included."""

import statistics
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..scenario import Report

_REPEATS = 5


def items_per_cpu_second(block: Any, samples: NDArray[Any], passes: int, sink: Any = None) -> float:
    """Plays `samples` into a block, `passes` times over, with default scheduler settings."""
    graph = gr.top_block()
    count = len(samples) * passes
    source = blocks.vector_source_c(samples.astype(np.complex64), passes > 1)
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, count), block)
    outputs = block.output_signature()
    if outputs.min_streams():
        graph.connect(block, sink or blocks.null_sink(outputs.sizeof_stream_item(0)))
    started = time.process_time()
    graph.run()
    return count / (time.process_time() - started)


def median_rates(runs: Mapping[str, Callable[[], float]]) -> dict[str, float]:
    """Takes turns among the runs, so that a busy spell of the machine hits them alike."""
    turns = [{name: run() for name, run in runs.items()} for _ in range(_REPEATS)]
    return {name: statistics.median(turn[name] for turn in turns) for name in runs}


def comparison(value: float, unit: str, peer: str, peer_value: float) -> Report:
    ratio = value / peer_value
    return {"value": value, "unit": unit, "peer": peer, "peer_value": peer_value, "ratio": ratio}
