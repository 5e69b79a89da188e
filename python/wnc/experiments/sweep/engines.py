# SPDX-License-Identifier: GPL-3.0-or-later
"""What a worker does: one batch of one point."""

from collections.abc import Callable, Mapping
from typing import Any

from ... import _native
from ...schemes.catalogue import adopt, built_in, built_in_options, find_scheme
from ...schemes.scheme import Source
from ..loopback import Loopback
from ..scenario import RUN_OPTIONS, Report, Scenario
from ..simulate import simulate

#: Scenario fields, by name. Those left out keep their defaults.
Settings = Mapping[str, Any]

_SOURCE = "scheme source"

THEORY_FIELDS = ("scheme", "nb", "ns", "snr_mac", "snr_hsi", "snr_bc", "symbols")


def setting(settings: Settings, name: str) -> Any:
    return settings.get(name, getattr(Scenario, name))


def theories() -> dict[str, Any]:
    """By the name of each scheme that has one."""
    found = {name: scheme._bounds() for name, scheme in built_in().items()}
    return {name: module for name, module in found.items() if module}


def scenario_of(settings: Settings) -> Scenario:
    """A grid may hold options that only some of its schemes have."""
    scheme = find_scheme(setting(settings, "scheme"))
    known = {*RUN_OPTIONS, *built_in_options(), *scheme._own_options()}
    return Scenario(**{name: value for name, value in settings.items() if name in known})


def with_source(settings: Settings) -> Settings:
    """With the text of a user's scheme, since a worker may not have the file, or not this one."""
    source = find_scheme(setting(settings, "scheme"))._source
    return {**settings, "scheme": source.path, _SOURCE: source.text} if source else settings


def theory(settings: Settings) -> Report:
    """Each scheme's best modes, but for `scheme` the one that any nb and ns give."""
    mac, hsi, bc = (setting(settings, f"snr_{link}") for link in ("mac", "hsi", "bc"))
    modes, symbols = (
        {setting(settings, "scheme"): _theory_mode(settings)},
        setting(settings, "symbols"),
    )
    summaries = (
        each.summary(modes.get(name), (mac, hsi, bc), symbols) for name, each in theories().items()
    )
    return {key: value for summary in summaries for key, value in summary.items()}


def check(engine: str, settings: Settings) -> None:
    """Raises ValueError for most settings that cannot run, and is quick."""
    if engine == "theory":
        _theory_mode(settings)
    else:
        scenario_of(settings)


def run_batch(engine: str, settings: Settings) -> Report:
    """The report's plain values; or only `status`, invalid or failed, and `error`."""
    try:
        if _SOURCE in settings:
            adopt(Source(settings["scheme"], settings[_SOURCE]))
        report = _ENGINES[engine](settings)
    except ValueError as error:
        return problem("invalid", str(error))
    except Exception as error:  # Whatever went wrong, the other points go on.
        return problem("failed", f"{type(error).__name__}: {error}")
    if engine != "theory":
        report["simd"] = _native.simd_target()
    return {key: value for key, value in report.items() if not isinstance(value, dict | list)}


def problem(status: str, cause: str) -> Report:
    return {"status": status, "error": " ".join(cause.split())}


def names_a_mode(settings: Settings) -> bool:
    """Otherwise the theory looks for the best mode, and does not take the default one."""
    return "nb" in settings or "ns" in settings


def _theory_mode(settings: Settings) -> tuple[int, int] | None:
    scheme = setting(settings, "scheme")
    if scheme not in theories():
        raise ValueError(f"only the schemes {' and '.join(theories())} have a theory, not {scheme}")
    if not names_a_mode(settings):
        return None
    nb, ns = theories()[scheme].check_mode(setting(settings, "nb"), setting(settings, "ns"))
    return nb, ns


_ENGINES: dict[str, Callable[[Settings], Report]] = {
    "loopback": lambda settings: Loopback(scenario_of(settings)).run(),
    "simulate": lambda settings: simulate(scenario_of(settings)),
    "theory": theory,
}
