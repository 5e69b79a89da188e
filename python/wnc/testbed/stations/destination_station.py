# SPDX-License-Identifier: GPL-3.0-or-later
"""A destination's station."""

from typing import Any

from ...arguments import typed
from ...nodes.base import Stats
from ...nodes.blocks import destination
from ...nodes.joint import joint_destination
from ..figures import signal_text
from ..radio import checked_usrp
from ..settings import FLOWS, Testbed, flow_of
from ..side_link import receive_side_link
from ..status import snr_text
from .delivering_station import DeliveringStation


class destination_station(DeliveringStation):
    """Runs the destination of source "A" or "B" on a usrp_source.

    The stream leads from the radio to the destination. Connect the destination's `out` to
    `packets`, and its `report` to ours. `record` is a directory.

    `node` may be a block of your own, or None. Connect its `stats` to `node_stats`.
    """

    _own_kind: type = destination
    _roles: tuple[str, ...] = FLOWS

    @typed
    def __init__(
        self,
        testbed: Testbed,
        role: str,
        node: Any,
        source: Any,
        *,
        record: str = "",
        log: str = "",
    ) -> None:
        usrp = checked_usrp(source=source)
        name = f"destination_{flow_of(role, self._roles)}"
        super().__init__(name, testbed, node, usrp, record, log, streams=1)

    def _join(self) -> None:
        super()._join()
        if self._testbed.side_links.emulated():
            receive_side_link(self._testbed, self._link, self._gate)

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        if not {"bursts", "broadcasts"} <= stats.keys():
            return
        hears_bursts = self._still.seconds("bursts", stats["bursts"]) < self._patience / 2
        if not hears_bursts:
            self._still.forget("broadcasts")
        self._status.condition(
            "no_broadcasts",
            self._still.seconds("broadcasts", stats["broadcasts"]) > self._patience,
            "a source is heard, but no broadcast: the relay is missing, too weak, or forwards none",
            "broadcasts are heard" if hears_bursts else "no source is heard either",
        )

    def _summary(self, stats: Stats) -> str:
        if not self._testbed.network.has_side_links:
            return f"{signal_text(stats)}, SNR {super()._summary(stats).removeprefix('relay ')}"
        return f"side {snr_text(stats['snr_hsi_db'])}, {super()._summary(stats)}"


class JointStation(destination_station):
    """The same for a joint_destination, whose role is "AB"."""

    _own_kind = joint_destination
    _roles = ("".join(FLOWS),)
