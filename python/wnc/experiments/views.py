# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of what each node sees in a loopback."""

from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._native import CARRIERS, DATA_CARRIERS
from .network import Network
from .scenario import Report


class NodeViews:
    """Keeps each node's latest constellation while a Network runs."""

    def __init__(self, network: Network) -> None:
        self._latest: dict[tuple[str, str], deque[Any]] = {}
        self._watch(network, "relay", network.relay, "collision")
        for role, node in network.destinations.items():
            self._watch(network, f"destination_{role}", node, "overheard")
            self._watch(network, f"destination_{role}", node, "broadcast")

    def _watch(self, network: Network, name: str, node: Any, port: str) -> None:
        self._latest[name, port] = deque(maxlen=1)
        network.listen(node, port, self._latest[name, port].append)

    def save(self, path: Path, report: Report) -> None:
        figure = Figure(figsize=(12, 8.2), layout="constrained")
        figure.suptitle(
            f"Mode ({report['nb']},{report['ns']}): throughput {report['throughput']:.3f} "
            f"bit/symbol over {report['rounds']} rounds"
        )
        axes = figure.subplots(2, 3)
        relay = report["nodes"]["relay"]
        title = f"Relay hears A + B, {relay['snr_a_db']:.1f} and {relay['snr_b_db']:.1f} dB"
        self._constellation(axes[0][0], ("relay", "collision"), title, "tab:purple")
        _phases(axes[1][0], relay["phase_deg"])
        for column, role, other, colour in ((1, "A", "B", "tab:red"), (2, "B", "A", "tab:blue")):
            name = f"destination_{role.lower()}"
            stats = report["nodes"][name]
            title = f"Destination {role} overhears {other}, {stats['snr_hsi_db']:.1f} dB"
            self._constellation(axes[0][column], (name, "overheard"), title, colour)
            title = f"Destination {role} hears the relay, {stats['snr_bc_db']:.1f} dB"
            self._constellation(axes[1][column], (name, "broadcast"), title, "tab:green")
        figure.savefig(path, dpi=90)

    def _constellation(self, axes: Axes, view: tuple[str, str], title: str, colour: str) -> None:
        axes.set(title=title, xlabel="in-phase", ylabel="quadrature", aspect="equal")
        axes.grid(alpha=0.3)
        if not self._latest[view]:
            axes.set_title(title.split(",")[0])
            axes.text(0.5, 0.5, "nothing received", ha="center", transform=axes.transAxes)
            return
        points = np.array(pmt.c32vector_elements(pmt.cdr(self._latest[view][0])))
        axes.plot(points.real, points.imag, ".", color=colour, markersize=3, alpha=0.6)
        # A deep fade throws a few points far out.
        reach = max(0.1, 1.15 * float(np.quantile(np.abs(points), 0.98)))
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))


def _phases(axes: Axes, phase_deg: list[float]) -> None:
    axes.plot(CARRIERS[:DATA_CARRIERS], phase_deg, "o", color="tab:purple", markersize=4)
    reach = min(185.0, max(10.0, 1.2 * max(map(abs, phase_deg))))
    axes.set(title="Phase of B against A at the relay", xlabel="carrier", ylabel="degrees")
    axes.set(ylim=(-reach, reach), box_aspect=1)
    axes.grid(alpha=0.3)
