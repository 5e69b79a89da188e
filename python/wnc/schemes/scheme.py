# SPDX-License-Identifier: GPL-3.0-or-later
"""What the rest of the module asks of a scheme."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .._native import Book
from ..adaptation.calibration import Calibration, Floats, stored_calibration
from ..adaptation.controller import Controller, Decider
from ..adaptation.planner import Choice, Family, Planner
from ..networks import RELAYED, Network
from ..options import Option, by_name
from .python.guard import Guard
from .python.interface import ChannelCode, Codec

if TYPE_CHECKING:
    from ..nodes.settings import Mode
    from ..nodes.traffic import KnownTraffic

Report = dict[str, Any]


class Source(NamedTuple):
    """A user's file, with the text that was read from it."""

    path: str
    text: str


class Scheme:
    """A way to relay. A user's subclass sets the attributes and writes `codec`.

    The members with an underscore are how the module asks any scheme about itself. Those that come
    with it override them, and they may change.
    """

    #: By default, that of its file.
    name = ""
    #: The first is its default.
    networks: Sequence[str] = RELAYED
    #: Its own Options, and the names of the common ones that it reads, such as "rate_b".
    options: Sequence[Option | str] = ()
    #: In place of the turbo code, for a scheme that has no `codec` of its own.
    code: type[ChannelCode] | None = None

    def codec(self, length: int, settings: Any) -> Codec:
        """A node's Codec for bursts of `length` symbols. `settings` has each option's value."""
        raise NotImplementedError("a scheme needs a codec method")

    def report(self, settings: Any) -> Report:
        """Keys that a run's report gains, with numbers or text."""
        return {}

    # What the nodes do.

    #: The file that it came from, if it is a user's.
    _source: Source | None = None
    #: The options that it reads without naming them.
    _implied_options: Sequence[str] = ("prerotation", "balance_db")

    #: Whether the core knows it by its name, and needs nothing but a block's arguments.
    _in_core = False

    def _core_name(self, mode: "Mode") -> str:
        """That of the core's scheme, which headers carry."""
        return "python"

    def _sized(self, mode: "Mode", network: Network) -> Network:
        """The network with as many nodes as its options ask for."""
        return network

    def _tables(self, mode: "Mode", guard: Guard) -> Book | None:
        """What its nodes must share besides any `code`."""
        from .python.adapters import codec_book

        return codec_book(self, mode, guard)

    def _choice(self, mode: "Mode") -> Choice:
        """What the sources send unless they adapt."""
        return Choice(mode.nb, mode.ns, mode.rate_b, mode.rate_s)

    def _retuned(self, mode: "Mode", asked: Choice) -> Choice:
        """What they send once a running block has been given these numbers."""
        return asked

    def _flow(self, mode: "Mode", role: str) -> tuple[int, float | None]:
        """One terminal's bits and rate."""
        return mode.nb, mode.rate_b

    def _needs_balance(self, mode: "Mode") -> bool:
        """Whether the sources must reach the relay equally strong, as well as in phase."""
        return True

    def _needs_linear_code(self, mode: "Mode") -> bool:
        """Whether its relay decodes the XOR of two codewords."""
        return False

    # Its settings.

    def _own_options(self) -> dict[str, Option]:
        return by_name(each for each in self.options if isinstance(each, Option))

    def _reads(self, mode: "Mode") -> set[str]:
        """The options that have an effect in this mode, of those that not every scheme reads."""
        named = {each if isinstance(each, str) else each.name for each in self.options}
        return named | {*self._implied_options}

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        """The settings that follow from those given. Raises ValueError if those conflict."""
        return {}

    def _advice(self, mode: "Mode") -> Iterator[str]:
        """What will go wrong in this mode, although it can run."""
        yield from ()

    #: The `mode` section of a commented testbed file, if it has one of its own.
    _example: Path | None = None

    def _recorded(self, mode: "Mode") -> Report:
        """A recording's keys for what its headers do not say."""
        return {}

    def _restored(self, recorded: Mapping[str, Any]) -> Mapping[str, Any] | None:
        """The settings that those keys stand for, or None if a recording does not have them."""
        return None

    # Its modes for the controller.

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        """What the sources send while no order holds. Raises ValueError if it cannot adapt."""
        raise ValueError(self._cannot_adapt())

    def _planner(self, kind: str, symbols: int, calibration: Calibration) -> Planner:
        raise ValueError(self._cannot_adapt())

    def _families(
        self, network: Network, kind: str, symbols: int, calibration: Calibration
    ) -> Sequence[Family]:
        """The first has the safe choice."""
        return [Family(self._planner(kind, symbols, calibration), self.name)]

    def _controller(
        self, network: Network, kind: str, symbols: int, patience: int, spare_db: float
    ) -> Decider:
        families = self._families(network, kind, symbols, stored_calibration())
        return Controller(families, patience, spare_db, network.has_side_links)

    def _settled_at(self, snrs_db: Sequence[Floats]) -> Mapping[str, Any]:
        """Without a relay: the settings that its controller would reach on each flow's carriers."""
        raise ValueError(self._cannot_adapt())

    def _cannot_adapt(self) -> str:
        from .catalogue import built_in

        able = [name for name, each in built_in().items() if "adapt" in each.options]
        return f"only the schemes {', '.join(able)} can adapt, not {self.name}"

    def _fixed_at(self, choice: Choice) -> Mapping[str, Any]:
        """The settings that hold it at one of the planner's choices."""
        return choice.options()

    # What its runs say.

    def _traffic(self, mode: "Mode", seed: int, frames: int) -> "KnownTraffic | None":
        """The packets that it is made for, each of which fills a frame. None for random ones."""
        return None

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        """A report's keys that describe the mode. `throughputs` has each flow's."""
        rate_b = choice.rate_b if "rate_b" in self._reads(mode) else None
        return {"nb": None, "ns": None, "rate_b": rate_b, "rate_s": None}

    def _describe(self, report: Report) -> str:
        """A report's mode, for a person."""
        return self.name

    def _rows(self, report: Report) -> list[tuple[str, str]]:
        """Further labels and values for a run's summary."""
        return []

    def _checks_each_hop(self, mode: "Mode") -> bool:
        """With checks only from end to end, nobody can tell which hop spoilt a frame."""
        return False

    def _symbol_errors(self, mode: "Mode") -> Any:
        """What counts each link's symbol errors in a simulation, if anything does."""
        return None

    def _bounds(self) -> Any:
        """The module that `wnc theory` asks, if it has one."""
        return None

    def _calibration(self) -> Any:
        """The module that `wnc calibrate` asks, if it has one."""
        return None

    def _bench_cases(self) -> Mapping[str, Mapping[str, Any]]:
        """The settings of the nodes that `wnc bench nodes` times besides the default's.

        Each name ends in "relay" or "destination".
        """
        return {}

    def _real_time_case(self) -> Mapping[str, Any] | None:
        """The settings with which `wnc bench networks` times its whole network, if it does."""
        return None


class CoreScheme(Scheme):
    """One whose codec is compiled."""

    _implied_options: Sequence[str] = ()
    _in_core = True

    def _core_name(self, mode: "Mode") -> str:
        return self.name

    def _tables(self, mode: "Mode", guard: Guard) -> Book | None:
        return None

    def _needs_balance(self, mode: "Mode") -> bool:
        return False

    def _checks_each_hop(self, mode: "Mode") -> bool:
        return True

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        return {
            "nb": choice.nb,
            "ns": choice.ns,
            "rate_b": choice.rate_b if choice.nb else None,
            "rate_s": choice.rate_s if choice.ns else None,
        }


def code_text(report: Report) -> str:
    rates = [f"{report[key]:.4g}" for key in ("rate_b", "rate_s") if report[key]]
    return f"code rate {' and '.join(rates)}" if rates else "uncoded"


def check_one_rate(mode: "Mode") -> None:
    """For a scheme with one word, which rate_s alone would leave uncoded."""
    if mode.rate_s and not mode.rate_b:
        raise ValueError(
            f"rate_s is not for the scheme {mode.definition.name}, whose code rate is rate_b"
        )


def sent_as(source_stats: Mapping[str, Any]) -> Report:
    """A report's keys for what a source that adapts sent last, besides its mode."""
    return {
        "sent_scheme": source_stats.get("scheme"),
        "prerotated": source_stats.get("prerotation"),
    }
