# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a scheme by its name or its file. A file's code runs only once a user has named it."""

import importlib
import os
import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .._native import DEFAULT_SCHEME
from ..options import Option
from ..spelling import printable, suggestion
from .scheme import Scheme, Source

#: Folders whose files can be named like the built-in schemes, by their stems.
PATH_VARIABLE = "WNC_SCHEME_PATH"
_DATA_SUFFIXES = (".yaml", ".yml")
_SUFFIXES = (*_DATA_SUFFIXES, ".py")

#: Users' schemes. A run reads its file once, so that an edit cannot change it halfway.
_loaded: dict[str, Scheme] = {}


def folder_modules(name: str) -> Iterator[ModuleType]:
    """The module of this name in each scheme's folder that has one, the default's first."""
    folders = pkgutil.iter_modules([str(Path(__file__).parent)])
    for folder in sorted(folders, key=lambda each: each.name != DEFAULT_SCHEME):
        module = f"{__package__}.{folder.name}.{name}"
        if folder.ispkg and find_spec(module):
            yield importlib.import_module(module)


@cache
def built_in() -> dict[str, Scheme]:
    """By name, the default first."""
    found = [each for module in folder_modules("scheme") for each in module.SCHEMES]
    found.sort(key=lambda scheme: (scheme.name != DEFAULT_SCHEME, scheme.networks[0]))
    return {scheme.name: scheme for scheme in found}


@cache
def built_in_options() -> dict[str, Option]:
    return {name: each for one in built_in().values() for name, each in one._own_options().items()}


def names() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*built_in(), *_on_path()]))


def _on_path() -> dict[str, Path]:
    folders = filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
    files = [file for folder in folders for file in sorted(Path(folder).glob("[!._]*"))]
    return {file.stem: file for file in reversed(files) if file.suffix.lower() in _SUFFIXES}


def is_file(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES)


def is_data(name: str) -> bool:
    """Whether loading this file runs no code."""
    return name.lower().endswith(_DATA_SUFFIXES)


def absolute_name(path: str | Path) -> str:
    """After a symbolic link, `..` leads somewhere else than abspath takes it to."""
    folder, name = os.path.split(path)
    climbs = os.pardir in Path(folder).parts
    return os.path.abspath(os.path.join(os.path.realpath(folder) if climbs else folder, name))


def scheme_key(text: str) -> str:
    """A built-in scheme's name, or the absolute path of a user's. It loads nothing."""
    if text in _loaded:
        return text
    if text.lower() in built_in():
        return text.lower()
    if is_file(text):
        if "\0" in text:
            raise ValueError("a file's name cannot hold a zero byte")
        return absolute_name(text if os.path.lexists(text) else os.path.expanduser(text))
    if text in _on_path():
        return os.path.abspath(_on_path()[text])
    # It must come first, since a folder's commands import it, and it lists them.
    importlib.import_module("..cli", __package__)
    for command in (each for module in folder_modules("commands") for each in module.COMMANDS):
        if command.name == text.lower():
            raise ValueError(f"the scheme {text!r} has a command of its own: wnc {command.name}")
    raise ValueError(
        f"the scheme {text!r} is not one of {', '.join(names())}, nor a .yaml or .py file"
        + suggestion(text, names())
    )


def find_scheme(name: str) -> Scheme:
    """Raises ValueError, with a user's file and line, for one that cannot be loaded."""
    key = scheme_key(name)
    return built_in().get(key) or _loaded.get(key) or read_scheme(key)


def read_scheme(path: str) -> Scheme:
    """Reads a user's file anew."""
    from .python.file import read_code
    from .table.file import read_table

    try:
        text = read_table(path) if is_data(path) else read_code(path)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    return adopt(Source(path, text))


def adopt(source: Source) -> Scheme:
    """Takes this text as that file's, on a computer that need not have the file."""
    from .python.file import parse_code
    from .table.file import parse_table

    known = _loaded.get(source.path)
    if known is None or known._source != source:
        scheme = parse_table(source) if is_data(source.path) else parse_code(source)
        scheme._source = source
        scheme.name = scheme.name or printable(Path(source.path).stem)
        _loaded[source.path] = scheme
    return _loaded[source.path]


def adopt_class(kind: type) -> str:
    """Makes a program's own class known, and returns its key."""
    from .python.file import scheme_of_class

    scheme = scheme_of_class(kind)
    scheme.name = scheme.name or kind.__name__
    key = f"{kind.__qualname__} at {id(kind):#x}"
    _loaded[key] = scheme
    return key


class SchemeParser:
    """The parser of the option `scheme`."""

    @property
    def choices(self) -> tuple[str, ...]:
        return names()

    def __call__(self, text: str) -> str:
        return scheme_key(text)
