# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the virtual radios in the place of gr-uhd's two blocks."""

from gnuradio import uhd

from .control import Handle
from .sink import usrp_sink
from .source import usrp_source


def install(port: int, node: str | None = None) -> None:
    """For the rest of this process. `node` is needed only if two radios have one address."""
    Handle.port, Handle.node = port, node
    uhd.usrp_sink, uhd.usrp_source = usrp_sink, usrp_source
