# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs clang-tidy on C++ sources: tidy.py BUILD_DIRECTORY SOURCE...

Most of clang-tidy's time goes to the same headers in every file, so sources are joined end to end
and checked as one. Including them would not do, as some checks look only at the main file.
A group can only pass. If it fails, if only because two private names collide, it is split, and
what is reported always comes from a file checked alone.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CONFIG = Path(__file__).resolve().parents[1] / ".clang-tidy"

# Clang refuses the flags that only GCC has, and another compiler's precompiled headers.
DROPPED_FLAGS = re.compile(
    r" -(fcx-limited-range|fschedule-insns|fsched-pressure|mstringop-strategy=libcall)"
    r"| (-Xclang )?-include(-pch)? (-Xclang )?(\"[^\"]*cmake_pch[^\"]*\"|\S*cmake_pch\S*)"
    r"| -o \S+| -c .*$"
)

# Macros and diagnostic pragmas would reach the next file, and Highway's files include themselves.
STANDS_ALONE = re.compile(r"^\s*#\s*(define|undef|pragma \w+ diagnostic)|NOLINTBEGIN", re.M)

# These look for declarations that nothing uses, which another file's use would hide. They also
# run on each file that has such a declaration, at little more than the cost of parsing it.
UNUSED_CHECKS = "--checks=-*,misc-unused-using-decls,bugprone-forward-declaration-namespace"
MAY_BE_UNUSED = re.compile(r"^\s*(using (?!namespace)[^=;]+|(class|struct) \w+);", re.M)


def tidy(source: Path, flags: list[str], *options: str) -> str:
    """What clang-tidy objects to; nothing if the source passes."""
    command = ["clang-tidy", "--quiet", f"--config-file={CONFIG}", *options, source, "--", *flags]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return f"{run.stdout}{source}: clang-tidy ended with {run.returncode}\n" * bool(run.returncode)


def suspects(sources: list[Path], flags: list[str]) -> list[Path]:
    """The sources that fail when joined; all of them if the fault lies elsewhere."""
    lines = [(source, line) for source in sources for line in source.read_bytes().splitlines()]
    flags = [*flags, "-ferror-limit=0", *sorted({f"-iquote{s.parent}" for s in sources})]
    with tempfile.TemporaryDirectory() as directory:
        joined = Path(directory, "joined.cc")
        joined.write_bytes(b"".join(line + b"\n" for _, line in lines))
        # The quick checks come first, so that a collision costs little.
        findings = tidy(joined, flags, UNUSED_CHECKS) or tidy(joined, flags)
    if not findings:
        return []
    numbers = re.findall(r"joined\.cc:(\d+):\d+: error", findings)
    return sorted({lines[int(number) - 1][0] for number in numbers}) or sources


def check(sources: list[Path], flags: list[str]) -> str:
    if len(sources) > 1:
        failed = suspects(sources, flags)
        if not failed:
            declaring = [source for source in sources if MAY_BE_UNUSED.search(source.read_text())]
            return "".join(tidy(source, flags, UNUSED_CHECKS) for source in declaring)
        others = [source for source in sources if source not in failed]
        return check(others, flags) + "".join(tidy(source, flags) for source in failed)
    return "".join(tidy(source, flags) for source in sources)


def groups(build: Path, sources: list[Path]) -> list[tuple[list[Path], list[str]]]:
    """Sources with the same flags in one area, such as lib/core/ofdm; the longest group first."""
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]).resolve(): entry["command"] for entry in entries}
    found = defaultdict(list)
    for source in sorted(sources):
        if source not in commands:
            sys.exit(f"{source} is not part of the build in {build}.")
        alone = STANDS_ALONE.search(source.read_text())
        area = source if alone else source.parent.relative_to(CONFIG.parent).parts[:3]
        found[area, DROPPED_FLAGS.sub("", commands[source])].append(source)
    listed = [(group, shlex.split(command)[1:]) for (_, command), group in found.items()]
    return sorted(listed, key=lambda item: -sum(source.stat().st_size for source in item[0]))


def main() -> int:
    build, *sources = (Path(argument).resolve() for argument in sys.argv[1:])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        findings = "".join(pool.map(lambda group: check(*group), groups(build, sources)))
    print(re.sub(r".* warnings? generated\.\n", "", findings), end="")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main())
