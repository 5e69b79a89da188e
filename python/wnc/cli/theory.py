# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc theory`."""

from typing import Any

import click

from ..experiments.scenario import Report
from ..experiments.sweep import engines
from .options import LINK, bad_arguments, json_option, scenario_options
from .output import Row, print_json, print_table
from .runs import is_given

THEORY = {name: LINK[name] for name in engines.THEORY_FIELDS}


@click.command()
@scenario_options(THEORY)
@json_option
def theory(as_json: bool, **options: Any) -> None:
    """Compute a mode's error rates and bounds.

    With neither --nb nor --ns, it finds the best uncoded mode and the best coded one.
    """
    given = {name: value for name, value in options.items() if is_given(name)}
    with bad_arguments():
        report = engines.theory(given)
    if as_json:
        print_json(report)
    else:
        print_table(_rows(report, is_best=not given.keys() & {"nb", "ns"}))


def _rows(report: Report, is_best: bool) -> list[Row]:
    def mode(kind: str) -> Row:
        label = f"Best {kind} mode" if is_best else f"{kind.capitalize()} mode"
        return label, f"({report[f'{kind}_nb']},{report[f'{kind}_ns']})"

    def by_link(prefix: str) -> str:
        figures = {link: report[f"{prefix}_{link}"] for link in ("mac", "hsi", "bc")}
        return ", ".join(f"{k.upper()} {v:.4g}" for k, v in figures.items() if v is not None)

    return [
        mode("uncoded"),
        ("  Lower bound", f"{report['uncoded_throughput']:.4f} bit/symbol"),
        ("  Symbol error rate", by_link("ser")),
        ("  Minimum distance", by_link("distance")),
        mode("coded"),
        ("  Cut-set bound", f"{report['coded_throughput']:.4f} bit/symbol"),
        ("  Rates", f"r_b {report['r_b']:.4f}, r_s {report['r_s']:.4f} bit/symbol"),
        ("Three-step limits", ""),
        ("  Routing", f"{report['routing_limit']:.4f} bit/symbol"),
        ("  Network coding", f"{report['network_coding_limit']:.4f} bit/symbol"),
    ]
