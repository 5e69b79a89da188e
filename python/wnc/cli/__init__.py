# SPDX-License-Identifier: GPL-3.0-or-later
"""The `wnc` command."""

import io
import os
import sys

import click

from ..installation import __version__
from ..schemes.catalogue import folder_modules
from ..schemes.python.guard import WATCHDOG
from .bench import bench
from .calibrate import calibrate
from .doctor import doctor
from .grc import grc
from .loopback import loopback
from .node import node, virtual
from .options import Commands
from .replay import replay
from .reproduce import reproduce
from .simulate import simulate
from .sweep import sweep
from .testbed import testbed
from .theory import theory


@click.group(
    cls=Commands,
    commands=[
        loopback,
        simulate,
        theory,
        sweep,
        reproduce,
        testbed,
        node,
        virtual,
        replay,
        doctor,
        grc,
        bench,
        calibrate,
        # A scheme's folder may bring its own.
        *(command for module in folder_modules("commands") for command in module.COMMANDS),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    invoke_without_command=True,
)
@click.version_option(__version__, message="%(prog)s %(version)s")
@click.pass_context
def wnc(context: click.Context) -> None:
    """Wireless network coding on GNU Radio."""
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


def main() -> None:
    """Exits 0 when done, 1 if the run failed and 2 for bad arguments, with a one-line error."""
    # GNU Radio would put the blocks' warnings among the results.
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name need not be text in this locale. Python does the same for stderr.
        sys.stdout.reconfigure(errors="backslashreplace")
    WATCHDOG.on_stuck = _abandon
    try:
        sys.exit(wnc.main(prog_name="wnc", standalone_mode=False))
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        _fail("interrupted", 130)
    except (OSError, RuntimeError) as error:
        _fail(str(error), 1)


def _abandon(message: str) -> None:
    """A thread that waits for ever would keep any orderly end waiting too."""
    click.echo(f"wnc: {message}", err=True)
    os._exit(1)


def _fail(message: str, code: int) -> None:
    click.echo(f"wnc: {' '.join(message.splitlines())}", err=True)
    sys.exit(code)
