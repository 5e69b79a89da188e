# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run is given, and the figures that every run reports."""

from dataclasses import dataclass
from typing import Any

from .._native import DATA_CARRIERS, Format

Report = dict[str, Any]

DEFAULT_BALANCE_DB = 20.0


@dataclass(frozen=True)
class Scenario:
    """The command line's options, under the same names."""

    nb: int = 2
    ns: int = 1
    rate_b: float | None = None
    rate_s: float | None = None
    gray: bool = True
    symbols: int = 16
    rounds: int = 1000
    seed: int = 0
    samp_rate: float = 1e6
    snr_mac: float = 40.0
    snr_hsi: float = 40.0
    snr_bc: float = 40.0
    snr_direct: float | None = None
    gain_b_db: float = 0.0
    prerotation: bool = True
    balance_db: float | None = None
    phase_deg: float | None = None
    delay_b: float = 0.0
    taps: int = 1
    cfo_hz: float = 0.0
    source_cfo_hz: float = 0.0
    drift_deg: float = 0.0
    clock_ppm: float = 0.0
    dc: float = 0.0
    clip: float = 0.0
    feedback_delay: int = 4
    feedback_loss: float = 0.0
    packet_bytes: int = 1000

    def __post_init__(self) -> None:
        for name, bits, rate in (
            ("rate_b", self.nb, self.rate_b),
            ("rate_s", self.ns, self.rate_s),
        ):
            # The blocks take 0 for uncoded, but whoever typed it asked for a code.
            if bits and rate == 0:
                raise ValueError(f"{name} must be from 0.1 to 0.95, not 0")
        self.format()

    def format(self) -> Format:
        """Raises ValueError for a mode or rate that cannot run."""
        return Format(self.nb, self.ns, self.symbols, self.rate_b, self.rate_s, self.gray)

    def frame_room(self) -> int:
        """Bytes of packets per frame."""
        return self.format().frame_room

    def balance(self) -> float:
        """The limit of amplitude balancing, in dB."""
        if self.balance_db is not None:
            return self.balance_db
        # Balancing weakens the side links, and these modes decode at any amplitude ratio.
        indifferent = self.nb == 0 or (self.ns == 0 and self.nb <= 2)
        return 0.0 if indifferent else DEFAULT_BALANCE_DB

    def report(self, frames_a: int, frames_b: int, wrong_packets: int) -> Report:
        """The figures of a run in which each flow delivered this many frames."""
        peak = self.format().information_bits / (self.symbols * DATA_CARRIERS)
        return {
            "nb": self.nb,
            "ns": self.ns,
            "rate_b": self.rate_b if self.nb else None,
            "rate_s": self.rate_s if self.ns else None,
            "rounds": self.rounds,
            "throughput": peak * ((frames_a + frames_b) / (2 * self.rounds)),
            "peak_throughput": peak,
            "fer_a": (self.rounds - frames_a) / self.rounds,
            "fer_b": (self.rounds - frames_b) / self.rounds,
            "wrong_packets": wrong_packets,
        }
