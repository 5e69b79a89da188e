# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that a run reads and writes."""

from contextlib import ExitStack
from itertools import combinations
from pathlib import Path
from typing import Any

import click

from ..experiments.scenario import Report
from ..nodes.files import can_write, same_file
from ..nodes.traffic import FileTraffic
from ..testbed.settings import FLOWS
from .options import Command

_GAPS_SHOWN = 20


def receive_options(command: Command) -> Command:
    for role in reversed(FLOWS):
        command = click.option(
            f"--recv-{role}",
            type=click.Path(dir_okay=False, readable=False, path_type=Path),
            help=f"Where {role.upper()}'s file is written on arrival.",
        )(command)
    return command


def file_options(command: Command) -> Command:
    command = receive_options(command)
    for role in reversed(FLOWS):
        command = click.option(
            f"--send-{role}",
            type=click.Path(exists=True, dir_okay=False, path_type=Path),
            help=f"A file for {role.upper()} to send.",
        )(command)
    return command


class Transfers:
    """The --send and --recv options, which it takes out of `options`."""

    def __init__(self, options: dict[str, Any], other_outputs: dict[str, Path | None]) -> None:
        self._send = {role: options.pop(f"send_{role}") for role in FLOWS}
        self._recv = {role: options.pop(f"recv_{role}") for role in FLOWS}
        self.traffic: dict[str, FileTraffic] = {}
        for role, path in self._send.items():
            if self._recv[role] and not path:
                raise ValueError(f"--recv-{role} needs --send-{role}")
            if path and not path.is_file():
                raise ValueError(f"--send-{role}: {path} is not a regular file")
        check_outputs(
            {f"--send-{role}": path for role, path in self._send.items()},
            {f"--recv-{role}": path for role, path in self._recv.items()} | other_outputs,
        )

    def sends_any(self) -> bool:
        return any(self._send.values())

    def open_inputs(self, stack: ExitStack, packet_bytes: int) -> None:
        for role, path in self._send.items():
            if path:
                self.traffic[role] = FileTraffic(stack.enter_context(path.open("rb")), packet_bytes)

    def open_outputs(self, stack: ExitStack) -> None:
        """Call last, so that a refused run has emptied no file."""
        for role, path in self._recv.items():
            if path:
                self.traffic[role].joiner.output = stack.enter_context(path.open("wb"))

    def close(self) -> Report:
        """For each flow with a file, its size and the first and last byte of each gap."""
        return {
            role: {
                "send": str(self._send[role]),
                "recv": self._recv[role] and str(self._recv[role]),
                "bytes": flow.joiner.identity.size,
                "gaps": flow.joiner.finish(),
            }
            for role, flow in self.traffic.items()
        }


def report_gaps(files: Report) -> bool:
    """Names each file's gaps on stderr. True if there are any."""
    damaged = {role: file for role, file in files.items() if file["gaps"]}
    for role, file in damaged.items():
        click.echo(f"wnc: {_describe_gaps(role, file)}", err=True)
    return bool(damaged)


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
