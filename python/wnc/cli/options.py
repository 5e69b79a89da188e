# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands' options, from their declarations."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from ..nodes.settings import MODE_OPTIONS, Mode
from ..options import Number, Option, ParsedOption, Parser, flag, rate, switch
from ..schemes.catalogue import built_in_options, find_scheme
from ..spelling import suggestion
from ..testbed.file import load_testbed

Command = TypeVar("Command", bound=Callable[..., Any])
_Mode = TypeVar("_Mode", bound=Mode)

_OWN_OPTIONS, _OWN_PARAMETERS = "wnc.own_options", "wnc.own_parameters"


class Parsed(click.ParamType):  # type: ignore[type-arg]  # generic only in newer Click
    """An option's type, from the parser that the testbed file uses too."""

    def __init__(self, parser: Parser) -> None:
        is_whole = isinstance(parser, Number) and parser.whole
        numeric = "integer" if is_whole else "number" if isinstance(parser, Number) else "text"
        self.name = "rate" if parser is rate else numeric
        self._parser = parser

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parser(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Commands(click.Group):
    """A group that says which of its commands a mistyped one is close to."""

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands and not (args[0].startswith("-") or ctx.resilient_parsing):
            hint = suggestion(args[0], self.commands) or f"; choose of {', '.join(self.commands)}"
            raise click.UsageError(f"No such command {args[0]!r}{hint}")
        return super().resolve_command(ctx, args)


class _Declared(click.Option):
    """Its help is made when it is shown, since the list of schemes depends on the environment."""

    def __init__(self, declared: Option) -> None:
        parser, default = declared._parser, declared.default
        is_switch = parser is switch
        super().__init__(
            [flag(declared.name)],
            type=Parsed(parser),
            default=("on" if default else "off") if is_switch else default,
            metavar="on|off" if is_switch else "NAME" if hasattr(parser, "choices") else None,
            show_default=default is not None,
        )
        self._declared = declared

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = self._declared._described()
        return super().get_help_record(ctx)


def scenario_options(options: Mapping[str, Option]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        # Click keeps a function's options in the order in which decorators add them.
        added = [_Declared(each) for each in reversed([*options.values()])]
        vars(command).setdefault("__click_params__", []).extend(added)
        return command

    return decorate


class SchemeCommand(click.Command):
    """A command that also takes the options of the users' schemes that it is to run."""

    def option_for(self, declared: Option) -> click.Parameter:
        return _Declared(declared)

    def schemes_in(self, value: str) -> list[str]:
        return [value]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = _values_of("--scheme", args)
        for config in [] if named else _values_of("--config", args):
            # The command itself says what is wrong with the file.
            with suppress(OSError, ValueError):
                named.append(load_testbed(config).mode.scheme)
        taken = {name for each in self.params for name in (each.name, *each.opts)}
        own: dict[str, Option] = {}
        for name in (each for value in named for each in self.schemes_in(value)):
            try:
                scheme = find_scheme(name)
            except ValueError as error:
                raise click.BadParameter(str(error), param_hint="'--scheme'") from error
            for each in scheme._own_options().values() if scheme._source else ():
                if each is not built_in_options().get(each.name):
                    if taken & {each.name, flag(each.name)}:
                        raise click.UsageError(
                            f"{name}: {flag(each.name)} is taken; rename that option"
                        )
                    own.setdefault(each.name, each)
        ctx.meta[_OWN_OPTIONS] = own
        ctx.meta[_OWN_PARAMETERS] = [self.option_for(each) for each in own.values()]
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *ctx.meta.get(_OWN_PARAMETERS, ())]


def _values_of(option: str, args: list[str]) -> list[str]:
    values = [value for word, value in pairwise(args) if word == option]
    return values + [word.partition("=")[2] for word in args if word.startswith(f"{option}=")]


def own_options() -> dict[str, Option]:
    """Those that the running SchemeCommand has gained."""
    return dict(click.get_current_context().meta.get(_OWN_OPTIONS, {}))


def is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def only_given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if is_given(name)}


def overridden(mode: _Mode, given: Mapping[str, Any], *, quietly: bool = False) -> _Mode:
    """With the command line's options. It warns of those that the scheme ignores."""
    # Another scheme brings its own network.
    changed = replace(mode, **({"network": None} if "scheme" in given else {}) | dict(given))
    warn(() if quietly else changed.warnings(given, flag))
    return changed


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        click.echo(f"wnc: warning: {text}", err=True)


def _check_plot(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    suffixes = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
    if path and path.suffix.lower() not in suffixes:
        raise click.BadParameter(f"{path} must end in one of {', '.join(suffixes)}")
    return path


def scheme_option(help: str) -> Callable[[Command], Command]:
    """For a command whose scheme comes from a file unless this is given."""
    parser = MODE_OPTIONS["scheme"]._parser
    return scenario_options({"scheme": ParsedOption("scheme", None, parser, help)})


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plot_option = click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_check_plot,
    help="Draw what each node sees: a PNG, PDF, SVG or JPEG file.",
)
record_option = click.option(
    "--record",
    type=click.Path(file_okay=False, path_type=Path),
    help="Record what each node hears in this directory, as SigMF: 8 bytes a sample.",
)
config_option = partial(
    click.option, "--config", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)


@contextmanager
def bad_arguments() -> Iterator[None]:
    """While a run is set up, a refused value or file is the user's to fix."""
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from error
    except OSError as error:
        raise click.UsageError(f"{error.filename}: {error.strerror}") from error
