# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes of a group, whose flows share one transmitter."""

from typing import Any

from .._native import flow_adder, ofdm_framer
from ..arguments import typed
from ..networks import ALL_FLOWS, GROUP
from .base import Node, Stats
from .blocks import destination, source
from .loading import GivenScheme, parsed_mode
from .settings import Mode, schemes_of


class group_sender(Node):
    """A flow for each of 2 to 5 `sinks`, from `in_a`, `in_b` and so on, all in one burst.

    Each sink needs the other flows' frames. `known_a` gives those for A's, and so on. Without a
    code `rate` for all, it follows a mode_controller. `scheme` may be what `load_scheme` returns,
    which then has all of the mode. `sources` has each flow's `source`, whose options it takes.
    """

    @typed
    def __init__(
        self,
        sinks: int = 5,
        *,
        rate: float | None = None,
        symbols: int = 16,
        scheme: GivenScheme | None = None,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
        reliable: bool = False,
    ) -> None:
        super().__init__("group_sender", 0, 1)
        settings = {"sinks": sinks, "rate_b": rate or None, "symbols": symbols}
        named = schemes_of(GROUP.name)[0] if scheme is None else str(scheme)
        mode = scheme if isinstance(scheme, Mode) else parsed_mode(named, settings)
        if not mode.topology.is_shared:
            raise ValueError(f"scheme must be one of {', '.join(schemes_of(GROUP.name))}")
        pacing: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        self.sources = {
            flow: source(flow, scheme=mode, reliable=reliable, **pacing)
            for flow in mode.topology.flow_names
        }
        self._adder, self._framer = flow_adder(len(self.sources), mode.book()), ofdm_framer()
        self.connect(self._adder, self._framer, self)
        for port, (flow, own) in enumerate(self.sources.items()):
            self.connect(own, (self._adder, port))
            self._take(f"in_{flow}", own, inner_port="in")
            others = [each for each in self.sources.values() if each is not own]
            self._give_all(f"known_{flow}", others, "sent")
        self._take("feedback", *self.sources.values())
        self._give_all("sent", self.sources.values())
        self._report(*self.sources.values(), self._adder, self._framer)

    def stats(self) -> Stats:
        """Each flow's are under its name."""
        flows = {flow: each.stats() for flow, each in self.sources.items()}
        return self._adder.stats() | self._framer.stats() | flows


class group_sink(destination):
    """The sink of a group_sender's flow "A" to "E". Its `sent` takes the other flows' frames.

    It keeps those for `memory` rounds, and reads its rate from each burst.
    """

    _flows = len(ALL_FLOWS)

    @typed
    def __init__(self, role: str, *, memory: int = 256) -> None:
        super().__init__(role, memory=memory, overhears=False)
