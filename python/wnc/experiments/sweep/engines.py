# SPDX-License-Identifier: GPL-3.0-or-later
"""What a worker does: one batch of one point."""

from collections.abc import Callable, Mapping
from typing import Any

from ... import _native
from ...theory.constellations import check_mode
from ...theory.summary import summary
from ..loopback import Loopback
from ..scenario import Report, Scenario
from ..simulate import simulate

#: Scenario fields, by name. Those left out keep their defaults.
Settings = Mapping[str, Any]

THEORY_FIELDS = ("nb", "ns", "snr_mac", "snr_hsi", "snr_bc", "symbols")


def setting(settings: Settings, name: str) -> Any:
    return settings.get(name, getattr(Scenario, name))


def theory(settings: Settings) -> Report:
    """The best modes, unless `settings` has nb or ns."""
    mac, hsi, bc = (setting(settings, f"snr_{link}") for link in ("mac", "hsi", "bc"))
    return summary(_theory_mode(settings), (mac, hsi, bc), setting(settings, "symbols"))


def check(engine: str, settings: Settings) -> None:
    """Raises ValueError for most settings that cannot run, and is quick."""
    if engine == "theory":
        _theory_mode(settings)
    else:
        Scenario(**settings)


def run_batch(engine: str, settings: Settings) -> Report:
    """The report's plain values; or only `status`, invalid or failed, and `error`."""
    try:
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


def _theory_mode(settings: Settings) -> tuple[int, int] | None:
    if "nb" not in settings and "ns" not in settings:
        return None
    return check_mode(setting(settings, "nb"), setting(settings, "ns"))


_ENGINES: dict[str, Callable[[Settings], Report]] = {
    "loopback": lambda settings: Loopback(Scenario(**settings)).run(),
    "simulate": lambda settings: simulate(Scenario(**settings)),
    "theory": theory,
}
