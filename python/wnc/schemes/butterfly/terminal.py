# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way terminal whose relay decodes, as a block."""

from typing import Any

from ...arguments import typed
from ...networks import TWO_WAY
from ...nodes.blocks import source
from ...nodes.settings import Mode
from ...nodes.terminal import Terminal


class decoding_terminal(Terminal):
    """Terminal "A" or "B" of a relay that decodes, as it does in the butterfly.

    Its mode, rates and `adapt` are a `source`'s, and both terminals need the same. The `scheme`
    is "butterfly", "lattice", or "auto", with which a mode_controller may also have them take
    turns. The other options are a `terminal`'s.
    """

    @typed
    def __init__(
        self,
        role: str,
        nb: int = 2,
        ns: int = 0,
        *,
        rate_b: float | None = None,
        rate_s: float | None = None,
        symbols: int = 16,
        prerotation: bool = True,
        scheme: str = "butterfly",
        adapt: str | None = None,
        memory: int = 256,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        if scheme not in ("butterfly", "lattice", "auto"):
            raise ValueError(f"scheme must be lattice, butterfly or auto, not {scheme!r}")
        options: dict[str, Any] = {"rounds": rounds, "idle_fill": idle_fill, "lockstep": lockstep}
        options |= {"prerotation": prerotation, "adapt": adapt, "symbols": symbols}
        if scheme == "auto":
            # The controller chooses the mode, and the network may lengthen the payload.
            options["scheme"] = Mode(scheme=scheme, network=TWO_WAY.name)
        else:
            options |= {"nb": nb, "ns": ns, "rate_b": rate_b, "rate_s": rate_s, "scheme": scheme}
        sender = source(role, reliable=reliable, queue_bytes=queue_bytes, **options)
        super().__init__("decoding_terminal", role, sender, memory)

    @typed
    def set_prerotation(self, prerotation: bool) -> None:
        self.source.set_prerotation(prerotation)
