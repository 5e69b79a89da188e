# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc theory`."""

from typing import Any

import click

from ..experiments.scenario import RUN_OPTIONS
from ..experiments.sweep import engines
from .options import bad_arguments, is_given, json_option, scenario_options
from .output import print_json, print_table

THEORY = {name: RUN_OPTIONS[name] for name in engines.THEORY_FIELDS}


@click.command()
@scenario_options(THEORY)
@json_option
def theory(as_json: bool, **options: Any) -> None:
    """Compute a mode's error rates and bounds.

    With neither --nb nor --ns, it finds the best modes. Without --scheme, it shows every scheme
    that has a theory, and a mode is the default scheme's.
    """
    given = {name: value for name, value in options.items() if is_given(name)}
    with bad_arguments():
        report = engines.theory(given)
    if as_json:
        print_json(report)
        return
    chosen = engines.setting(given, "scheme")
    print_table(
        [
            row
            for name, each in engines.theories().items()
            if name == chosen or "scheme" not in given
            for row in each.rows(report, is_best=name != chosen or not engines.names_a_mode(given))
        ]
    )
