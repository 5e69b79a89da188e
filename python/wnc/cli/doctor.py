# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc doctor`."""

from pathlib import Path

import click

from ..experiments import doctor as checks
from ..testbed.file import load_testbed, plain_settings
from ..testbed.settings import ALL_NODES
from .node import Role
from .options import bad_arguments, config_option, json_option
from .output import print_json


@click.command()
@config_option(help="A testbed file to check.")
@click.option(
    "--radio",
    "radios",
    type=Role(ALL_NODES),
    multiple=True,
    help="Also open and check this node's radio, without transmitting. May be repeated.",
)
@click.option("--virtual", is_flag=True, help="Check virtual radios, in the air of `wnc node air`.")
@json_option
def doctor(config: Path | None, radios: tuple[str, ...], virtual: bool, as_json: bool) -> None:
    """Check the installation, a testbed file, and radios if asked."""
    with bad_arguments():
        if radios and not config:
            raise ValueError("--radio needs --config")
        testbed = load_testbed(config) if config else None
    findings = list(checks.installation())
    if testbed:
        findings += checks.settings(testbed)
        findings += [checks.radio(testbed, node, virtual) for node in dict.fromkeys(radios)]
    healthy = all(finding.state != "fail" for finding in findings)
    if as_json:
        print_json(
            {
                "ok": healthy,
                "checks": [finding._asdict() for finding in findings],
                "settings": testbed and plain_settings(testbed) | {"key": bool(testbed.key)},
            }
        )
    else:
        colours = {"ok": "green", "warning": "yellow", "fail": "red"}
        for state, subject, detail in findings:
            click.echo(f"{click.style(f'{state:8}', colours[state])}{subject:14} {detail}")
    if not healthy:
        click.get_current_context().exit(1)
