# SPDX-License-Identifier: GPL-3.0-or-later
"""`python checked_uhd.py PORT CALLS PROGRAM ARGS...` is `wnc virtual`, but it first holds each call
to a UHD block against the installed gr-uhd's signatures. It lists the calls in the file CALLS."""

import ast
import numbers
import os
import re
import sys
from inspect import Parameter, Signature

import pmt
from gnuradio import uhd
from gnuradio.wnc.cli import main
from gnuradio.wnc.testbed.virtual import control, sink, source

REAL = {"usrp_sink": uhd.usrp_sink, "usrp_source": uhd.usrp_source}
PLAIN_TYPES = {"float": numbers.Real, "int": numbers.Integral, "str": str, "bool": bool}


def overloads(block, method):
    """Those that pybind11 lists in the real method's docstring, with the types' names."""
    text = getattr(getattr(REAL[block], method, None), "__doc__", None) or ""
    for arguments in re.findall(rf"^(?:\d+\. )?{method}\((.*)\) ->", text, re.MULTILINE):
        parsed = ast.parse(f"def f({re.sub('<[^>]*>', 'None', arguments)}): ...").body[0].args
        required = len(parsed.args) - len(parsed.defaults)
        yield Signature(
            Parameter(
                each.arg,
                Parameter.POSITIONAL_OR_KEYWORD,
                default=Parameter.empty if n < required else None,
                annotation=ast.unparse(each.annotation).rpartition(".")[2],
            )
            for n, each in enumerate(parsed.args)
            if n > 0
        )


def fits(block, method, *arguments, **keywords):
    def has_type(value, name):
        return isinstance(value, PLAIN_TYPES.get(name) or getattr(uhd, name, pmt.pmt_base))

    for signature in overloads(block, method):
        try:
            bound = signature.bind(*arguments, **keywords).arguments
        except TypeError:
            continue
        if all(has_type(bound[name], signature.parameters[name].annotation) for name in bound):
            return True
    return False


def uhd_methods(virtual):
    """What a virtual block has beyond any GNU Radio block."""
    own = {**vars(control.UsrpControl), **vars(virtual)}
    public = {name for name, value in own.items() if callable(value) and name[0] != "_"}
    return sorted(public - {"start", "stop", "work"} | {"__init__"})


def check_calls(virtual, calls):
    def checked(method, original):
        def call(self, *arguments, **keywords):
            verdict = "ok" if fits(virtual.__name__, method, *arguments, **keywords) else "WRONG"
            if verdict != "ok" or (virtual, method) not in seen:
                seen.add((virtual, method))
                os.write(calls, f"{verdict} {virtual.__name__}.{method}\n".encode())
            return original(self, *arguments, **keywords)

        return call

    seen = set()
    for method in uhd_methods(virtual):
        setattr(virtual, method, checked(method, getattr(virtual, method)))


if __name__ == "__main__":
    port, calls_path, *program = sys.argv[1:]
    descriptor = os.open(calls_path, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    for block_class in (sink.usrp_sink, source.usrp_source):
        check_calls(block_class, descriptor)
    sys.argv[1:] = ["virtual", "--port", port, *program]
    main()
