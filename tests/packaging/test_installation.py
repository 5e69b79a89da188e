# SPDX-License-Identifier: GPL-3.0-or-later
"""What a wrong Python or pybind11 is told. scripts/packages tries the packages themselves."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import wnc

ROOT = Path(__file__).parents[2]
PACKAGE = Path(wnc.__file__).parent
BUILD = json.loads((PACKAGE / "build.json").read_text())
WNC = shutil.which("wnc")


def run(*command, **environment):
    return subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=os.environ | environment
    )


def refusal(*command, **environment):
    result = run(*command, **environment)
    assert result.returncode == 1, result.stderr
    return " ".join(result.stderr.split())


def import_refusal(**environment):
    code = "from gnuradio import wnc"
    return refusal(sys.executable, "-c", code, **environment).rpartition("ImportError: ")[2]


def configure_refusal(tmp_path, *options):
    return refusal("cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja", *options)


@pytest.fixture
def blind_python(tmp_path):
    """A venv's, which cannot see the system's packages."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    return tmp_path / "venv/bin/python"


@pytest.fixture
def copy(tmp_path):
    """The guard alone, with no compiled module. It is found with tmp_path as PYTHONPATH."""
    package = tmp_path / "gnuradio/wnc"
    package.mkdir(parents=True)
    for name in ("__init__.py", "installation.py", "build.json"):
        shutil.copy(PACKAGE / name, package)
    return package


def test_the_version_is_the_projects():
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert wnc.__version__ == version
    assert run(WNC, "--version", PYTHONPATH="").stdout == f"wnc {version}\n"


def test_a_python_without_gnu_radio_is_told_which_to_use(blind_python, tmp_path):
    # Its NumPy is not the trouble.
    (tmp_path / "numpy.py").write_text("__version__ = '2.1.0'")
    message = refusal(blind_python, WNC, "loopback", PYTHONPATH=str(tmp_path))
    assert message.startswith(f"wnc: {blind_python} cannot import GNU Radio")
    assert f"{BUILD['python']} -m venv --system-site-packages" in message


def test_another_version_of_python_is_told_which_to_use(copy, tmp_path):
    other = {"python": "/opt/python", "python_version": "3.4", "extension": ".cpython-34m.so"}
    (copy / "build.json").write_text(json.dumps(BUILD | other))
    assert "built for Python 3.4 (/opt/python)" in import_refusal(PYTHONPATH=str(tmp_path))


@pytest.mark.parametrize(
    ("error", "fix"),
    [
        ('type "combiner" referenced unknown base type "gr::block"', "pybind11-dev"),
        ("libgnuradio-runtime.so.3.10.1: cannot open shared object file", "install it again"),
    ],
)
def test_a_module_that_does_not_load_is_explained(copy, tmp_path, error, fix):
    (copy / "_native.py").write_text(f"raise ImportError({error!r})")
    message = import_refusal(PYTHONPATH=str(tmp_path))
    assert error in message
    assert fix in message


@pytest.mark.parametrize(("pybind11", "refused"), [("2.11.1", True), ("2.12.0", False)])
def test_numpy_2_is_refused_with_an_old_pybind11(copy, tmp_path, pybind11, refused):
    (copy / "build.json").write_text(json.dumps(BUILD | {"pybind11": pybind11}))
    # Like the real one, this breaks GNU Radio's import.
    (tmp_path / "numpy.py").write_text("__version__ = '2.1.0'")
    message = import_refusal(PYTHONPATH=str(tmp_path))
    assert ("pip uninstall numpy" in message) == refused


def test_the_sources_are_not_taken_for_a_build(copy, tmp_path):
    (copy / "build.json").unlink()
    assert "Run scripts/run" in import_refusal(PYTHONPATH=str(tmp_path))


def test_cmake_refuses_a_python_without_gnu_radio(tmp_path, blind_python):
    message = configure_refusal(tmp_path, f"-DPYTHON_EXECUTABLE={blind_python}")
    assert f"{blind_python} cannot import GNU Radio" in message
    assert re.search(r"Configure with -DPYTHON_EXECUTABLE=(\S+)", message)[1] != str(blind_python)


def test_cmake_refuses_a_pybind11_of_another_abi(tmp_path):
    message = configure_refusal(tmp_path, "-DCMAKE_CXX_FLAGS=-DPYBIND11_INTERNALS_VERSION=99")
    assert "this gives __pybind11_internals_v99" in message
    assert "install pybind11-dev" in message


def test_companion_is_started_where_it_finds_the_blocks_and_the_module(tmp_path):
    companion = tmp_path / "gnuradio-companion"
    companion.write_text(f'#!/bin/sh\nexec {shutil.which("grcc")} -o {tmp_path} "$@"\n')
    companion.chmod(0o755)
    # As in a venv, only this interpreter knows where the module is.
    code = (
        f"import sys; sys.path.insert(0, {str(PACKAGE.parents[1])!r}); "
        "from gnuradio.wnc.cli import main; main()"
    )
    result = run(
        *(sys.executable, "-c", code, "grc", "usrp_relay"),
        PATH=f"{tmp_path}:{os.environ['PATH']}",
        DISPLAY="unused",
        PYTHONPATH="",
        GRC_BLOCKS_PATH="",
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "wnc.relay(" in (tmp_path / "usrp_relay.py").read_text()


def test_flowgraphs_compile_without_a_display(tmp_path):
    result = run(WNC, "grc", "--compile", tmp_path / "new", DISPLAY="", GRC_BLOCKS_PATH="")
    assert result.returncode == 0, result.stdout + result.stderr
    assert {path.stem for path in (tmp_path / "new").glob("*.py")} == {"first_example", "loopback"}
