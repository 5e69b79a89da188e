# SPDX-License-Identifier: GPL-3.0-or-later
"""What `wnc testbed` shows while it runs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

import click

from ..experiments.scenario import ENDLESS_ROUNDS
from ..experiments.testbed import VirtualTestbed
from ..testbed.figures import FigureReader
from ..testbed.screen import Screen

#: Twice as often as the nodes report, so that none of their reports is missed.
_DRAW_SECONDS = 0.25


@contextmanager
def following(run: VirtualTestbed) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the rounds sent. Off a terminal, only warnings are printed."""
    screen, reader, due = Screen(sys.stderr), FigureReader(run.scenario, run.network), 0.0
    say = screen.print if screen.usable else partial(click.echo, err=True)
    is_open = run.scenario.awaited or run.scenario.rounds == ENDLESS_ROUNDS
    total = "" if is_open else f" of {run.scenario.rounds:,}"
    run.on_warning = lambda event: say(f"{event['node']}: {event['message']}")

    def draw(rounds: int) -> None:
        nonlocal due
        if not screen.usable or time.monotonic() < due:
            return
        due = time.monotonic() + _DRAW_SECONDS
        nodes = run.processes()
        screen.draw(
            f"Round {rounds:,}{total}",
            reader.read({name: node.stats for name, node in nodes.items()}),
            [f"{name}: {text}" for name, node in nodes.items() for text in node.warnings],
        )

    with closing(screen):
        yield draw
