# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc loopback`."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ..experiments.loopback import Loopback
from ..experiments.scenario import Report, Scenario
from .files import Transfers, describe_gaps, file_options
from .options import LINK, MODEM, bad_arguments, json_option, scenario_options
from .output import Row, headline_rows, print_json, print_table, progress_bar

_PLOT_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


@click.command()
@scenario_options(LINK | MODEM)
@file_options
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw what each node sees: a PNG, PDF, SVG or JPEG file.",
)
@json_option
@click.pass_context
def loopback(context: click.Context, /, plot: Path | None, as_json: bool, **options: Any) -> None:
    """Run all five nodes in one flowgraph, over emulated air."""
    with ExitStack() as stack:
        with bad_arguments():
            if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
                raise ValueError(f"--plot: {plot} must end in one of {', '.join(_PLOT_SUFFIXES)}")
            transfers = Transfers(options, {"--plot": plot})
            scenario = Scenario(**options)
            transfers.open_inputs(stack, scenario.packet_bytes)
            if (
                transfers.traffic
                and context.get_parameter_source("rounds") is ParameterSource.DEFAULT
            ):
                longest = max(flow.frame_bytes() for flow in transfers.traffic.values())
                scenario = replace(scenario, rounds=max(1, -(-longest // scenario.frame_room())))
            run = Loopback(scenario, transfers.traffic)
            transfers.open_outputs(stack)
        if plot:
            # Matplotlib takes longer to import than a short run takes.
            from ..experiments.views import NodeViews

            views = NodeViews(run.network)
        with progress_bar("Running", scenario.rounds) as progress:
            report = run.run(progress)
        report["files"] = transfers.close()

    if as_json:
        print_json(report)
    else:
        _print_summary(report)
    if plot:
        views.save(plot, report)
    if report["unsent_rounds"]:
        click.echo(
            f"wnc: prerotation did not lock, so {report['unsent_rounds']} rounds were not sent "
            "and count as lost",
            err=True,
        )
    damaged = {role: file for role, file in report["files"].items() if file["gaps"]}
    for role, file in damaged.items():
        click.echo(f"wnc: {describe_gaps(role, file)}", err=True)
    if damaged or report["wrong_packets"]:
        context.exit(1)


def _print_summary(report: Report) -> None:
    relay = report["nodes"]["relay"]
    rows = [
        *headline_rows(report),
        ("Goodput", f"{report['goodput_bps'] / 1e3:,.1f} kbit/s"),
        ("Rounds to lock", str(report["probe_rounds"])),
        ("SNR at the relay", f"A {_snr(relay['snr_a_db'])}, B {_snr(relay['snr_b_db'])}"),
        ("Largest phase error", f"{max(map(abs, relay['phase_deg'])):.1f} degrees"),
        ("SIMD", report["simd"]),
    ]
    for role, file in report["files"].items():
        state = "with gaps" if file["gaps"] else "intact"
        rows.append((f"File from {role.upper()}", f"{file['bytes']:,} bytes, {state}"))
    print_table(rows)
    click.echo()
    destinations = (report["nodes"][f"destination_{role}"] for role in "ab")
    print_table(_destination_rows(report["rounds"], *destinations), ("Destination", "A", "B"))


def _destination_rows(rounds: int, *flows: Report) -> list[Row]:
    counters = {
        "Frames delivered": "frames",
        "Lost at the relay": "lost_at_relay",
        "Lost on the broadcast": "lost_on_broadcast",
        "Lost on the side link": "lost_on_side_link",
    }
    unheard = (rounds - sum(flow[key] for key in counters.values()) for flow in flows)
    return [
        ("Side link SNR", *(_snr(flow["snr_hsi_db"]) for flow in flows)),
        ("Broadcast SNR", *(_snr(flow["snr_bc_db"]) for flow in flows)),
        *((label, *(f"{flow[key]:,}" for flow in flows)) for label, key in counters.items()),
        ("No broadcast heard", *(f"{count:,}" for count in unheard)),
        ("Packets delivered", *(f"{flow['packets']:,}" for flow in flows)),
    ]


def _snr(decibels: float) -> str:
    return f"{decibels:.1f} dB" if decibels > -100 else "not heard"
