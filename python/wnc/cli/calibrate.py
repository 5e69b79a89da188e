# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc calibrate`."""

import json

import click

from ..adaptation.calibration import FILE
from ..experiments import calibrating
from ..schemes.catalogue import built_in
from .output import progress_bar


@click.command()
@click.option(
    "--scheme", metavar="NAME", help="Measure only its part, and print the rest as it is."
)
def calibrate(scheme: str | None) -> None:
    """Measure what adaptation goes by, and print it as JSON. It takes some minutes.

    After a change to the modem or a code, this replaces python/wnc/adaptation/calibration.json.
    """
    parts = {name: part for name, each in built_in().items() if (part := each._calibration())}
    if scheme is not None and scheme not in parts:
        raise click.UsageError(f"--scheme must be {' or '.join(parts)}, not {scheme!r}")
    chosen = [parts[scheme]] if scheme else list(parts.values())
    kept = json.loads(FILE.read_text()) if scheme else {}
    with progress_bar("Calibrating", sum(part.STEPS for part in chosen)) as progress:
        content = calibrating.calibrate(chosen, kept, progress)
    click.echo(calibrating.calibration_text(content), nl=False)
