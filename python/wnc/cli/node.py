# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc node` and `wnc virtual`."""

import math
import runpy
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..experiments.scenario import RUN_OPTIONS
from ..networks import networks_with
from ..nodes.wiring import flow_stats
from ..options import Number, flag, whole
from ..signals import last_chance, raise_on_interrupt, time_limit
from ..testbed.checks import check_consistent, check_ready
from ..testbed.file import load_testbed
from ..testbed.program import NodeProgram, run_air
from ..testbed.settings import ALL_NODES, Testbed, Virtual
from .files import file_options, report_gaps
from .options import (
    Parsed,
    SchemeCommand,
    bad_arguments,
    config_option,
    json_option,
    only_given,
    overridden,
    own_options,
    record_option,
    scheme_option,
)
from .output import print_json

_START_SECONDS = 10
_FINISH_SECONDS = 20


class Role(click.Choice):  # type: ignore[type-arg]  # generic only in newer Click
    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return str(super().convert(value.lower().replace("-", "_"), param, ctx))


@click.command(cls=SchemeCommand)
@click.argument("role", type=Role([*ALL_NODES, "air"]), metavar="ROLE")
@config_option(required=True, help="The testbed file.")
@scheme_option("In place of the testbed file's.")
@click.option("--virtual", is_flag=True, help="Use a virtual radio, in the air of `wnc node air`.")
@click.option(
    "--seconds", type=Parsed(Number(0, 1e9)), help="Stop after so long. [default: Ctrl-C]"
)
@click.option(
    "--rounds", type=Parsed(RUN_OPTIONS["rounds"]._parser), help="Stop after so many data rounds."
)
@click.option("--room-bytes", type=int, multiple=True, hidden=True)
@click.option("--await", "awaited", multiple=True, hidden=True)
@click.option(
    "--reliable",
    type=Parsed(RUN_OPTIONS["reliable"]._parser),
    metavar="on|off|auto",
    help=f"{RUN_OPTIONS['reliable'].help} [default: the testbed file's]",
)
@file_options
@record_option
@click.option("--log", default="", metavar="FILE", help="Append JSON lines; - is stdout.")
@json_option
def node(
    role: str,
    config: Path,
    virtual: bool,
    seconds: float | None,
    log: str,
    as_json: bool,
    rounds: int | None,
    room_bytes: tuple[int, ...],
    awaited: tuple[str, ...],
    record: Path | None,
    **options: Any,
) -> None:
    """Run one node of a testbed on its radio.

    ROLE is source_a or source_b, or source for both on one radio; relay; destination_a or
    destination_b, and up to destination_e in a group; destination_ab, where one has both
    flows; or terminal_a or terminal_b of a two-way relay. Or it is air, which serves the virtual
    radios. Nodes may start in any order.
    """
    raise_on_interrupt()
    with bad_arguments():
        settings = only_given({name: options.pop(name) for name in ("scheme", *own_options())})
        for name, value in {"rounds": rounds, "record": record, **options}.items():
            if value and name not in _options_for(role):
                raise ValueError(f"{flag(name)} is not for the {role}")
        if log == "-" and "wnc.stdout" in click.get_current_context().meta:
            raise ValueError("the log and a file cannot both go to stdout")
        testbed = load_testbed(config)
        if settings:
            testbed = replace(testbed, mode=overridden(testbed.mode, settings))
        testbed = _with_data(testbed, options)
        if role == "air":
            run_air(testbed, math.inf if seconds is None else seconds, log)
            return
        check_ready(testbed, role)
        if virtual:
            from ..testbed.virtual.install import install

            install(testbed.virtual.port, role)
        limit = None if seconds is None else seconds + _START_SECONDS
        with time_limit(
            limit, "the node did not start: it has no radio, or no time from the source"
        ):
            program = NodeProgram(
                testbed,
                role,
                rounds=rounds or 0,
                room_bytes=room_bytes,
                awaited=awaited,
                record=str(record or ""),
                log=log,
            )
    undelivered = ""
    try:
        with suppress(KeyboardInterrupt):
            program.work(time.monotonic() + (math.inf if seconds is None else seconds))
            undelivered = program.station._undelivered()
    finally:
        with last_chance(_FINISH_SECONDS):
            program.finish()
    _conclude(role, program, testbed, as_json)
    if undelivered:
        raise RuntimeError(undelivered)


def _options_for(role: str) -> set[str]:
    """Those that only some roles take."""
    if role == "air":
        return set()
    taken = {"reliable"}
    for network in networks_with(role):
        member = network.node(role)
        for flow in network.flows_from(member):
            taken |= {"rounds", f"send_{flow}", *[f"tun_{flow}"] * network.is_terminal(member)}
        taken |= {f"recv_{flow}" for flow in network.flows_to(member)}
        taken |= {"record"} if member.hears else set()
    return taken


def _with_data(testbed: Testbed, given: dict[str, Any]) -> Testbed:
    data = replace(testbed.data, **{name: value for name, value in given.items() if value})
    check_consistent(testbed := replace(testbed, data=data))
    return testbed


def _conclude(role: str, program: NodeProgram, testbed: Testbed, as_json: bool) -> None:
    final = program.station._final
    if as_json:
        print_json(final)
    if program.station._failure():
        raise RuntimeError(program.station._failure())
    for flow in testbed.network.flows_to(testbed.member(role)):
        own = flow_stats(final, flow)
        if isinstance(testbed.data.recv(flow), Path):
            if not own["file"]:
                raise RuntimeError(f"no file arrived for {testbed.data.recv(flow)}")
            if report_gaps({flow: own["file"] | {"gaps": own["gaps"]}}):
                click.get_current_context().exit(1)
        if own.get("wrong_packets"):
            raise RuntimeError(f"{own['wrong_packets']} packets were not what was sent")


@click.command(context_settings={"allow_interspersed_args": False})
@click.option(
    "--port",
    type=Parsed(whole(1, 65535)),
    default=Virtual.port,
    show_default=True,
    help="The air's.",
)
@click.option("--node", "name", type=Role(ALL_NODES), help="Needed if two radios have one address.")
@click.argument("program", type=click.Path(exists=True, dir_okay=False))
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def virtual(port: int, name: str | None, program: str, arguments: tuple[str, ...]) -> None:
    """Run a Python PROGRAM with virtual radios in place of the two UHD blocks.

    Companion generates such programs. Start `wnc node air` too.
    """
    from ..testbed.virtual.install import install

    install(port, name)
    sys.argv = [program, *arguments]
    sys.path.insert(0, str(Path(program).absolute().parent))
    with bad_arguments():
        runpy.run_path(program, run_name="__main__")
