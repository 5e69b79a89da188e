# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the blocks and comments that overlap when Companion draws the flowgraphs named."""

import sys
from itertools import combinations

import cairo
import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")
from gi.repository import Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402


def boxes(graph):
    graph.rewrite()
    graph.validate()
    context = cairo.Context(cairo.ImageSurface(cairo.FORMAT_RGB24, 1, 1))
    for block in graph.blocks:
        block.create_labels(context)
        block.create_shapes()
        yield block.name, block.get_extents()
        if block.comment:
            yield block.name, block.get_extents_comment()


if __name__ == "__main__":
    # The canvas expects to be in a window.
    application = Gtk.Application()
    sys.modules["gnuradio.grc.gui.canvas.flowgraph"]._ContextMenu = lambda _: None
    platform = Platform(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
    platform.build_library()
    for path in sys.argv[1:]:
        drawn = list(boxes(platform.make_flow_graph(path)))
        print(f"{len(drawn)} boxes")
        for (first, one), (second, other) in combinations(drawn, 2):
            if first != second and all(
                one[n] < other[n + 2] and other[n] < one[n + 2] for n in (0, 1)
            ):
                print(f"overlap in {path}: {first} and {second}")
