# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc bench`."""

import click

from ..experiments.bench import CASES, run_bench
from ..options import OneOf
from .options import Parsed, json_option
from .output import print_json, print_table, progress_bar


@click.command()
@click.argument("names", nargs=-1, type=Parsed(OneOf(tuple(CASES))), metavar="[CASE]...")
@json_option
def bench(names: tuple[str, ...], as_json: bool) -> None:
    """Measure speed against GNU Radio's own blocks and IT++, delay and memory.

    A CASE is one of nodes, networks, floor, delay, demapper, turbo, scaling and testbed. All run by
    default.
    """
    names = names or tuple(CASES)
    with progress_bar("Measuring", len(names)) as progress:
        report = run_bench(names, progress)
    if as_json:
        print_json(report)
        return
    click.echo(f"{report['cpu']}, {report['simd']}\n")
    print_table(
        (
            (
                name,
                f"{row['value']:.4g} {row['unit']}",
                row["peer"],
                f"{row['peer_value']:.4g}",
                f"{row['ratio']:.4g}",
            )
            for name, row in report["results"].items()
        ),
        ("Case", "Ours", "Peer", "Peer's", "Ratio"),
    )
