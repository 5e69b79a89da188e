# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's scheme, for blocks."""

import os
import warnings
from dataclasses import replace
from typing import Any

from ..arguments import check_type
from ..schemes import catalogue
from .settings import MODE_OPTIONS, Mode

#: What a block takes as its scheme: a name, a file, or what load_scheme returns.
GivenScheme = str | os.PathLike[str] | Mode


def load_scheme(scheme: str | os.PathLike[str] | type, **options: Any) -> Mode:
    """A scheme with its options, for the nodes' `scheme` and a terminal's `book`.

    `scheme` is a .yaml or .py file, a name, or a subclass of Scheme or ChannelCode. The options
    are those of the command line. Raises ValueError, with the file and line of what is wrong.
    """
    check_type("scheme", scheme, str, os.PathLike, type)
    if isinstance(scheme, type):
        key = catalogue.adopt_class(scheme)
    elif catalogue.is_file(key := catalogue.scheme_key(os.fspath(scheme))):
        catalogue.read_scheme(key)
    mode = parsed_mode(key, options)
    for warning in mode.warnings(options):
        warnings.warn(warning, stacklevel=2)
    return mode


def parsed_mode(scheme: str, options: dict[str, Any]) -> Mode:
    """From values that may be text, or out of range."""
    own = catalogue.built_in_options() | catalogue.find_scheme(scheme)._own_options()
    values = dict(options)
    for name, declared in (MODE_OPTIONS | own).items():
        try:
            if values.get(name) is not None:
                values[name] = declared._parse(values[name])
            else:
                values.pop(name, None)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return Mode(**values | {"scheme": scheme})


def as_mode(scheme: GivenScheme) -> Mode:
    check_type("scheme", scheme, str, os.PathLike, Mode)
    return scheme if isinstance(scheme, Mode) else Mode(scheme=os.fspath(scheme))


def is_core_name(scheme: GivenScheme) -> bool:
    """Whether it is for the core to find, or to refuse."""
    if not isinstance(scheme, str):
        return False
    if scheme in catalogue.built_in():
        return catalogue.built_in()[scheme]._in_core
    return not catalogue.is_file(scheme) and scheme not in catalogue.names()


def with_block_settings(mode: Mode, **settings: Any) -> Mode:
    """Those of a block's arguments that are not at their defaults override the scheme's."""
    given = {name: value for name, value in settings.items() if value != MODE_OPTIONS[name].default}
    if given.keys() & {"rate_b", "rate_s"}:
        # A scheme may adapt only because it was given no rate.
        given.setdefault("adapt", None)
    return (
        replace(mode, **given)
        if any(getattr(mode, name) != given[name] for name in given)
        else mode
    )
