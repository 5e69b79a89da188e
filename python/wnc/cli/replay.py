# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc replay`."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..experiments.replay import Replay
from ..experiments.scenario import RUN_OPTIONS, Report
from ..networks import ALL_FLOWS, RELAY
from ..testbed.datasets import part_type
from ..testbed.recording import RECEIVERS, SENT, Recording, find_recordings
from ..testbed.status import snr_text
from .files import check_outputs, receive_options, report_gaps
from .node import Role
from .options import (
    Parsed,
    SchemeCommand,
    bad_arguments,
    json_option,
    only_given,
    plot_option,
    scheme_option,
)
from .output import Row, print_json, print_table, progress_bar


def _datatype(text: str) -> str:
    part_type(text)
    return text


@click.command(cls=SchemeCommand)
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--node", type=Role(RECEIVERS), help="Who heard it, if the recording does not say.")
@click.option(
    "--format",
    "datatype",
    type=Parsed(_datatype),
    metavar="DATATYPE",
    help="That of a raw file, such as cf32, ci16, ci16_be, ci8 or cu8. [default: by its suffix]",
)
@click.option(
    "--samp-rate",
    type=Parsed(RUN_OPTIONS["samp_rate"]._parser),
    help="Samples per second, if the recording does not say. It must be the senders' rate.",
)
@scheme_option("The user's own .py file that it was recorded with. No recording loads code itself.")
@receive_options
@plot_option
@json_option
def replay(
    recording: Path,
    node: str | None,
    datatype: str | None,
    samp_rate: float | None,
    plot: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Decode a RECORDING: SigMF, a directory or an archive of those, or a file of raw samples."""
    outputs = {flow: options.pop(f"recv_{flow}") for flow in ALL_FLOWS}
    with bad_arguments():
        found = find_recordings(recording, only_given(options), datatype)
        recordings = [_completed(each, node, samp_rate) for each in found]
        for flow, path in outputs.items():
            if path and all(flow not in each.flows for each in recordings):
                raise ValueError(
                    f"--recv-{flow} needs a recording of the node that delivers flow {flow.upper()}"
                )
        inputs: dict[str, Path | None] = {
            str(path): path for each in recordings for path in each.holders
        }
        check_outputs(
            inputs, {f"--recv-{flow}": path for flow, path in outputs.items()} | {"--plot": plot}
        )
    run = Replay(recordings, outputs)
    with progress_bar("Decoding", sum(each.dataset.samples for each in recordings)) as progress:
        try:
            report = run.run(progress)
        except ValueError as error:
            # Damage inside an archive shows only once it is read.
            raise click.UsageError(str(error)) from error
    # A node with two flows has a result for each.
    recordings = [each for each in recordings for _ in each.flows or [None]]
    if as_json:
        print_json(report)
    else:
        rows = map(_row, recordings, report["recordings"])
        print_table(rows, ("Recording", "Samples", "Bursts", "Result"))
    if plot:
        from ..experiments.views import save_views

        nodes = {
            f"destination_{each['flow']}" if each["flow"] else "relay": each["stats"]
            for each in report["recordings"]
            if each["stats"]["bursts"]
        }
        heard = tuple(
            f"{each['node']}." for each in report["recordings"] if each["stats"]["bursts"]
        )
        points = {
            view: each
            for view, each in run.constellations.items()
            if view.partition(".")[0] in nodes or view.startswith(heard)
        }
        network = max((each.network for each in recordings), key=lambda each: each.has_terminals)
        save_views(plot, "Replay", nodes, points, network)
    for each, result in zip(recordings, report["recordings"], strict=True):
        name, samples = each.dataset.file.name, result["samples"]
        if result["stray_bytes"] or not samples:
            click.echo(f"wnc: {name} is cut short after {samples:,} samples", err=True)
        elif not result["stats"]["bursts"]:
            advice = f"check its format: {result['stats']['diagnosis']}"
            click.echo(f"wnc: no burst was found in {name}; {advice}", err=True)
        elif result["stats"]["foreign_bursts"] and not result["stats"]["rounds"]:
            raise RuntimeError(
                f"{name} was not recorded with the scheme {each.mode.definition.name} and these "
                "options, or its class has another name or other bits now"
            )
    for flow, path in outputs.items():
        if path and flow not in report["files"]:
            raise RuntimeError(f"no part of a file from {flow.upper()} was decoded")
        if path and report["files"][flow]["corrupt"]:
            raise RuntimeError(f"{path} does not have its CRC: the file changed while it was sent")
    if report_gaps({flow: file for flow, file in report["files"].items() if outputs[flow]}):
        click.get_current_context().exit(1)


def _completed(recording: Recording, node: str | None, samp_rate: float | None) -> Recording:
    """With what the command line adds, which must not contradict it."""
    name, own_rate = recording.name, recording.samp_rate
    if not (recording.node or node):
        raise ValueError(f"{name} does not say which node heard it; give --node")
    if node and recording.node not in (None, node):
        raise ValueError(f"{name} was heard by the {recording.node}, not the {node}")
    # A radio gives a rate that is near the one asked for, and records that.
    if samp_rate and own_rate and not math.isclose(samp_rate, own_rate, rel_tol=1e-4):
        raise ValueError(
            f"{name} has {own_rate:,.0f} samples per second, not {samp_rate:,.0f}, "
            "and replay does not resample"
        )
    recording = replace(recording, node=recording.node or node, samp_rate=own_rate or samp_rate)
    if recording.needs_frames and not recording.sent:
        own_frames = os.path.splitext(name)[0] + SENT
        lacking = (
            "a terminal cannot decode without what it sent"
            if recording.at_terminal
            else "a sink cannot decode without the other flows' frames"
        )
        raise ValueError(f"{lacking}, {own_frames}")
    return recording


def _row(recording: Recording, result: Report) -> Row:
    stats = result["stats"]
    if not recording.flows:
        outcome = (
            f"{stats['rounds']:,} rounds, {stats['failed_xor']:,} failed; "
            f"A {snr_text(stats['snr_a_db'])}, B {snr_text(stats['snr_b_db'])}"
        )
    else:
        network = recording.network
        side = (
            f"side {snr_text(stats['snr_hsi_db'])}, "
            if RELAY in network.transmitters and network.has_side_links
            else ""
        )
        sender = "relay" if RELAY in network.transmitters else "sender"
        outcome = (
            f"{stats['frames']:,} of {stats['rounds']:,} frames, {stats['packets']:,} packets; "
            f"{side}{sender} {snr_text(stats['snr_bc_db'])}"
        )
    return Path(result["path"]).stem, f"{result['samples']:,}", f"{stats['bursts']:,}", outcome
