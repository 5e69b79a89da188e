# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that ends by itself."""

import threading
from collections.abc import Callable

from gnuradio import gr

_POLL_SECONDS = 0.01


def run_graph(graph: gr.top_block, attend: Callable[[], None]) -> None:
    """Calls `attend` again and again meanwhile. Whatever that raises stops the flowgraph."""
    # Ctrl-C during Thread.join makes the thread look finished, so an event says when it is.
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.start()
    threading.Thread(target=wait).start()
    try:
        attend()
        while not ended.wait(_POLL_SECONDS):
            attend()
    finally:
        graph.stop()
        ended.wait()
