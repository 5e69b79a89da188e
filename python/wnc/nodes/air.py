# SPDX-License-Identifier: GPL-3.0-or-later
"""Emulated air for the whole butterfly."""

from typing import Any

from .._native import air_front_end, air_link, feedback_channel, round_samples
from .base import Node
from .paths import ROUTES, Levels, clock_rates, derive_seed, draw_paths, fading_seed

_INPUTS = ("a", "b", "relay")
_OUTPUTS = ("relay", "destination_a", "destination_b")
_TWO_WAY_OUTPUTS = ("relay", "destination_b", "destination_a")

#: Further apart than this, a burst would run into the next slot.
MAX_DELAY_B = 32
MAX_CLOCK_PPM = 200


class butterfly_air(Node):
    """Every link of the butterfly, and the feedback's way back to the sources.

    The inputs are what A, B and the relay send. The outputs are what the relay, A's destination
    and B's destination hear, each with its strongest link at unit gain. `links` holds the
    air_link of each path, for changes to one alone. With `rician_db`, each path fades anew every
    `fade_rounds` rounds.
    """

    _two_way = False

    def __init__(
        self,
        snr_mac: float = 40.0,
        snr_hsi: float = 40.0,
        snr_bc: float = 40.0,
        *,
        snr_direct: float | None = None,
        gain_b_db: float = 0.0,
        phase_deg: float | None = None,
        drift_deg: float = 0.0,
        cfo_hz: float = 0.0,
        source_cfo_hz: float = 0.0,
        delay_b: float = 0.0,
        taps: int = 1,
        clock_ppm: float = 0.0,
        dc: complex = 0.0,
        clip: float = 0.0,
        feedback_delay: int = 4,
        feedback_loss: float = 0.0,
        symbols: int = 16,
        samp_rate: float = 1e6,
        seed: int = 0,
        await_reports: bool = False,
        rician_db: float | None = None,
        fade_rounds: int = 1,
    ) -> None:
        super().__init__("butterfly_air", len(_INPUTS), len(_OUTPUTS))
        _check_size("delay_b", delay_b, MAX_DELAY_B)
        _check_size("clock_ppm", clock_ppm, MAX_CLOCK_PPM)
        self._paths = draw_paths(seed, taps, phase_deg, delay_b, self._two_way)
        self._levels = Levels(snr_mac, snr_hsi, snr_bc, snr_direct, gain_b_db, self._two_way)
        clocks = clock_rates(clock_ppm, self._two_way)
        self.links = {
            name: air_link(
                phase_deg=self._paths[name].phase_deg,
                taps=list(self._paths[name].taps),
                delay=self._paths[name].delay,
                drift_deg=drift_deg,
                clock_ppm=1e6 * (clocks[receiver] / clocks[sender] - 1),
                samp_rate=samp_rate,
                seed=derive_seed(seed, name),
            )
            for name, (sender, receiver, _) in ROUTES.items()
            if name in self._levels.links
        }
        for name, link in self.links.items() if rician_db is not None else ():
            link.set_fading(
                rician_db or 0,
                fade_rounds * round_samples(symbols) * clocks[ROUTES[name][1]],
                random_phase=phase_deg is None,
                seed=fading_seed(seed, name, self._two_way),
            )
        for port, receiver in enumerate(_TWO_WAY_OUTPUTS if self._two_way else _OUTPUTS):
            front_end = air_front_end(
                self._levels.unit_snr[receiver], dc=dc, clip=clip, seed=derive_seed(seed, receiver)
            )
            arriving = [name for name in self.links if ROUTES[name][1] == receiver]
            for index, name in enumerate(arriving):
                sender = (self, _INPUTS.index(ROUTES[name][0]))
                self.connect(sender, self.links[name], (front_end, index))
            self.connect(front_end, (self, port))

        self._feedback = feedback_channel(
            symbols=symbols,
            delay=feedback_delay,
            loss=feedback_loss,
            clock_ppm=clock_ppm,
            seed=derive_seed(seed, "feedback"),
            await_reports=await_reports,
        )
        self.connect((self, _INPUTS.index("relay")), self._feedback)
        self._take("feedback_in", self._feedback, inner_port="in")
        self._give("feedback_out", self._feedback, inner_port="out")
        self._report(self._feedback)

        self.set_snr(snr_mac, snr_hsi, snr_bc, snr_direct)
        self.set_cfo_hz(cfo_hz, source_cfo_hz)

    def set_snr(
        self, snr_mac: float, snr_hsi: float, snr_bc: float, snr_direct: float | None = None
    ) -> None:
        """Changes the links' gains. Direct links exist only if the constructor asked for them."""
        self._snrs = snr_mac, snr_hsi, snr_bc, snr_direct
        for name, link in self.links.items():
            link.set_gain_db(self._levels.gain_db(name, snr_mac, snr_hsi, snr_bc, snr_direct))

    def set_phase_deg(self, phase_deg: float | None) -> None:
        """Sets B's phase against A's at the relay. None leaves it."""
        if phase_deg is not None:
            self.links["b_relay"].set_phase_deg(self._paths["a_relay"].phase_deg + phase_deg)

    def set_gain_b_db(self, gain_b_db: float) -> None:
        self._levels.set_gain_b_db(gain_b_db)
        self.set_snr(*self._snrs)

    def set_cfo_hz(self, cfo_hz: float, source_cfo_hz: float = 0.0) -> None:
        for name, link in self.links.items():
            link.set_cfo_hz(cfo_hz + (source_cfo_hz if ROUTES[name][0] == "b" else 0))

    def set_drift_deg(self, drift_deg: float) -> None:
        for link in self.links.values():
            link.set_drift_deg(drift_deg)

    def set_feedback_loss(self, feedback_loss: float) -> None:
        self._feedback.set_loss(feedback_loss)


class two_way_air(butterfly_air):
    """The two paths of a two-way relay, the same in both directions.

    The inputs are what A, B and the relay send. The outputs are what the relay, A and B hear.
    `snr_mac` is from A to the relay and `snr_bc` back. The options are those of butterfly_air;
    `symbols` must include the book's `signal_symbols`.
    """

    _two_way = True

    def __init__(self, snr_mac: float = 40.0, snr_bc: float = 40.0, **options: Any) -> None:
        super().__init__(snr_mac, snr_bc, snr_bc, **options)

    def set_snrs(self, snr_mac: float, snr_bc: float) -> None:
        self.set_snr(snr_mac, snr_bc, snr_bc)


def _check_size(name: str, value: float, limit: float) -> None:
    if not abs(value) <= limit:
        raise ValueError(f"{name} must be from {-limit} to {limit}, not {value}")
