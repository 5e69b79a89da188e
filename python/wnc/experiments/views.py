# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of what each node sees."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._native import CARRIERS, DATA_CARRIERS
from ..networks import Network
from ..nodes.base import Stats
from ..nodes.paths import ComplexArray

#: Each constellation's row and column, title, colour, and the statistics that give its SNRs.
_PANELS = {
    "relay.collision": (0, 0, "Relay hears A + B", "tab:purple", ("snr_a_db", "snr_b_db")),
    "destination_a.overheard": (0, 1, "Destination A overhears B", "tab:red", ("snr_hsi_db",)),
    "destination_b.overheard": (0, 2, "Destination B overhears A", "tab:blue", ("snr_hsi_db",)),
    "destination_a.broadcast": (1, 1, "Destination A hears the relay", "tab:green", ("snr_bc_db",)),
    "destination_b.broadcast": (1, 2, "Destination B hears the relay", "tab:green", ("snr_bc_db",)),
}
_TERMINAL_PANELS = {
    "relay.collision": _PANELS["relay.collision"],
    "destination_b.broadcast": (0, 1, "Terminal A hears the relay", "tab:blue", ("snr_bc_db",)),
    "destination_a.broadcast": (1, 1, "Terminal B hears the relay", "tab:red", ("snr_bc_db",)),
}
_LINK_PANELS: dict[str, tuple[int, int, str, str, tuple[str, ...]]] = {
    "destination_a.broadcast": (0, 0, "The receiver", "tab:green", ("snr_db",))
}
_JOINT_PANELS = {
    "relay.collision": _PANELS["relay.collision"],
    "destination_ab.broadcast": (0, 1, "Destination hears the relay", "tab:green", ("snr_bc_db",)),
}


def _sink_panels(network: Network) -> dict[str, tuple[int, int, str, str, tuple[str, ...]]]:
    return {
        f"{flow.sink}.broadcast": (0, column, f"Sink {flow.name.upper()}", "tab:green", ("snr_db",))
        for column, flow in enumerate(network.flows)
    }


def save_views(
    path: Path,
    heading: str,
    nodes: Mapping[str, Stats],
    points: Mapping[str, ComplexArray],
    network: Network,
) -> None:
    columns, panels = (2, _TERMINAL_PANELS) if network.has_terminals else (3, _PANELS)
    rows = 2
    if network.is_shared:
        rows, columns, panels = 1, len(network.flows), _sink_panels(network)
    elif not network.has_relay:
        rows, columns, panels = 1, 1, _LINK_PANELS
    elif len(network.receivers) == 2:
        columns, panels = 2, _JOINT_PANELS
    figure = Figure(figsize=(max(6.4, 4.2 * columns), max(6.4, 4.1 * rows)), layout="constrained")
    figure.suptitle(heading, parse_math=False)
    axes = figure.subplots(rows, columns, squeeze=False)
    for view, (row, column, title, colour, snrs) in panels.items():
        panel = axes[row][column]
        panel.set(title=title, xlabel="in-phase", ylabel="quadrature", aspect="equal")
        panel.grid(alpha=0.3)
        if view in points:
            stats = nodes.get(view.partition(".")[0]) or nodes[network.flows[0].observer]
            panel.set_title(f"{title}, {' and '.join(f'{stats[key]:.1f}' for key in snrs)} dB")
            _constellation(panel, points[view], colour)
        else:
            panel.text(0.5, 0.5, "nothing received", ha="center", transform=panel.transAxes)
    if "relay" in nodes:
        _phases(axes[1][0], nodes["relay"]["phase_deg"])
    elif network.has_relay:
        axes[1][0].set_axis_off()
    if panels is _JOINT_PANELS:
        axes[1][1].set_axis_off()
    figure.savefig(path, dpi=90)


def _constellation(axes: Axes, points: ComplexArray, colour: str) -> None:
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
