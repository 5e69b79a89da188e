# SPDX-License-Identifier: GPL-3.0-or-later
"""What is installed beside the module. Importing this fails if the module cannot run here."""

import importlib.util
import json
import os
import shutil
import sys
import sysconfig
from pathlib import Path

# Not resolved: in the build tree this file is a link to the source.
_PACKAGE = Path(__file__).absolute().parent
try:
    _BUILD = json.loads((_PACKAGE / "build.json").read_text(encoding="utf-8"))
except FileNotFoundError:
    raise ImportError(
        f"{_PACKAGE} is not a built gr-wnc. Run scripts/run, and put build/python on PYTHONPATH."
    ) from None

__version__: str = _BUILD["version"]
BLOCKS: Path = (_PACKAGE / _BUILD["blocks"]).resolve()
FLOWGRAPHS: Path = (_PACKAGE / _BUILD["flowgraphs"]).resolve()


def companion_environment() -> "dict[str, str]":
    """Ours, with what GNU Radio's own programs need to find this copy of the module."""
    ours = {"GRC_BLOCKS_PATH": BLOCKS, "PYTHONPATH": _PACKAGE.parents[1]}
    return os.environ | {
        name: os.pathsep.join(filter(None, [str(path), os.getenv(name)]))
        for name, path in ours.items()
    }


def companion_problem(needs_display: bool = True) -> str:
    """Why Companion would not open, if it would not."""
    if not shutil.which("gnuradio-companion"):
        return "gnuradio-companion is not on PATH"
    try:
        import gi

        gi.require_version("Gtk", "3.0")
    except (ImportError, ValueError):
        return "Companion needs Gtk 3; on Debian and Ubuntu, install gir1.2-gtk-3.0"
    if needs_display and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        return "Companion needs a display, and DISPLAY is not set"
    return ""


def _load_problem() -> str:
    """Why the compiled module does not load, if it does not, and the fix."""
    python, pybind11 = _BUILD["python"], _BUILD["pybind11"]
    if sysconfig.get_config_var("EXT_SUFFIX") != _BUILD["extension"]:
        return (
            f"gr-wnc was built for Python {_BUILD['python_version']} ({python}), and this is "
            f"{sys.version.split()[0]} ({sys.executable}). Use that one, or if the system's "
            "Python has changed, build gr-wnc again."
        )
    try:
        # GNU Radio's own import may fail on NumPy 2, so this comes first.
        if importlib.util.find_spec("gnuradio.gr") and _release(pybind11) < (2, 12):
            numpy = importlib.import_module("numpy")
            if _release(numpy.__version__) >= (2, 0):
                return (
                    f"This GNU Radio needs NumPy 1, and {numpy.__file__} is {numpy.__version__}. "
                    f"Uncover the system's with: {sys.executable} -m pip uninstall numpy"
                )
        gr = importlib.import_module("gnuradio.gr")
    except ImportError as error:
        return (
            f"{sys.executable} cannot import GNU Radio ({error}). Use {python}, or a venv made "
            f"with: {python} -m venv --system-site-packages DIR"
        )
    try:
        importlib.import_module("._native", __package__)
    except ImportError as error:
        if "unknown base type" in str(error):
            return (
                f"gr-wnc was built with pybind11 {pybind11}, and cannot see GNU Radio's classes "
                f"({error}). Build it again with GNU Radio's compiler and pybind11 (see "
                "gnuradio-config-info --cxx --pybind); on Debian and Ubuntu, g++ and pybind11-dev."
            )
        return (
            f"gr-wnc was built for GNU Radio {_BUILD['gnuradio']}, and does not load with this "
            f"{gr.version()} ({error}). Build and install it again on this system."
        )
    return ""


def _release(version: str) -> "tuple[int, ...]":
    return tuple(map(int, version.split(".")[:2]))


# Any Python 3 from 3.6 must get this far, hence the quoted annotations.
_problem = _load_problem()
if _problem:
    raise ImportError(_problem)
