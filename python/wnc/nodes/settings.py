# SPDX-License-Identifier: GPL-3.0-or-later
"""What the nodes and the emulated air are set to, under the command line's names."""

from dataclasses import dataclass

from .._native import Format

DEFAULT_BALANCE_DB = 20.0


@dataclass(frozen=True, kw_only=True)
class Mode:
    nb: int = 2
    ns: int = 1
    rate_b: float | None = None
    rate_s: float | None = None
    gray: bool = True
    symbols: int = 16
    prerotation: bool = True
    balance_db: float | None = None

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
    feedback_delay: int = 4
    feedback_loss: float = 0.0
