# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

_Complex = NDArray[np.complex64]
_Bytes = NDArray[np.uint8]
_Channel = Sequence[complex]

BURST_AMPLITUDE: float
CARRIERS: tuple[int, ...]
DATA_CARRIERS: int
FFT_SIZE: int
MAX_PACKET_BYTES: int
PACKET_OVERHEAD: int
PREAMBLE_SYMBOLS: int
SYMBOL_SIZE: int

def simd_target() -> str: ...
def simd_targets() -> list[str]: ...
def set_simd_target(name: str) -> None: ...
def source_alphabet(nb: int, ns: int, role: str, *, gray: bool = False) -> _Complex: ...
def qam_alphabet(bits: int) -> _Complex: ...
def expose_port(node: Any, port: str, part: Any, inner_port: str, *, inward: bool) -> None: ...
def round_samples(symbols: int) -> int: ...
def ideal_alignment(
    h_a: _Channel, h_b: _Channel, balance_db: float
) -> tuple[_Complex, _Complex]: ...

class Demapper:
    def __init__(self, a: ArrayLike, b: ArrayLike, labels: ArrayLike) -> None: ...
    @staticmethod
    def butterfly(nb: int, ns: int, *, gray: bool = False) -> Demapper: ...
    @staticmethod
    def single(alphabet: ArrayLike) -> Demapper: ...
    @property
    def bits(self) -> int: ...
    def decide(
        self,
        y: ArrayLike,
        h_a: ArrayLike = 1,
        h_b: ArrayLike = 1,
        *,
        known: ArrayLike | None = None,
        known_mask: int = 0,
    ) -> _Bytes: ...
    def llrs(
        self,
        y: ArrayLike,
        noise_variance: float,
        h_a: ArrayLike = 1,
        h_b: ArrayLike = 1,
        *,
        method: Literal["exact", "max-log"] = "exact",
        known: ArrayLike | None = None,
        known_mask: int = 0,
    ) -> NDArray[np.float32]: ...

class TurboCode:
    def __init__(self, info_bits: int, rate: float | None = None) -> None: ...
    @property
    def info_bits(self) -> int: ...
    @property
    def coded_bits(self) -> int: ...
    def encode(self, bits: ArrayLike) -> _Bytes: ...
    def decode(
        self, llrs: ArrayLike, *, iterations: int = 8, early_stop: bool = True
    ) -> _Bytes: ...
    def decode_soft(
        self, llrs: ArrayLike, *, iterations: int = 8, early_stop: bool = True
    ) -> NDArray[np.float32]: ...

class Noise:
    def __init__(self, seed: int) -> None: ...
    def add(self, clean: ArrayLike, variance: float) -> _Complex: ...

class Slot:
    def __init__(
        self, y: ArrayLike, noise_variance: float, h_a: ArrayLike, h_b: ArrayLike = ()
    ) -> None: ...

class Format:
    def __init__(
        self,
        nb: int,
        ns: int,
        symbols: int,
        rate_b: float | None = None,
        rate_s: float | None = None,
        gray: bool = False,
    ) -> None: ...
    @property
    def coded(self) -> bool: ...
    @property
    def frame_bytes(self) -> int: ...
    @property
    def frame_room(self) -> int: ...
    @property
    def information_bits(self) -> int: ...

class Butterfly:
    def __init__(self, format: Format) -> None: ...
    def encode(self, role: str, first_round: int, frames: ArrayLike) -> _Bytes: ...
    def relay(self, first_round: int, collision: Slot) -> tuple[_Complex, _Bytes]: ...
    def deliver(
        self, role: str, first_round: int, passed: ArrayLike, broadcast: Slot, side: Slot
    ) -> tuple[_Bytes, NDArray[np.bool_]]: ...

class _ModeBlock(gr.basic_block):
    def set_mode(self, nb: int, ns: int) -> None: ...

class _ReportingBlock(gr.basic_block):
    def stats(self) -> dict[str, Any]: ...

class superposition_mapper(_ModeBlock):
    def __init__(self, nb: int, ns: int, role: str, *, gray: bool = False) -> None: ...

class hierarchical_demapper(_ModeBlock):
    def __init__(
        self, nb: int, ns: int, h_a: _Channel = ..., h_b: _Channel = ..., *, gray: bool = False
    ) -> None: ...
    def set_channels(self, h_a: _Channel, h_b: _Channel) -> None: ...

class hierarchical_soft_demapper(gr.basic_block):
    def __init__(
        self,
        nb: int,
        ns: int,
        h_a: _Channel = ...,
        h_b: _Channel = ...,
        noise_variance: float = 0.1,
        method: str = "max-log",
        *,
        gray: bool = False,
    ) -> None: ...
    def set_channels(self, h_a: _Channel, h_b: _Channel) -> None: ...
    def set_noise_variance(self, noise_variance: float) -> None: ...
    def set_method(self, method: str) -> None: ...

class relay_encoder(_ModeBlock):
    def __init__(self, nb: int, ns: int) -> None: ...

class qam_demapper(_ModeBlock):
    def __init__(self, nb: int, ns: int, h: _Channel = ...) -> None: ...
    def set_channel(self, h: _Channel) -> None: ...

class interference_canceller(_ModeBlock):
    def __init__(
        self, nb: int, ns: int, role: str, h: _Channel = ..., *, gray: bool = False
    ) -> None: ...
    def set_channel(self, h: _Channel) -> None: ...

class combiner(_ModeBlock):
    def __init__(self, nb: int, ns: int, role: str) -> None: ...

class turbo_encoder(gr.basic_block):
    def __init__(self, info_bits: int, rate: float | None = None) -> None: ...
    def coded_bits(self) -> int: ...

class turbo_decoder(gr.basic_block):
    def __init__(
        self,
        info_bits: int,
        rate: float | None = None,
        *,
        iterations: int = 8,
        early_stop: bool = True,
        soft: bool = False,
    ) -> None: ...
    def coded_bits(self) -> int: ...
    def set_iterations(self, iterations: int) -> None: ...
    def set_early_stop(self, early_stop: bool) -> None: ...

class ofdm_framer(_ReportingBlock):
    def __init__(self) -> None: ...

class ofdm_receiver(_ReportingBlock):
    def __init__(self) -> None: ...

class channel_estimator(_ReportingBlock):
    def __init__(self) -> None: ...

class source_encoder(_ReportingBlock):
    def __init__(
        self,
        role: str,
        nb: int = 2,
        ns: int = 1,
        *,
        rate_b: float | None = None,
        rate_s: float | None = None,
        gray: bool = True,
        symbols: int = 16,
        prerotation: bool = True,
        rounds: int = 0,
        idle_fill: bool = True,
        lockstep: bool = False,
    ) -> None: ...
    def send(self, packet: bytes) -> bool: ...
    def finish(self) -> None: ...
    def set_mode(
        self,
        nb: int,
        ns: int,
        *,
        rate_b: float | None = None,
        rate_s: float | None = None,
        partner: source_encoder | None = None,
    ) -> None: ...
    def set_prerotation(self, prerotation: bool) -> None: ...

class relay_decoder(_ReportingBlock):
    def __init__(self, *, balance_db: float = 20.0) -> None: ...
    def set_balance_db(self, balance_db: float) -> None: ...

class destination_decoder(_ReportingBlock):
    def __init__(self, role: str, *, memory: int = 256) -> None: ...

class air_link(gr.basic_block):
    def __init__(
        self,
        *,
        gain_db: float = 0.0,
        phase_deg: float = 0.0,
        taps: _Channel = ...,
        delay: float = 0.0,
        cfo_hz: float = 0.0,
        drift_deg: float = 0.0,
        clock_ppm: float = 0.0,
        samp_rate: float = 1e6,
        seed: int = 0,
    ) -> None: ...
    def set_gain_db(self, gain_db: float) -> None: ...
    def set_phase_deg(self, phase_deg: float) -> None: ...
    def set_cfo_hz(self, cfo_hz: float) -> None: ...
    def set_drift_deg(self, drift_deg: float) -> None: ...

class air_front_end(gr.basic_block):
    def __init__(
        self, snr_db: float = 30.0, *, dc: complex = 0j, clip: float = 0.0, seed: int = 0
    ) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def set_dc(self, dc: complex) -> None: ...
    def set_clip(self, clip: float) -> None: ...

class feedback_channel(_ReportingBlock):
    def __init__(
        self,
        *,
        symbols: int = 16,
        delay: int = 4,
        loss: float = 0.0,
        clock_ppm: float = 0.0,
        seed: int = 0,
    ) -> None: ...
    def set_loss(self, loss: float) -> None: ...
