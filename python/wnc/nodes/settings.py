# SPDX-License-Identifier: GPL-3.0-or-later
"""What the nodes and the emulated air are set to, under the command line's names."""

from dataclasses import dataclass
from typing import Any

from .._native import DATA_CARRIERS, Format, MapBook
from ..adaptation.calibration import is_robust
from ..adaptation.planner import Choice, safe_choice
from .books import REFERENCES, named_book
from .two_way import (
    TWO_WAY_SCHEMES,
    WAVEFORMS,
    Terminal,
    analog_terminal,
    nested_terminal,
    terminal,
)
from .values import parse_flow

DEFAULT_BALANCE_DB = 20.0

_FILE_MARGINS_DB = {"coded": 1.5, "uncoded": 3.0}
_SOURCE_OPTIONS = (
    "scheme",
    "adapt",
    "nb",
    "ns",
    "rate_b",
    "rate_s",
    "gray",
    "symbols",
    "prerotation",
)


@dataclass(frozen=True, kw_only=True)
class Mode:
    """With `adapt`, a controller chooses nb, ns and the rates."""

    scheme: str = "butterfly"
    adapt: str | None = None
    margin_db: float | None = None
    nb: int = 2
    ns: int = 1
    rate_b: float | None = None
    rate_s: float | None = None
    gray: bool = True
    symbols: int = 16
    prerotation: bool = True
    balance_db: float | None = None
    maps: str = "irregular"
    selection: str = "minimum-distance"
    sub_bands: int = 48
    flow_a: str | None = None
    flow_b: str | None = None
    waveform: str = "ofdm"

    def __post_init__(self) -> None:
        for name, bits, rate in (
            ("rate_b", self.nb, self.rate_b),
            ("rate_s", self.ns, self.rate_s),
        ):
            # The blocks take 0 for uncoded, but whoever typed it asked for a code.
            if bits and rate == 0:
                raise ValueError(f"{name} must be from 0.1 to 0.95, not 0")
        if self.two_way() and self.rate_s and not self.rate_b:
            raise ValueError("rate_s is not for the two-way relay, whose code rate is rate_b")
        if self.scheme == "nested" and not (self.rate_b or self.flow_a or self.flow_b):
            if self.nb != Mode.nb:
                raise ValueError("nb needs rate_b in the nested scheme; or give flow_a and flow_b")
            object.__setattr__(self, "adapt", self.adapt or "coded")
        if (self.flow_a or self.flow_b) and self.scheme != "nested":
            raise ValueError("flow_a and flow_b are only for the nested scheme")
        if self.flow_a and self.flow_b and self.rate_b:
            raise ValueError("rate_b has no use beside both flows; give theirs as in 4:0.75")
        if self.adapt and (self.rate_b or self.rate_s or self.flow_a or self.flow_b):
            raise ValueError("adapt chooses the code rates, so give none")
        if self.adapt == "coded" and not (self.gray or self.two_way()):
            raise ValueError("gray must be on for adapt coded, which is calibrated with it")
        self.format()

    def own_choice(self) -> Choice:
        """What the sources send unless they are told otherwise."""
        if self.adapt:
            return safe_choice(self.adapt, self.scheme, self.symbols)
        if self.scheme == "nested":
            (bits_a, rate_a), (bits_b, rate_b) = map(self.flow, "ab")
            return Choice(bits_a, bits_b, rate_a, rate_b)
        return Choice(self.nb, self.ns, self.rate_b, self.rate_s)

    def flow(self, role: str) -> tuple[int, float | None]:
        """A nested terminal's bits and rate. The bits are 0 if it adapts."""
        if self.adapt:
            return 0, None
        given = self.flow_a if role.lower() == "a" else self.flow_b
        return parse_flow(given) if given else (self.nb, self.rate_b)

    def format(self) -> Format:
        """Raises ValueError for a mode or rate that cannot run."""
        nb, ns, rate_b, rate_s = self.own_choice()
        if book := self.book():
            return Format.two_way(book, self.two_way_scheme(), self.symbols, rate_b)
        scheme = WAVEFORMS[self.waveform] if self.scheme == "analog" else self.scheme
        planned = Format(nb, ns, self.symbols, rate_b, rate_s, self.gray, scheme)
        return planned if self.prerotation else planned.without_prerotation()

    def two_way(self) -> bool:
        return self.scheme in TWO_WAY_SCHEMES

    def two_way_scheme(self) -> str:
        return self.maps if self.maps in REFERENCES else "two-way"

    def book(self) -> MapBook | None:
        if self.scheme != "two-way":
            return None
        if self.nb not in (1, 2, 4):
            raise ValueError(f"nb must be 1, 2 or 4 for the two-way relay, not {self.nb}")
        return named_book(self.maps, self.nb, self.sub_bands, self.selection)

    def terminal(self, role: str, **options: Any) -> Terminal:
        """This scheme's, with further options such as its pacing."""
        options |= {"rate": self.rate_b, "symbols": self.symbols}
        if book := self.book():
            scheme = self.two_way_scheme()
            return terminal(role, book, prerotation=self.prerotation, scheme=scheme, **options)
        if self.scheme == "analog":
            return analog_terminal(role, self.nb, waveform=self.waveform, **options)
        bits, options["rate"] = self.flow(role)
        return nested_terminal(role, bits, **options)

    def prerotates(self) -> bool:
        return self.prerotation and self.format().can_prerotate

    def peak_throughput(self, role: str) -> float:
        return self.format().information_bits(role) / (self.symbols * DATA_CARRIERS)

    def frame_room(self) -> int:
        """Bytes of packets per frame; where that varies, no fewer than any has."""
        varies = self.adapt or self.scheme == "nested"
        return self.symbols * DATA_CARRIERS if varies else self.format().frame_room("a")

    def source_options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in _SOURCE_OPTIONS}

    def margin(self, sends_files: bool) -> float:
        """The controller's, in dB. A file has no use for speed that costs it a frame."""
        if self.margin_db is not None:
            return self.margin_db
        return _FILE_MARGINS_DB.get(self.adapt or "", 0.0) if sends_files else 0.0

    def balance(self) -> float:
        """The limit of amplitude balancing, in dB."""
        if self.balance_db is not None:
            return self.balance_db
        # Balancing weakens the side links, so it is only for modes that need it.
        needed = self.scheme == "butterfly" and (self.adapt or not is_robust(self.nb, self.ns))
        return DEFAULT_BALANCE_DB if needed else 0.0


@dataclass(frozen=True, kw_only=True)
class Conditions:
    seed: int = 0
    snr_mac: float = 40.0
    snr_hsi: float = 40.0
    snr_bc: float = 40.0
    snr_direct: float | None = None
    gain_b_db: float = 0.0
    phase_deg: float | None = None
    delay_b: float = 0.0
    taps: int = 1
    cfo_hz: float = 0.0
    source_cfo_hz: float = 0.0
    drift_deg: float = 0.0
    clock_ppm: float = 0.0
    dc: float = 0.0
    clip: float = 0.0
    rician_db: float | None = None
    fade_rounds: int = 1
    feedback_delay: int = 4
    feedback_loss: float = 0.0
