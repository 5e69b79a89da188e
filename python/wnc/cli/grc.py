# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc grc`."""

import os
import shutil
from pathlib import Path

import click

from ..installation import BLOCKS, FLOWGRAPHS, companion_problem


@click.command()
@click.argument("flowgraphs", nargs=-1, metavar="[FLOWGRAPH]...")
def grc(flowgraphs: tuple[str, ...]) -> None:
    """Open GNU Radio Companion with our blocks.

    A FLOWGRAPH is a file, or one of ours: first_example, loopback, two_way_loopback,
    nested_loopback, analog_loopback, usrp_source, usrp_relay, usrp_destination or usrp_terminal.
    By default it opens the first two.
    """
    paths = [str(_find(name).resolve()) for name in flowgraphs or ("first_example", "loopback")]
    if problem := companion_problem():
        raise RuntimeError(problem)
    blocks = os.pathsep.join(filter(None, [str(BLOCKS.resolve()), os.getenv("GRC_BLOCKS_PATH")]))
    companion = str(shutil.which("gnuradio-companion"))
    os.execve(companion, [companion, *paths], os.environ | {"GRC_BLOCKS_PATH": blocks})


def _find(name: str) -> Path:
    ours = {path.stem: path for path in sorted(FLOWGRAPHS.glob("*.grc"))}
    if Path(name).is_file():
        return Path(name)
    if name.removesuffix(".grc") not in ours:
        raise click.UsageError(f"{name} is neither a file nor one of {', '.join(ours)}")
    return ours[name.removesuffix(".grc")]
