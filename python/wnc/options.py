# SPDX-License-Identifier: GPL-3.0-or-later
"""An option is declared once. The command line, testbed files, sweeps and blocks all read that."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from .arguments import check_type
from .spelling import suggestion

#: Raises ValueError, with a message that quotes the text.
Parser = Callable[[str], Any]

#: A range that reaches this far says nothing to a user.
_UNLIMITED = 1e7


@dataclass(frozen=True)
class Number:
    """A number in a closed range. A whole one may still be written like 1e5."""

    low: float
    high: float
    whole: bool = False

    def __call__(self, text: str) -> float:
        try:
            number = int(text) if text.isdecimal() else float(text)
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and number % 1):
            kind = "a whole number" if self.whole else "a number"
            raise ValueError(f"{text!r} is not {kind} from {self.low:g} to {self.high:g}")
        return int(number) if self.whole else float(number)


def whole(low: float, high: float) -> Number:
    return Number(low, high, whole=True)


def rate(text: str) -> float:
    """A code rate such as 0.6 or 2/3. Which ones work is for the mode to say."""
    try:
        top, slash, bottom = text.partition("/")
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{text!r} is not a rate such as 0.6 or 2/3") from None


def switch(text: str) -> bool:
    if text.lower() in ("on", "true", "yes", "1"):
        return True
    if text.lower() in ("off", "false", "no", "0"):
        return False
    raise ValueError(f"{text!r} is neither on nor off")


@dataclass(frozen=True)
class OneOf:
    choices: tuple[str, ...]
    #: Whether "off" is allowed too, and gives None.
    optional: bool = False

    def __call__(self, text: str) -> str | None:
        if self.optional and text.lower() in ("off", "none"):
            return None
        if text.lower() not in self.choices:
            hint = suggestion(text, self.choices)
            raise ValueError(f"{text!r} is not one of {', '.join(self.choices)}{hint}")
        return text.lower()


@dataclass(frozen=True)
class SwitchOrAuto(OneOf):
    """It takes a switch's other words too, since YAML writers turn on into true."""

    choices: tuple[str, ...] = ("on", "off", "auto")

    def __call__(self, text: str) -> str | None:
        try:
            return "on" if switch(text) else "off"
        except ValueError:
            return super().__call__(text)


class Option:
    """A setting of a scheme, such as `Option("repeats", 3, "Copies of each bit.", low=1, high=9)`.

    It has the type of its default: a whole number, a number, a switch, or one of `choices`.
    """

    def __init__(
        self,
        name: str,
        default: Any,
        help: str,
        *,
        low: float = -1e18,
        high: float = 1e18,
        choices: Sequence[str] = (),
        unit: str = "",
    ) -> None:
        for argument, text in (("name", name), ("help", help), ("unit", unit)):
            check_type(argument, text, str)
        for argument, number in (("low", low), ("high", high)):
            check_type(argument, number, float)
        check_type("default", default, bool, float, str)
        check_type("choices", choices, tuple, list)
        if choices and not all(isinstance(each, str) for each in (*choices, default)):
            raise TypeError(f"choices and their default must be texts, not {choices!r}")
        if not re.fullmatch("[a-z][a-z0-9_]*", name):
            raise ValueError(f"an option's name is in lower case, with underscores, not {name!r}")
        self.name, self.default, self.help, self.unit = name, default, help, unit
        self._parser = _parser_for(default, low, high, choices)
        try:
            self.default = self._parse(default)
        except ValueError as error:
            raise ValueError(f"the default of {name}: {error}") from None

    #: What a default of None means, for the help.
    _unset = ""
    #: Whether a scheme that does not read it refuses it, because it would change the whole run.
    _exclusive = False

    def _parse(self, value: Any) -> Any:
        return self._parser(str(value))

    def _described(self) -> str:
        """The help, with the unit and the range or the choices."""
        parser, unit = self._parser, f" {self.unit}" if self.unit else ""
        if isinstance(parser, Number) and max(-parser.low, parser.high) < _UNLIMITED:
            allowed = f"From {parser.low:g} to {parser.high:g}{unit}."
        elif choices := getattr(parser, "choices", ()):
            allowed = f"One of {', '.join(choices)}."
        else:
            allowed = f"In{unit}." if unit else ""
        unset = f"[default: {self._unset}]" if self._unset else ""
        return " ".join(filter(None, (self.help, allowed, unset)))


class ParsedOption(Option):
    """One of our own, which may read any form of text and need not have a default."""

    def __init__(
        self,
        name: str,
        default: Any,
        parser: Parser,
        help: str,
        *,
        unit: str = "",
        unset: str = "",
        exclusive: bool = False,
    ) -> None:
        self.name, self.default, self.help, self.unit = name, default, help, unit
        self._parser, self._unset, self._exclusive = parser, unset, exclusive


def _parser_for(default: Any, low: float, high: float, choices: Sequence[str]) -> Parser:
    if isinstance(default, str):
        return OneOf(tuple(str(each).lower() for each in choices)) if choices else str
    return switch if isinstance(default, bool) else Number(low, high, isinstance(default, int))


_Value = TypeVar("_Value")


def option(default: _Value, parser: Parser, help: str, unit: str = "", unset: str = "") -> _Value:
    """A field of a dataclass that is an option too."""
    declared = {"parser": parser, "help": help, "unit": unit, "unset": unset}
    return field(default=default, metadata=declared)


def options_of(settings: Any) -> dict[str, Option]:
    """Those among a dataclass's fields."""
    return by_name(
        ParsedOption(each.name, each.default, **each.metadata)
        for each in fields(settings)
        if each.metadata
    )


def by_name(options: Iterable[Option]) -> dict[str, Option]:
    return {each.name: each for each in options}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
