# SPDX-License-Identifier: GPL-3.0-or-later
"""The sender adds the sinks' codewords in GF(64), and each sink has its own code rate."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...adaptation.calibration import Floats, stored_calibration
from ...adaptation.controller import Decider
from ...adaptation.planner import Choice
from ...networks import ALL_FLOWS, GROUP, Network, group_of
from ...options import ParsedOption, whole
from ..scheme import CoreScheme, Report, check_one_rate
from . import rates
from .controller import SinkController, choice_of

if TYPE_CHECKING:
    from ...nodes.settings import Mode

_KEY = "wnc:network"


def _rates(text: str) -> str:
    rates.parse_rates(text)
    return text


_OPTIONS = (
    ParsedOption(
        "sinks",
        None,
        whole(2, len(ALL_FLOWS)),
        "The sinks of a group.",
        unset="5, or as sink_rates has",
    ),
    ParsedOption(
        "sink_rates",
        None,
        _rates,
        "Each sink's code rate in a group, to the nearest twelfth, as in 5/6+1/2+0.",
        unset="adapts",
        exclusive=True,
    ),
)


class PerSink(CoreScheme):
    """A choice's variant has the rates."""

    networks = (GROUP.name,)
    options = ("adapt", "rate_b", *_OPTIONS)
    _in_core = False

    def __init__(self, name: str, *, common: bool) -> None:
        self.name, self._common = name, common

    def _core_name(self, mode: "Mode") -> str:
        return "per-sink"

    def _sized(self, mode: "Mode", network: Network) -> Network:
        listed = len(rates.parse_rates(mode.sink_rates)) if mode.sink_rates else len(ALL_FLOWS)
        return group_of(mode.sinks or listed)

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        check_one_rate(mode)
        if not mode.sink_rates:
            return {} if mode.rate_b else {"adapt": mode.adapt or "coded"}
        if mode.adapt or mode.rate_b:
            raise ValueError("sink_rates has every rate, so give neither rate_b nor adapt")
        if len(rates.parse_rates(mode.sink_rates)) != len(mode.topology.flows):
            raise ValueError(f"sink_rates must have a rate for each of the {mode.sinks} sinks")
        return {}

    def _choice(self, mode: "Mode") -> Choice:
        if mode.sink_rates:
            return choice_of(rates.parse_rates(mode.sink_rates))
        return choice_of([rates.nearest_twelfths(mode.rate_b or 1)] * len(mode.topology.flows))

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        if kind != "coded" or symbols < 8:
            raise ValueError(
                f"the {self.name} scheme adapts only with a code, and 8 symbols or more"
            )
        return choice_of([min(rates.THRESHOLDS_DB)] * len(ALL_FLOWS))

    def _controller(
        self, network: Network, kind: str, symbols: int, patience: int, spare_db: float
    ) -> Decider:
        self._safe_choice(kind, symbols)
        return SinkController(stored_calibration(), symbols, patience, spare_db, self._common)

    def _settled_at(self, snrs_db: Sequence[Floats]) -> Mapping[str, Any]:
        highest = list(map(rates.RateTable(stored_calibration()).highest, snrs_db))
        return {"sink_rates": rates.rates_text(rates.shared_out(highest, self._common))}

    def _recorded(self, mode: "Mode") -> Report:
        return {_KEY: GROUP.name}

    def _restored(self, recorded: Mapping[str, Any]) -> Mapping[str, Any] | None:
        return {"network": GROUP.name} if recorded.get(_KEY) == GROUP.name else None

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        flows = mode.topology.flow_names
        return {
            **{"nb": 6, "ns": 0, "rate_b": None, "rate_s": None, "sinks": len(flows)},
            "sink_rates": rates.rates_text(rates.twelfths_of(choice.variant)[: len(flows)]),
            **{f"throughput_{flow}": each for flow, each in zip(flows, throughputs, strict=False)},
        }

    def _describe(self, report: Report) -> str:
        each = report["sink_rates"].replace("+", ", ")
        return f"64QAM to {report['sinks']} sinks, at code rates {each}"

    def _rows(self, report: Report) -> list[tuple[str, str]]:
        each = (
            f"{flow.upper()} {report[f'throughput_{flow}']:.3f}"
            for flow in ALL_FLOWS[: report["sinks"]]
        )
        return [("Each flow", f"{', '.join(each)} bit/symbol")]

    def _real_time_case(self) -> Mapping[str, Any] | None:
        return (
            None if self._common else {"sinks": 2, "symbols": 64, "snr_mac": 22, "snr_step_db": 10}
        )


SCHEMES = [PerSink("per-sink", common=False), PerSink("per-sink-common", common=True)]
