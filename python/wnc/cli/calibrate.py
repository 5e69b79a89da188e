# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc calibrate`."""

import click

from ..experiments.calibrate import STEPS, calibration_text
from ..experiments.calibrate import calibrate as measure
from .output import progress_bar


@click.command()
def calibrate() -> None:
    """Measure what adaptation goes by, and print it as JSON. It takes some minutes.

    After a change to the modem or the code, this replaces python/wnc/adaptation/calibration.json.
    """
    with progress_bar("Calibrating", STEPS) as progress:
        content = measure(progress)
    click.echo(calibration_text(content), nl=False)
