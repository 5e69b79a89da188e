# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc loopback`."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click

from ..experiments.loopback import Loopback
from ..experiments.scenario import Scenario
from ..nodes.traffic import Traffic, TunnelTraffic
from ..nodes.tunnel import Tunnel
from .options import SchemeCommand, bad_arguments
from .output import progress_bar
from .runs import conclude, modem_run_options, prepare

#: The source holds packets for two of the loopback's looks at it, and two frames.
_QUEUE_SECONDS, _QUEUE_FRAMES = 0.02, 2
#: About a round trip, with which TCP keeps a link busy.
_PATIENCE_SECONDS, _PATIENCE_ROUNDS = 0.05, 16


@click.command(cls=SchemeCommand)
@modem_run_options
def loopback(plot: Path | None, record: Path | None, as_json: bool, **options: Any) -> None:
    """Run all the nodes in one flowgraph, over emulated air."""
    with ExitStack() as stack:
        with bad_arguments():
            scenario, transfers = prepare(stack, Scenario(), options, plot, record)
            run = Loopback(scenario, _ip_traffic(stack, scenario) or transfers.traffic)
            if record:
                run.graph.record(record)
            transfers.open_outputs(stack)
        snapshots = run.graph.watch() if plot else None
        with progress_bar("Running", scenario.rounds) as progress:
            report = run.run(progress)
        report["files"] = transfers.close()
    conclude(scenario, report, as_json, plot, snapshots.points() if snapshots else {})


def _ip_traffic(stack: ExitStack, scenario: Scenario) -> dict[str, Traffic]:
    if not scenario.tunnels:
        return {}
    round_seconds = scenario.topology.round_samples(scenario.format()) / scenario.samp_rate
    patience = _PATIENCE_SECONDS + _PATIENCE_ROUNDS * round_seconds
    a, b = (stack.enter_context(closing(Tunnel(name, patience))) for name in scenario.tunnels)
    room = round((_QUEUE_FRAMES + _QUEUE_SECONDS / round_seconds) * scenario.frame_room())
    return {"a": TunnelTraffic(a, b, room), "b": TunnelTraffic(b, a, room)}
