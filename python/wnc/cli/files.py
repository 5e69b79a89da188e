# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that a run reads and writes."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import combinations
from pathlib import Path
from typing import Any

import click

from ..experiments.scenario import Report
from ..networks import ALL_FLOWS
from ..nodes.places import can_write, descriptor_path, open_input, open_output, same_file
from ..nodes.traffic import FileTraffic, PipeTraffic
from ..nodes.tunnel import device_name
from ..testbed.settings import FLOWS
from .options import Command, Parsed

_GAPS_SHOWN = 20


class _Place(click.Path):
    """A path, where a dash is stdin or stdout. With data on stdout, all else goes to stderr."""

    def __init__(self, *, is_output: bool) -> None:
        super().__init__(
            exists=not is_output, dir_okay=False, readable=not is_output, path_type=Path
        )
        self._stream = "stdout" if is_output else "stdin"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value != "-" or ctx is None:
            return super().convert(value, param, ctx)
        if ctx.meta.setdefault(f"wnc.{self._stream}", param) is not param:
            self.fail(f"only one file can be {self._stream}", param, ctx)
        if self._stream == "stdin":
            return descriptor_path(0)
        data = os.dup(1)
        os.dup2(2, 1)
        return descriptor_path(data)


def receive_options(command: Command) -> Command:
    for role in reversed(ALL_FLOWS):
        command = click.option(
            f"--recv-{role}",
            type=_Place(is_output=True),
            help=f"Where {role.upper()}'s file is written on arrival; - is stdout."
            if role in FLOWS
            else f"The same for a group's flow {role.upper()}.",
        )(command)
    return command


def file_options(command: Command) -> Command:
    for role in reversed(FLOWS):
        command = click.option(
            f"--tun-{role}",
            type=Parsed(device_name),
            metavar="NAME",
            help=f"Two-way terminal {role.upper()}'s TUN device, for IP. It is made if missing.",
        )(command)
    command = receive_options(command)
    for role in reversed(ALL_FLOWS):
        command = click.option(
            f"--send-{role}",
            type=_Place(is_output=False),
            help=f"A file or pipe for {role.upper()} to send; - is stdin."
            if role in FLOWS
            else f"The same for a group's flow {role.upper()}.",
        )(command)
    return command


class Transfers:
    """The --send, --recv and --tun options, which it takes out of `options`."""

    def __init__(self, options: dict[str, Any], other_outputs: dict[str, Path | None]) -> None:
        self._send = {role: options.pop(f"send_{role}") for role in ALL_FLOWS}
        self._recv = {role: options.pop(f"recv_{role}") for role in ALL_FLOWS}
        self.tunnels = tuple(filter(None, [options.pop(f"tun_{role}") for role in FLOWS]))
        self.traffic: dict[str, FileTraffic | PipeTraffic] = {}
        for role, path in self._send.items():
            if self._recv[role] and not path:
                raise ValueError(f"--recv-{role} needs --send-{role}")
            if path and self.tunnels:
                raise ValueError(f"--send-{role} cannot share its flow with IP")
            if path and (not path.exists() or path.is_dir()):
                raise ValueError(f"--send-{role}: {path} is no file or pipe")
        if self.tunnels and len(set(self.tunnels)) != len(FLOWS):
            raise ValueError("IP needs --tun-a and --tun-b, with two different names")
        check_outputs(
            {f"--send-{role}": path for role, path in self._send.items()},
            {f"--recv-{role}": path for role, path in self._recv.items()} | other_outputs,
        )

    def sends_any(self) -> bool:
        return any(self._send.values()) or bool(self.tunnels)

    def open_inputs(self, stack: ExitStack, packet_bytes: int) -> None:
        for role, path in self._send.items():
            if path:
                kind = FileTraffic if path.is_file() else PipeTraffic
                self.traffic[role] = kind(stack.enter_context(open_input(path)), packet_bytes)

    def open_outputs(self, stack: ExitStack) -> None:
        """Call last, so that a refused run has emptied no file."""
        stack.enter_context(_naming_a_closed_pipe())
        for role, path in self._recv.items():
            if path:
                self.traffic[role].joiner.output = stack.enter_context(open_output(path))

    def close(self) -> Report:
        """For each flow with a file, its size and the first and last byte of each gap."""
        return {
            role: {
                "send": str(self._send[role]),
                "recv": self._recv[role] and str(self._recv[role]),
                **flow.outcome(),
            }
            for role, flow in self.traffic.items()
        }


@contextmanager
def _naming_a_closed_pipe() -> Iterator[None]:
    """Click would end without a word."""
    try:
        yield
    except BrokenPipeError:
        raise RuntimeError("the file was not all written: its reader has closed the pipe") from None


def report_gaps(files: Report) -> bool:
    """Names each file's gaps on stderr. True if there are any."""
    damaged = {role: file for role, file in files.items() if file["gaps"]}
    for role, file in damaged.items():
        click.echo(f"wnc: {_describe_gaps(role, file)}", err=True)
    unfinished = {role: file for role, file in files.items() if file.get("cut_short")}
    for role, file in unfinished.items():
        problem = f"{role.upper()}'s pipe is cut short: its end did not arrive"
        click.echo(f"wnc: {problem}, after {file['bytes']} bytes", err=True)
    return bool(damaged or unfinished)


def _describe_gaps(role: str, file: Report) -> str:
    gaps = file["gaps"]
    missing = sum(last - first + 1 for first, last in gaps)
    ranges = ", ".join(f"{first}-{last}" for first, last in gaps[:_GAPS_SHOWN])
    if len(gaps) > _GAPS_SHOWN:
        ranges += f" and {len(gaps) - _GAPS_SHOWN} more, which --json lists"
    return (
        f"{role.upper()}'s file {file.get('send') or file['recv']} arrived with gaps: "
        f"{missing} of {file['bytes']} bytes are missing, at {ranges}"
    )


def check_outputs(inputs: dict[str, Path | None], outputs: dict[str, Path | None]) -> None:
    named = [(flag, path) for flag, path in (inputs | outputs).items() if path]
    for (first_flag, first), (second_flag, second) in combinations(named, 2):
        if second_flag in outputs and same_file(first, second):
            raise ValueError(f"{first_flag} and {second_flag} are the same file, {second}")
    for flag, path in named:
        if flag in outputs and not can_write(path):
            raise ValueError(f"{flag}: cannot write {path}")
