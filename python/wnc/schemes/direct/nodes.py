# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a link."""

from ...arguments import typed
from ...nodes.blocks import destination, source
from ...nodes.terminal import check_rate


class link_sender(source):
    """PDUs on `in` to bursts of QAM with `nb` bits per symbol, and a turbo code at any `rate`.

    The other options are a `source`'s. It needs `feedback` only from a station, in `lockstep`,
    or if it is `reliable`.
    """

    @typed
    def __init__(
        self,
        nb: int = 2,
        *,
        rate: float | None = None,
        symbols: int = 16,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
        reliable: bool = False,
    ) -> None:
        check_rate(rate)
        super().__init__(
            "A",
            nb,
            rate_b=rate,
            symbols=symbols,
            rounds=rounds,
            idle_fill=idle_fill,
            lockstep=lockstep,
            scheme="direct",
            reliable=reliable,
        )


class link_receiver(destination):
    """A link_sender's samples to its PDUs on `out`. It reads the mode from each burst."""

    def __init__(self) -> None:
        super().__init__("A", overhears=False)
