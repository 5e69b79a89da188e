# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress on stderr and results on stdout."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

from ..experiments.scenario import ENDLESS_ROUNDS, Report, Scenario

Row = tuple[str, ...]


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the steps done. It draws only on a terminal."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda _: None
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(label, total=None if total == ENDLESS_ROUNDS else total)
        yield lambda done: bar.update(task, completed=done)


def print_json(report: Report) -> None:
    click.echo(json.dumps(report, allow_nan=False))


def print_table(rows: Iterable[Row], header: Row = ()) -> None:
    table = Table(*header, show_header=bool(header), box=None, pad_edge=False, padding=(0, 2))
    for row in rows:
        table.add_row(*row)
    # Without markup, brackets in a file's name stay as they are.
    Console(markup=False, highlight=False, emoji=False).print(table)


def headline_rows(scenario: Scenario, report: Report) -> list[Row]:
    """What every run reports."""
    scheme, flows = scenario.definition, scenario.topology.flow_names
    mode = scheme._describe(report)
    if report.get("mode_changes"):
        mode += f", after {report['mode_changes']:,} changes"
    together = "Both flows" if len(flows) == 2 else "All flows"
    return [
        ("Mode", mode),
        ("Rounds", f"{report['rounds']:,}"),
        ("Throughput", f"{report['throughput']:.4f} of {report['peak_throughput']:.4g} bit/symbol"),
        *([(together, f"{report['sum_rate']:.4f} bit/s/Hz")] if len(flows) > 1 else []),
        *scheme._rows(report),
        *((key, str(value)) for key, value in scenario.own_report().items()),
        *(
            (label, ", ".join(f"{flow.upper()} {report[f'{key}_{flow}']:.4g}" for flow in flows))
            for label, key in (("Frame error rate", "fer"), ("Bit error rate", "ber"))
            if report[f"{key}_a"] is not None
        ),
        ("Wrong packets", str(report["wrong_packets"])),
    ]
