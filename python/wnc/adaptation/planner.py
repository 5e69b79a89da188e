# SPDX-License-Identifier: GPL-3.0-or-later
"""The best mode for given links, from each stream's information averaged over the carriers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._native import BROADCAST_LIMITS, DATA_CARRIERS, Format
from .calibration import PHASES_DEG, Calibration, Floats, is_robust, spread

KINDS = ("uncoded", "coded")
SCHEMES = ("butterfly", "three-step-nc", "three-step-routing")
MODES = [(nb, ns) for nb in range(7) for ns in range(4) if 0 < nb + 2 * ns <= 8]
TURN_BITS = (1, 2, 3, 4)

_TWICE_DB = 10 * math.log10(2)
_RATE_STEP = 0.005
_SAFE_RATE = 0.25


class Choice(NamedTuple):
    nb: int
    ns: int
    rate_b: float | None = None
    rate_s: float | None = None

    def bits(self) -> float:
        return self.nb * (self.rate_b or 1) + self.ns * (self.rate_s or 1)


@dataclass(frozen=True)
class Links:
    """SNRs in dB on each data carrier, less any margin."""

    #: The weaker source's, at the relay.
    mac: Floats
    #: B's phase against A in degrees, or None if they arrive aligned and equally strong.
    phase: Floats | None
    broadcasts: list[Floats]
    #: None if a destination does not hear its side link reliably.
    sides: list[Floats] | None
    #: A's and B's at the relay, for a scheme that tells them apart.
    uplinks: Sequence[Floats] = ()


@cache
def rate_range(width: int, symbols: int) -> tuple[float, float]:
    """Of a word with this many bits per symbol. Short ones allow less; (1, 0) if none."""

    def works(rate: float) -> bool:
        try:
            Format(width, 0, symbols, rate)
        except ValueError:
            return False
        return True

    rates = [n / 100 for n in range(10, 96)]
    return next(filter(works, rates), 1), next(filter(works, reversed(rates)), 0)


def safe_choice(kind: str, scheme: str, symbols: int) -> Choice:
    """What the sources send when they are told nothing. The butterfly's needs no side link."""
    if kind not in KINDS:
        raise ValueError(f"adapt must be uncoded or coded, not {kind!r}")
    if scheme not in (*SCHEMES, "nested"):
        raise ValueError(
            f"only the schemes {', '.join(SCHEMES)} and nested can adapt, not {scheme}"
        )
    if scheme == "nested":
        if kind != "coded" or symbols < 4:
            raise ValueError("the nested scheme adapts only with a code, and 4 symbols or more")
        rate = max(_SAFE_RATE, rate_range(1, symbols // 2)[0])
        return Choice(1, 1, rate, rate)
    if symbols < 2:
        raise ValueError("adaptation needs 2 payload symbols or more")
    safe = max(_SAFE_RATE, rate_range(1, symbols)[0]) if kind == "coded" else None
    return Choice(0, 1, None, safe) if scheme == "butterfly" else Choice(1, 0, safe)


class Planner:
    """For a three-step scheme, a choice's nb is the bits per symbol of the sources' whole slot."""

    def __init__(self, kind: str, scheme: str, symbols: int, calibration: Calibration) -> None:
        self.safe = safe_choice(kind, scheme, symbols)
        self.coded = kind == "coded"
        self.scheme, self.symbols, self.calibration = scheme, symbols, calibration
        self.modes = MODES if scheme == "butterfly" else [(bits, 0) for bits in TURN_BITS]
        self._curves: dict[tuple[str, str, bool], Floats] = {}
        self._codes = {
            width: calibration.code(width * symbols * DATA_CARRIERS) for width in range(1, 9)
        }

    def outlook(self, links: Links) -> "Outlook":
        return (_CodedOutlook if self.coded else _UncodedOutlook)(self, links)

    def mean(self, link: str, name: str, weights: Floats, phased: bool = False) -> float:
        if (link, name, phased) not in self._curves:
            links = [f"{link} at {phase}" if phase else link for phase in PHASES_DEG]
            curves = [self.calibration.curve(each, name) for each in links[: None if phased else 1]]
            self._curves[link, name, phased] = np.concatenate(curves)
        return float(self._curves[link, name, phased] @ weights)

    def rate(self, width: int, information: float) -> float:
        """The highest at which a word of this many bits per symbol gets through."""
        return float(np.interp(information, *self._codes[width], left=0))


class Outlook:
    """What each choice would give on some links."""

    def __init__(self, planner: Planner, links: Links) -> None:
        self._planner = planner
        self._turns = planner.scheme != "butterfly"
        self._routes = planner.scheme == "three-step-routing"
        self._phased = links.phase is not None and not self._turns
        mac, side = ("turn", "turn") if self._turns else ("mac", "side")
        self._mac = self._weights(mac, links.mac, links.phase if self._phased else None)
        # Without prerotation, the relay may swap B's axes, which undoes a quarter turn.
        self._turned = self._mac
        if links.phase is not None and self._phased and planner.coded:
            self._turned = self._weights(mac, links.mac, links.phase + 90)
        self._broadcasts = [self._weights("broadcast", snr) for snr in links.broadcasts]
        self._sides = [self._weights(side, snr) for snr in links.sides or ()]

    def best(self) -> Choice:
        choices = [choice for mode in self._usable_modes() for choice in self._choices(*mode)]
        return max(choices, key=self.throughput, default=self._planner.safe)

    def throughput(self, choice: Choice) -> float:
        raise NotImplementedError

    def frame_errors(self, choice: Choice) -> tuple[float, list[float], list[float]] | None:
        """At the relay, on each broadcast and on each side link, if they can be foreseen."""
        return None

    def _choices(self, nb: int, ns: int) -> Iterator[Choice]:
        raise NotImplementedError

    def _usable_modes(self) -> list[tuple[int, int]]:
        return [mode for mode in self._planner.modes if self._is_usable(*mode)]

    def _is_usable(self, nb: int, ns: int) -> bool:
        heard = bool(self._sides) or not self._needs_side(nb)
        return heard and (is_robust(nb, ns) or not self._phased)

    def _needs_side(self, nb: int) -> bool:
        return nb > 0 and not self._routes

    def _relayed(self, basic: float, superposed: float) -> float:
        """The relay's bits per symbol."""
        return (2 if self._routes else 1) * basic + 2 * superposed

    def _weights(self, link: str, snr_db: Floats, phase: Floats | None = None) -> Floats:
        planner = self._planner
        mean_db = 10 * math.log10(np.mean(10 ** (snr_db / 10)))
        loss = planner.calibration.loss_db(link, planner.symbols, mean_db) if planner.coded else 0
        return spread(snr_db - loss + (_TWICE_DB if link == "turn" else 0), phase)

    def _at_relay(self, nb: int, ns: int, name: str) -> float:
        if self._turns:
            return self._planner.mean(f"qam {2 * nb}", name, self._mac)
        maps = (self._mac, self._turned) if (nb, ns) == (2, 0) else (self._mac,)
        link = f"collision {nb},{ns}"
        return max(self._planner.mean(link, name, weights, self._phased) for weights in maps)

    def _on_sides(self, nb: int, ns: int, name: str) -> list[float]:
        link = f"qam {2 * nb}" if self._turns else f"side {nb},{ns}"
        sides = self._sides if self._needs_side(nb) else []
        return [self._planner.mean(link, name, weights) for weights in sides]

    def _on_broadcasts(self, bits: int, name: str) -> list[float]:
        return [self._planner.mean(f"qam {bits}", name, weights) for weights in self._broadcasts]


class _UncodedOutlook(Outlook):
    def throughput(self, choice: Choice) -> float:
        if not self._is_usable(choice.nb, choice.ns):
            return 0.0
        relay, broadcasts, sides = self.frame_errors(choice)
        flows = np.subtract(1, broadcasts) * np.subtract(1, sides or 0)
        # Where every mode fails, the smallest is the first to work again.
        return choice.bits() * (1 - relay) * float(np.mean(flows)) + 1e-9 / choice.bits()

    def frame_errors(self, choice: Choice) -> tuple[float, list[float], list[float]]:
        nb, ns = choice.nb, choice.ns
        symbols = self._planner.symbols * DATA_CARRIERS
        overheard = symbols // 2 if self._turns else symbols
        broadcasts = self._on_broadcasts(round(self._relayed(nb, ns)), "errors")
        return (
            1 - (1 - self._at_relay(nb, ns, "errors")) ** symbols,
            [1 - (1 - rate) ** symbols for rate in broadcasts],
            [1 - (1 - rate) ** overheard for rate in self._on_sides(nb, ns, "errors")],
        )

    def _choices(self, nb: int, ns: int) -> Iterator[Choice]:
        yield Choice(nb, ns)


class _CodedOutlook(Outlook):
    def __init__(self, planner: Planner, links: Links) -> None:
        super().__init__(planner, links)
        self._limits: dict[tuple[int, int], list[tuple[float, float]]] = {}
        #: The relay's bits per symbol that get through, from and to, on each of its QAMs.
        self._broadcast_spans: list[tuple[float, float]] = []
        # Words are rounded to bytes, so keep clear of where the relay changes its QAM.
        clearance = 12 / (planner.symbols * DATA_CARRIERS)
        edges = pairwise([-clearance, *BROADCAST_LIMITS, 8])
        for bits, (low, high) in zip((2, 4, 6, 8), edges, strict=True):
            carried = bits * planner.rate(bits, min(self._on_broadcasts(bits, "bits")))
            self._broadcast_spans.append((low + clearance, min(high - clearance, carried)))

    def throughput(self, choice: Choice) -> float:
        nb, ns, rate_b, rate_s = choice.nb, choice.ns, choice.rate_b or 0, choice.rate_s or 0
        if not self._is_usable(nb, ns):
            return 0.0
        decodes = any(rate_b <= b and rate_s <= s for b, s in self._rate_limits(nb, ns))
        relayed = self._relayed(nb * rate_b, ns * rate_s)
        carried = any(low < relayed <= high for low, high in self._broadcast_spans)
        return choice.bits() if decodes and carried else 0.0

    def _rate_limits(self, nb: int, ns: int) -> list[tuple[float, float]]:
        """The highest two rates, for each order in which the relay can decode."""
        if (nb, ns) not in self._limits:
            planner = self._planner

            def limit(width: int, stage: str) -> float:
                return planner.rate(width, self._at_relay(nb, ns, stage)) if width else 0

            side = min(
                (planner.rate(nb, each) for each in self._on_sides(nb, ns, "bits")), default=1
            )
            orders = [("xor", "superposed_last"), ("xor_last", "superposed")]
            if self._turns or not (nb and ns):
                orders = [("bits" if self._turns else "xor", "superposed")]
            self._limits[nb, ns] = [(min(side, limit(nb, b)), limit(ns, s)) for b, s in orders]
        return self._limits[nb, ns]

    def _choices(self, nb: int, ns: int) -> Iterator[Choice]:
        (least_b, most_b), (least_s, most_s) = (
            rate_range(width, self._planner.symbols) if width else (0, 0) for width in (nb, ns)
        )
        for limit_b, limit_s in self._rate_limits(nb, ns):
            for _, room in self._broadcast_spans:
                # A basic bit takes half the room of a superposed one, so those come first.
                spare = room - self._relayed(0, ns * least_s)
                rate_b = floor_rate(min(limit_b, most_b, spare / self._relayed(nb, 0))) if nb else 0
                spare = room - self._relayed(nb * rate_b, 0)
                rate_s = floor_rate(min(limit_s, most_s, spare / (2 * ns))) if ns else 0
                choice = Choice(nb, ns, rate_b or None, rate_s or None)
                if rate_b >= least_b and rate_s >= least_s and self.throughput(choice):
                    yield choice


def floor_rate(rate: float) -> float:
    return round(math.floor(rate / _RATE_STEP + 1e-9) * _RATE_STEP, 3)
