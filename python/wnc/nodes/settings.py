# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme with its settings, under the command line's names."""

import json
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import methodcaller
from typing import Any

from .._native import DATA_CARRIERS, DEFAULT_SCHEME, LEAST_RELIABLE_ROOM, Book, Format
from ..adaptation.planner import KINDS, Choice
from ..networks import LINK_SNRS, NETWORKS, Network
from ..options import Number, OneOf, Option, option, options_of, rate, switch, whole
from ..schemes.catalogue import SchemeParser, built_in, built_in_options, find_scheme
from ..schemes.python.adapters import CodeAdapter, LinearCodeAdapter
from ..schemes.python.guard import Guard, place_of
from ..schemes.scheme import Scheme

#: Two Rayleigh links differ by more on 2% of carriers, and a higher limit gains about as much.
DEFAULT_BALANCE_DB = 20.0
#: Coded adaptation loses a few frames in a thousand, and uncoded as many as pays. These take that
#: to almost none, for a file that is not retransmitted.
_FILE_MARGINS_DB = {"coded": 1.5, "uncoded": 3.0}
#: Per symbol, of any scheme.
_MOST_BITS = 10
#: Every scheme reads these.
_UNIVERSAL = ("scheme", "network", "symbols")
_OF_TWO_SOURCES = (
    *("gain_b_db", "phase_deg", "delay_b", "source_cfo_hz", "feedback_delay", "feedback_loss"),
    "source_clock_ppm",
)
#: Code rates count in 1/600, from 0.1 to 0.95.
_RATES = [steps / 600 for steps in range(570, 59, -1)]


def schemes_of(network: str | None) -> list[str]:
    return [name for name, each in built_in().items() if network in each.networks]


@dataclass(frozen=True, kw_only=True, init=False, repr=False)
class Mode:
    """Its fields are the options that schemes share. A scheme's own are attributes too."""

    scheme: str = option(
        DEFAULT_SCHEME, SchemeParser(), "How to relay: a name, or your own .yaml or .py file."
    )
    network: str | None = option(
        None, OneOf(tuple(NETWORKS)), "Where the scheme runs.", unset="the scheme's first"
    )
    adapt: str | None = option(
        None,
        OneOf(KINDS, optional=True),
        "Choose the mode and rates from measured SNRs, in place of --nb and --ns.",
    )
    margin_db: float | None = option(
        None,
        Number(0, 20),
        "SNR that adaptation gives up for fewer lost frames.",
        "dB",
        "0; with files and --reliable off, 1.5 coded and 3 uncoded",
    )
    nb: int = option(
        2,
        whole(0, _MOST_BITS),
        "Basic bits per symbol, up to 6; all of a two-way terminal's, or of a lattice's QAM.",
    )
    ns: int = option(1, whole(0, 3), "Superposed bits per symbol; nb + 2*ns is 1 to 8.")
    rate_b: float | None = option(
        None,
        rate,
        "Code rate of the basic bits, or of a scheme's only word: 0.1 to 0.95, or such as 2/3.",
        unset="uncoded",
    )
    rate_s: float | None = option(None, rate, "Code rate of the superposed bits.")
    gray: bool = option(True, switch, "Gray labels for the superposed bits; off gives the paper's.")
    symbols: int = option(16, whole(1, 256), "Payload OFDM symbols per burst.")
    prerotation: bool = option(True, switch, "Align the sources at the relay by feedback.")
    balance_db: float | None = option(
        None,
        Number(0, 40),
        "Largest amplitude difference that prerotation evens out.",
        "dB",
        "20, or 0 in modes that do not need it",
    )
    #: The values given for the options of particular schemes.
    own: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __init__(self, own: Mapping[str, Any] | None = None, **values: Any) -> None:
        """Raises ValueError for settings that cannot run."""
        shared = {each.name: each.default for each in fields(self) if each.name != "own"}
        vars(self).update({name: values.pop(name, default) for name, default in shared.items()})
        if self.scheme == DEFAULT_SCHEME and DEFAULT_SCHEME not in (
            able := schemes_of(self.network) or [DEFAULT_SCHEME]
        ):
            vars(self)["scheme"] = able[0]
        known = self.scheme_options()
        for name in values.keys() - known.keys():
            raise TypeError(f"the scheme {self.definition.name} has no option {name}")
        given = {name: value for name, value in {**(own or {}), **values}.items() if name in known}
        vars(self)["own"] = {name: given.get(name, each.default) for name, each in known.items()}
        self._check()

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["own"][name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no option {name}") from None

    def __repr__(self) -> str:
        return f"<the scheme {self.definition.name}>"

    @cached_property
    def definition(self) -> Scheme:
        return find_scheme(self.scheme)

    @property
    def topology(self) -> Network:
        return self.definition._sized(self, NETWORKS[self.network or self.definition.networks[0]])

    def scheme_options(self) -> dict[str, Option]:
        """This scheme's, and the built-in ones', which sweeps and files may hold for any."""
        return built_in_options() | self.definition._own_options()

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*MODE_OPTIONS, *self.own)}

    def _check(self) -> None:
        scheme = self.definition
        if self.topology.name not in scheme.networks:
            others = schemes_of(self.network)
            raise ValueError(
                f"network {self.network} has the schemes {', '.join(others)}; "
                f"the scheme {scheme.name} runs in the network {' or '.join(scheme.networks)}"
            )
        for name, bits in (("rate_b", self.nb), ("rate_s", self.ns)):
            # The blocks take 0 for uncoded, but whoever typed it asked for a code.
            if bits and getattr(self, name) == 0:
                raise ValueError(f"{name} must be from 0.1 to 0.95, not 0")
        for name, declared in self.scheme_options().items():
            if declared._exclusive and self.own[name] and name not in scheme._own_options():
                owners = [key for key, each in built_in().items() if name in each._own_options()]
                raise ValueError(f"{name} is only for the scheme {' or '.join(owners)}")
        vars(self).update(scheme._completed(self))
        if self.adapt and (self.rate_b or self.rate_s):
            raise ValueError("adapt chooses the code rates, so give none")
        if self.adapt and scheme.code:
            raise ValueError("adapt is calibrated for the turbo code, so it cannot use another")
        self.format()

    def ignored(self, given: Iterable[str]) -> list[str]:
        """Those of these options that have no effect."""
        read = self.definition._reads(self) | {*_UNIVERSAL}
        if self.adapt:
            read = (read | {"margin_db"}) - {"nb", "ns"}
        read |= {link.snr for link in self.topology.links}
        unused = {*self.values(), *LINK_SNRS} - read
        if not self.topology.has_relay:
            unused |= {*_OF_TWO_SOURCES}
        if not any(link.steps for link in self.topology.links):
            unused.add("snr_step_db")
        return [name for name in given if name in unused]

    def changed(self) -> list[str]:
        """The options that are not at their defaults."""
        declared = MODE_OPTIONS | self.scheme_options()
        return [name for name, value in self.values().items() if value != declared[name].default]

    def warnings(self, given: Iterable[str], spell: Any = str) -> Iterator[str]:
        """`spell` gives an option's name as the user wrote it."""
        if ignored := self.ignored(given):
            when = " as it adapts" if self.adapt and {"nb", "ns"} & {*ignored} else ""
            names = ", ".join(map(spell, ignored))
            yield f"the scheme {self.definition.name} ignores {names}{when}"
        yield from self.definition._advice(self)

    def book(self) -> Book | None:
        """What the nodes need besides the header, if anything."""
        return self._book

    @cached_property
    def _guard(self) -> Guard:
        return Guard()

    @cached_property
    def _book(self) -> Book | None:
        scheme = self.definition
        tables = scheme._tables(self, self._guard)
        if scheme.code is None:
            return tables
        adapter = LinearCodeAdapter if scheme._needs_linear_code(self) else CodeAdapter
        return (tables or Book())._with_code(adapter(scheme.code, self._guard))

    def failure(self) -> str:
        """Why a user's code has ended the streams, with its file and line, if it has."""
        return self._guard.failure

    def check_failure(self) -> None:
        if self.failure():
            raise RuntimeError(self.failure())

    def own_report(self) -> dict[str, Any]:
        """The keys that a user's scheme adds to a run's report."""
        method = self.definition.report
        found = self._guard.call(method, self)
        with suppress(TypeError, ValueError, AttributeError):
            # NumPy's numbers become plain ones.
            text = json.dumps({**found}, allow_nan=False, default=methodcaller("item"))
            return dict(json.loads(text))
        raise self._guard.fail(f"{place_of(method)}: report must return a dict of numbers or text")

    def fingerprint(self) -> int:
        """Differs between hosts whose nodes cannot work together although their headers agree."""
        book, scheme = self.book(), self.definition
        own = [self.own[name] for name in scheme._own_options()] if scheme._source else []
        return (book.fingerprint if book else 0) ^ (zlib.crc32(repr(own).encode()) if own else 0)

    def own_choice(self) -> Choice:
        """What the sources send unless they are told otherwise."""
        return self._choice

    @cached_property
    def _choice(self) -> Choice:
        scheme = self.definition
        if self.adapt:
            return scheme._safe_choice(self.adapt, self.symbols)
        choice = scheme._choice(self)
        if scheme.code is None:
            return choice
        if given := choice.rate_b or choice.rate_s:
            return choice._replace(rate_b=choice.rate_b or given, rate_s=choice.rate_s or given)
        # Anything else that is wrong would pass for a rate that does not fit.
        self._format_of(choice)
        for each in _RATES:
            coded = choice._replace(rate_b=each, rate_s=each)
            with suppress(ValueError):
                if each <= scheme.code.rate and self._format_of(coded):
                    return coded
        raise ValueError(
            f"{place_of(scheme.code)}: this code fits no rate from 0.1 to {scheme.code.rate!r} "
            f"with {self.symbols} payload symbols"
        )

    def format(self) -> Format:
        """Raises ValueError for a mode or rate that cannot run."""
        return self._format

    @cached_property
    def _format(self) -> Format:
        planned = self._format_of(self.own_choice())
        return planned if self.prerotation else planned.without_prerotation(self.book())

    def _format_of(self, choice: Choice) -> Format:
        nb, ns, rate_b, rate_s, variant = choice
        name = self.definition._core_name(self)
        return Format(nb, ns, self.symbols, rate_b, rate_s, self.gray, name, self.book(), variant)

    def flow(self, role: str) -> tuple[int, float | None]:
        """A terminal's bits and rate. The bits are 0 if it adapts."""
        return (0, None) if self.adapt else self.definition._flow(self, role)

    def two_way_scheme(self) -> str:
        """What a `terminal` with this mode's book takes as its scheme."""
        return self.definition._core_name(self)

    def prerotates(self) -> bool:
        return self.prerotation and self.format().can_prerotate

    def peak_throughput(self, role: str) -> float:
        return self.format().information_bits(role) / (self.symbols * DATA_CARRIERS)

    def frame_room(self) -> int:
        """Bytes of packets per frame; where that varies, no fewer than any has."""
        if self.adapt:
            return self.symbols * DATA_CARRIERS * _MOST_BITS // 8
        return max(self.format().frame_room(flow.name) for flow in self.topology.flows)

    def can_retransmit(self) -> bool:
        rooms = (self.format().frame_room(flow) for flow in self.topology.flow_names)
        return min(filter(None, rooms), default=0) >= LEAST_RELIABLE_ROOM

    def margin(self, sends_files: bool, reliable: bool = False) -> float:
        """The controller's, in dB. A file has no use for speed that costs it a frame for good."""
        if self.margin_db is not None:
            return self.margin_db
        return _FILE_MARGINS_DB.get(self.adapt or "", 0.0) if sends_files and not reliable else 0.0

    def balance(self) -> float:
        """The limit of amplitude balancing, in dB."""
        if self.balance_db is not None:
            return self.balance_db
        return DEFAULT_BALANCE_DB if self.definition._needs_balance(self) else 0.0


MODE_OPTIONS = options_of(Mode)
