# SPDX-License-Identifier: GPL-3.0-or-later
"""What the hierarchical blocks share."""

from collections.abc import Iterable
from typing import Any

from gnuradio import gr

from .._native import expose_port

Stats = dict[str, Any]


class Node(gr.hier_block2):
    """A hierarchical block with complex streams, whose parts report on one `stats` port."""

    def __init__(self, name: str, inputs: int, outputs: int, *, gives_bytes: bool = False) -> None:
        given = gr.io_signature(outputs, outputs, 1) if gives_bytes else _streams(outputs)
        super().__init__(name, _streams(inputs), given)
        self._reporters: list[Any] = []
        self.message_port_register_hier_out("stats")

    def _report(self, *parts: Any) -> None:
        self._reporters += parts
        for part in parts:
            self._expose("stats", part, "stats", inward=False)

    def _take(self, port: str, *parts: Any, inner_port: str | None = None) -> None:
        self.message_port_register_hier_in(port)
        for part in parts:
            self._expose(port, part, inner_port or port, inward=True)

    def _give(self, port: str, part: Any, inner_port: str | None = None) -> None:
        self._give_all(port, [part], inner_port)

    def _give_all(self, port: str, parts: Iterable[Any], inner_port: str | None = None) -> None:
        self.message_port_register_hier_out(port)
        for part in parts:
            self._expose(port, part, inner_port or port, inward=False)

    def _expose(self, port: str, part: Any, inner_port: str, *, inward: bool) -> None:
        expose_port(self.to_hier_block2(), port, part.to_basic_block(), inner_port, inward=inward)

    def stats(self) -> Stats:
        """The counters and measurements of all parts, as the `stats` port publishes them."""
        return {key: value for part in self._reporters for key, value in part.stats().items()}


def _streams(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, gr.sizeof_gr_complex if count else 0)
