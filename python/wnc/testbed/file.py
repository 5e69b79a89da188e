# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes testbed files."""

import difflib
import json
import os
import re
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from ..arguments import check_choice, check_type
from ..nodes.settings import MODE_OPTIONS, Mode
from ..options import Parser
from ..schemes.catalogue import absolute_name, find_scheme
from ..yaml_text import compose, dump, has_undecoded, read_text
from .checks import check_consistent, check_ready
from .examples import EXAMPLE_OSCILLATOR_PPM, network_text
from .parsers import FILE_PARSERS, LISTS, place_text
from .settings import (
    ALL_NODES,
    SEPARATE,
    SEPARATE_SOURCES,
    TERMINALS,
    Endpoint,
    Origin,
    SourceSite,
    Testbed,
)

DEFAULT_FILE = Path(__file__).with_name("default.yaml")

_MAX_BYTES = 1 << 18
_MODE_SECTION = re.compile(r"(^#.*\n)*^mode:\n( .*\n)*\n?", re.MULTILINE)
_NULL = "tag:yaml.org,2002:null"


def example_text(scheme: str, network: str | None = None, **settings: Any) -> str:
    """A commented file to start from: the network's radios, and the scheme's `mode`."""
    mode = Mode(scheme=scheme, network=network, **settings)
    definition = mode.definition
    radios = network_text(mode.topology)
    if mode == Mode():
        return radios
    if definition._example and not (definition._source or settings):
        section = definition._example.read_text()
    else:
        declared = MODE_OPTIONS | mode.scheme_options()
        values = mode.values() | {"network": mode.topology.name}
        if definition._source and Path(scheme).is_relative_to(Path.cwd()):
            # Saved here, the two files can then move to another computer together.
            values["scheme"] = str(Path(scheme).relative_to(Path.cwd()))
        ignored = mode.ignored(values)
        section = "mode:\n"
        for name in (name for name in values if name not in ignored):
            value = (
                "" if values[name] is None else f" {json.dumps(values[name], ensure_ascii=False)}"
            )
            section += f"  # {' '.join(declared[name].help.split())}\n  {name}:{value}\n"
    return f"{_MODE_SECTION.sub('', radios)}\n{section}"


def load_testbed(path: str | os.PathLike[str], node: str | None = None) -> Testbed:
    """Reads a testbed file. With `node`, such as "relay", it must say all that this node needs.

    Raises ValueError with the line of what is wrong.
    """
    check_type("path", path, str, os.PathLike)
    if node is not None:
        check_choice("node", node, ALL_NODES)
    testbed = _Reader(Path(path)).read()
    check_consistent(testbed)
    if node:
        check_ready(testbed, node)
    return testbed


def preview_testbed(path: str) -> Testbed:
    """For Companion's display, which needs numbers even before there is a file: 0 stands in."""
    try:
        testbed = load_testbed(path)
    except (OSError, ValueError):
        testbed = load_testbed(DEFAULT_FILE)
    return with_transmit_defaults(testbed, 0.0)


def with_transmit_defaults(testbed: Testbed, frequency: float) -> Testbed:
    """Fills in a missing frequency and gains. Not for real radios."""
    source = testbed.source
    sites = {node: getattr(testbed, node) for node in ("relay", *TERMINALS, *SEPARATE_SOURCES)}
    return replace(
        testbed,
        radio=replace(testbed.radio, frequency=testbed.radio.frequency or frequency),
        source=replace(source, tx_gain_a=source.tx_gain_a or 0, tx_gain_b=source.tx_gain_b or 0),
        **{node: replace(site, tx_gain=site.tx_gain or 0) for node, site in sites.items()},
    )


def without_common_clock(testbed: Testbed) -> Testbed:
    """Each source on a radio of its own, and each radio on its own oscillator and time."""
    testbed = replace(testbed, sources=SEPARATE)
    sites: dict[str, Any] = {
        node: replace(testbed.site(node), clock_source=("internal",), time_source=("none",))
        for node in ALL_NODES
        if node != "source"
    }
    ppm = testbed.virtual.oscillator_ppm or EXAMPLE_OSCILLATOR_PPM
    return replace(testbed, virtual=replace(testbed.virtual, oscillator_ppm=ppm), **sites)


def with_one_board(source: SourceSite) -> SourceSite:
    return replace(source, clock_source=source.clock_source[:1], time_source=source.time_source[:1])


def save_testbed(testbed: Testbed, path: Path) -> None:
    path.write_text(dump(plain_settings(testbed)))


def plain_settings(value: Any) -> Any:
    """Settings, or a part of them, as YAML and JSON take them."""
    if is_dataclass(value):
        return {key: plain_settings(getattr(value, key)) for key in _keys(value)}
    if isinstance(value, Path | Endpoint):
        return place_text(value)
    return list(value) if isinstance(value, tuple) else value


def _keys(section: Any) -> list[str]:
    if isinstance(section, Mode):
        return list(section.values())
    return [field.name for field in fields(section) if field.name != "origin"]


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: dict[str, int] = {}
        self._parsers: dict[str, Parser] = {}
        self._origin = Origin(str(path), self._lines)

    def read(self) -> Testbed:
        root = compose(self._path, read_text(self._path, _MAX_BYTES))
        if root is None:
            raise ValueError(
                f"{self._path} is empty; `wnc testbed --show-config` prints one to start from"
            )
        if not isinstance(root, yaml.MappingNode):
            line = root.start_mark.line + 1
            raise ValueError(f"{self._path}, line {line}: expected sections such as radio:")
        # A later version's keys would only hide the real problem.
        root.value.sort(key=lambda entry: entry[0].value != "version")
        testbed: Testbed = self._section(Testbed(origin=self._origin), root, "")
        return testbed

    def _section(self, defaults: Any, node: yaml.Node, prefix: str) -> Any:
        if not isinstance(node, yaml.MappingNode):
            example = _keys(defaults)[0]
            raise self._origin.refuse(prefix[:-1], f"expected indented keys such as {example}:")
        given = {}
        keys = _keys(defaults)
        if isinstance(defaults, Mode):
            keys = list(dict.fromkeys([*keys, *self._learn_options(defaults, node, prefix)]))
        for key_node, value in node.value:
            name = self._claim(key_node, keys, prefix)
            if value.tag == _NULL or value.value == "":
                continue
            default = getattr(defaults, name, None)
            if is_dataclass(default):
                given[name] = self._section(default, value, f"{name}.")
            elif name in LISTS and not isinstance(defaults, Mode):
                items = value.value if isinstance(value, yaml.SequenceNode) else [value]
                given[name] = tuple(self._value(prefix, name, item) for item in items)
            else:
                given[name] = self._value(prefix, name, value)
        try:
            return replace(defaults, **given)
        except ValueError as error:
            # A mode's error starts with the key at fault, if there is one.
            blamed = next((name for name in given if str(error).startswith(name)), None)
            raise self._origin.refuse(
                prefix + blamed if blamed else prefix[:-1], str(error)
            ) from None

    def _learn_options(self, defaults: Mode, node: yaml.MappingNode, prefix: str) -> list[str]:
        """A mode's keys depend on its scheme."""
        options = defaults.scheme_options()
        for key_node, value in node.value:
            if key_node.value == "scheme" and value.tag != _NULL and value.value != "":
                self._lines[f"{prefix}scheme"] = key_node.start_mark.line + 1
                name = self._value(prefix, "scheme", value)
                try:
                    options |= find_scheme(name)._own_options()
                except ValueError as error:
                    raise self._origin.refuse(f"{prefix}scheme", str(error)) from None
                del self._lines[f"{prefix}scheme"]
        self._parsers |= {prefix + name: each._parser for name, each in options.items()}
        return list(options)

    def _claim(self, key_node: yaml.Node, keys: list[str], prefix: str) -> str:
        name = key_node.value if isinstance(key_node, yaml.ScalarNode) else "?"
        key, earlier = prefix + name, self._lines.get(prefix + name)
        self._lines[key] = key_node.start_mark.line + 1
        if name not in keys:
            raise self._origin.refuse(key, f"no such key; {_suggest(name, keys)}")
        if earlier:
            raise self._origin.refuse(key, f"line {earlier} has set this already")
        return str(name)

    def _value(self, prefix: str, name: str, node: yaml.Node) -> Any:
        try:
            if not isinstance(node, yaml.ScalarNode):
                raise ValueError("expected one value")
            if has_undecoded(node):
                raise ValueError("this has letters in an unknown code page; save the file as UTF-8")
            value = (self._parsers.get(prefix + name) or FILE_PARSERS[name])(node.value)
            # An escape such as "\ud800" makes text that neither UHD nor the file system can take.
            node.value.encode(errors="surrogateescape" if isinstance(value, Path) else "strict")
        except UnicodeEncodeError:
            raise self._origin.refuse(
                prefix + name, "this has an escape that is no letter"
            ) from None
        except ValueError as error:
            raise self._origin.refuse(prefix + name, str(error)) from None
        if isinstance(value, Path):
            path = self._path.parent / value
            if not os.path.lexists(path):
                path = self._path.parent / os.path.expanduser(value)
            return absolute_name(path) if name == "scheme" else path
        return value


def _suggest(name: str, keys: list[str]) -> str:
    homes = [key for key in _keys(Testbed()) if name in _keys_within(getattr(Testbed(), key))]
    if close := difflib.get_close_matches(name.lower(), keys, 1, 0.75 if homes else 0.6):
        return f"did you mean {close[0]}?"
    if homes:
        return f"it belongs under {' or '.join(homes)}"
    return f"the keys here are {', '.join(keys)}"


def _keys_within(value: Any) -> list[str]:
    return _keys(value) if is_dataclass(value) else []
