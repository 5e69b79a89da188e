# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc testbed`."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..experiments.testbed import VirtualTestbed, scenario_of
from ..networks import MULTIPLE_ACCESS
from ..nodes.settings import MODE_OPTIONS, Mode
from ..options import flag
from ..schemes.catalogue import built_in_options
from ..signals import raise_on_interrupt
from ..testbed.checks import ignored_settings
from ..testbed.examples import EXAMPLE_RADIOS, with_radios, with_separate_radios
from ..testbed.file import (
    DEFAULT_FILE,
    example_text,
    load_testbed,
    with_one_board,
    without_common_clock,
)
from ..testbed.settings import PAIRED, SEPARATE
from .live import following
from .options import (
    SchemeCommand,
    bad_arguments,
    config_option,
    is_given,
    only_given,
    own_options,
    warn,
)
from .runs import conclude, modem_run_options, prepare


@click.command(cls=SchemeCommand)
@config_option(help="A testbed file to try out, on loopback. Options override it.")
@click.option("--show-config", is_flag=True, help="Print the testbed file of --scheme, and exit.")
@click.option(
    "--radio",
    type=click.Choice(["n210", *EXAMPLE_RADIOS], case_sensitive=False),
    help="The radios of the file that --show-config prints. [default: n210]",
)
@click.option(
    "--sources",
    type=click.Choice([PAIRED, SEPARATE]),
    help="Separate gives each source a radio, and takes away every radio's reference and PPS. "
    "[default: paired, or the file's]",
)
@click.option(
    "--side-links",
    type=click.Choice(["air", "emulated"]),
    help="Overhear the sources, or get their bursts over UDP at --snr-hsi. [default: air]",
)
@modem_run_options
def testbed(
    config: Path | None,
    show_config: bool,
    radio: str | None,
    sources: str | None,
    side_links: str | None,
    plot: Path | None,
    record: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Run the nodes as processes on virtual radios, in real time."""
    if show_config:
        with bad_arguments():
            click.echo(_example(options, radio, sources == SEPARATE), nl=False)
        return
    if radio:
        raise click.UsageError("--radio is for --show-config; a run takes its radios from --config")
    raise_on_interrupt()
    with ExitStack() as stack:
        with bad_arguments():
            settings = load_testbed(config or DEFAULT_FILE)
            if sources == SEPARATE:
                settings = without_common_clock(settings)
            elif sources:
                settings = replace(settings, sources=sources)
            base = scenario_of(settings)
            if not is_given("scheme"):
                warn(
                    f"{settings.origin.locate(key)}: {text}"
                    for key, text in ignored_settings(settings)
                )
            if side_links:
                settings = replace(
                    settings, side_links=replace(settings.side_links, path=side_links)
                )
            for name, place in vars(settings.data).items():
                if isinstance(place, Path) or name.startswith("tun_"):
                    options[name] = options[name] or place
            scenario, transfers = prepare(stack, base, options, plot, record)
            if not config and not scenario.topology.has_relay:
                settings = replace(settings, source=with_one_board(settings.source))
            run = VirtualTestbed(
                settings, scenario, transfers.traffic, record and record.absolute()
            )
            transfers.open_outputs(stack)
        with following(run) as progress:
            report = run.run(progress)
        report["files"] = transfers.close()
    conclude(scenario, report, as_json, plot, run.constellations())


def _example(options: dict[str, Any], radio: str | None, separate: bool) -> str:
    given, known = only_given(options), {*MODE_OPTIONS, *built_in_options(), *own_options()}
    warn(f"{flag(name)} is not in the file; set it there" for name in given if name not in known)
    settings = {"scheme": options["scheme"]} | {name: given[name] for name in known & {*given}}
    text = example_text(**settings)
    model, network = radio if radio in EXAMPLE_RADIOS else None, Mode(**settings).topology
    if separate and network is MULTIPLE_ACCESS:
        raise ValueError(f"--sources: in the network {network.name}, both are on one radio")
    if separate and network.has_relay:
        return with_separate_radios(text, network, model)
    return with_radios(text, network, model) if model else text
