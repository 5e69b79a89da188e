# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface, a fact per line. As a program, it appends new ones to interface.txt."""

import inspect
import re
from pathlib import Path

import click
import yaml
from gnuradio import gr, wnc
from gnuradio.wnc import cli
from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from gnuradio.wnc.testbed.file import plain_settings
from gnuradio.wnc.testbed.settings import Testbed

RECORD = Path(__file__).with_name("interface.txt")
BLOCKS = Path(__file__).parents[2] / "grc"
SCENARIOS = [
    {},
    {"adapt": "uncoded"},
    {"scheme": "two-way"},
    {"scheme": "nested", "rate_b": 0.5},
    {"scheme": "analog"},
]


def facts():
    found = {*python_facts("wnc", wnc), *companion_facts(), *command_facts(), *report_facts()}
    found |= set(
        member_facts("book", type(wnc.map_book("xor")), ["bits", "signal_symbols", "choose"])
    )
    found |= set(member_facts("testbed", Testbed, ["destination", "terminal", "memory"]))
    mode = type(Testbed().mode)
    found |= set(member_facts("testbed.mode", mode, ["book", "balance", "flow", "two_way_scheme"]))
    return found | {
        f"testbed file {key} = {value}" for key, value in flat(plain_settings(Testbed()))
    }


def python_facts(prefix, module):
    for name in module.__all__:
        thing, path = getattr(module, name), f"{prefix}.{name}"
        yield path
        if inspect.ismodule(thing):
            yield from python_facts(path, thing)
        elif callable(thing):
            yield from argument_facts(path, thing)
        if inspect.isclass(thing):
            ours = [base for base in thing.__mro__ if base.__module__.startswith("gnuradio.wnc")]
            names = {name for base in ours for name in vars(base) if name[0] != "_"}
            yield from member_facts(path, thing, names - {*dir(gr.block), "work"})


def member_facts(path, kind, names):
    for name in names:
        member = getattr(kind, name)
        yield f"{path}.{name}"
        if callable(member):
            yield from argument_facts(f"{path}.{name}", member)


def argument_facts(path, function):
    """Each argument's name, its default, and its place unless it needs its keyword."""
    by_keyword = False
    for place, (name, default) in enumerate(arguments(function)):
        by_keyword |= name == "*"
        if name != "*":
            where = "by keyword" if by_keyword else f"at {place}"
            yield f"{path}({name}) {where}" + (f" = {default}" if default else "")


def arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        yield from compiled_arguments(function.__init__ if inspect.isclass(function) else function)
        return
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY:
            yield "*", ""
        if each.name != "self":
            plain = isinstance(each.default, str | int | float | type(None))
            yield (
                each.name,
                "" if each.default is each.empty else repr(each.default) if plain else "...",
            )


def compiled_arguments(function):
    """pybind11 gives a signature only as text, whose types vary with its version."""
    text = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
    while re.search(r"\[[^][]*\]|\([^()]*\)", text):
        text = re.sub(r"\[[^][]*\]|\([^()]*\)", "...", text)
    for argument in filter(None, text.split(", ")):
        name = argument.partition(":")[0]
        if name != "self":
            yield name, argument.partition(" = ")[2]


def companion_facts():
    for path in BLOCKS.glob("*.block.yml"):
        block = yaml.safe_load(path.read_text())
        yield f"grc {block['id']}"
        for each in block.get("parameters", []):
            yield f"grc {block['id']} parameter {each['id']} = {each['default']}".rstrip()
            for option in each.get("options", []):
                yield f"grc {block['id']} parameter {each['id']} takes {option}"
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, [])):
                yield f"grc {block['id']} {side} {port.get('id') or (place, port['dtype'])}"


def command_facts():
    for name, command in cli.wnc.commands.items():
        yield f"command {name}"
        for each in command.params:
            if getattr(each, "hidden", False):
                continue
            flag = each.opts[0] if isinstance(each, click.Option) else each.name.upper()
            has_default = isinstance(each.default, str | int | float) and each.default is not False
            yield f"command {name} {flag}" + (f" = {each.default}" if has_default else "")
            parser = getattr(each.type, "_parser", each.type)
            for choice in getattr(parser, "choices", ()):
                yield f"command {name} {flag} takes {choice}"


def report_facts():
    for settings in SCENARIOS:
        scenario = Scenario(rounds=2, **settings)
        yield from (f"simulate reports {key}" for key in simulate(scenario))
        yield from (f"loopback reports {key}" for key, _ in flat(Loopback(scenario).run()))


def flat(settings, prefix=""):
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, repr(value)


if __name__ == "__main__":
    recorded = set(RECORD.read_text().splitlines()) if RECORD.exists() else set()
    RECORD.write_text("".join(f"{fact}\n" for fact in sorted(recorded | facts())))
