# SPDX-License-Identifier: GPL-3.0-or-later
"""Emulated air for the whole butterfly."""

from typing import Any

from .._native import air_front_end, air_link, feedback_channel, round_samples
from ..arguments import checked_count, checked_number, typed
from .base import Node
from .paths import ROUTES, Levels, clock_rates, derive_seed, draw_paths, fading_seed

_INPUTS = ("a", "b", "relay")
_OUTPUTS = ("relay", "destination_a", "destination_b")
_TWO_WAY_OUTPUTS = ("relay", "destination_b", "destination_a")

#: Further apart than this, a burst would run into the next slot.
MAX_DELAY_B = 32
MAX_CLOCK_PPM = 200
MAX_FEEDBACK_DELAY = 200
MAX_FADE_ROUNDS = 1_000_000
MAX_GAIN_B_DB = 40
SNR_RANGE = (-50, 200)


class Air(Node):
    """Links from three transmitters to three receivers, and the feedback's way back."""

    _two_way = False

    @typed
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
        super().__init__(type(self).__name__, len(_INPUTS), len(_OUTPUTS))
        _check_snrs(snr_mac, snr_hsi, snr_bc, snr_direct)
        checked_number("delay_b", delay_b, -MAX_DELAY_B, MAX_DELAY_B)
        checked_number("clock_ppm", clock_ppm, -MAX_CLOCK_PPM, MAX_CLOCK_PPM)
        checked_count("feedback_delay", feedback_delay, 1, MAX_FEEDBACK_DELAY)
        checked_count("fade_rounds", fade_rounds, 1, MAX_FADE_ROUNDS)
        self._samp_rate = samp_rate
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
            clock_ppm=clock_ppm,
            seed=derive_seed(seed, "feedback"),
            await_reports=await_reports,
        )
        self.connect((self, _INPUTS.index("relay")), self._feedback)
        self._take("feedback_in", self._feedback, inner_port="in")
        self._give("feedback_out", self._feedback, inner_port="out")
        self._report(self._feedback)

        self._snrs = snr_mac, snr_hsi, snr_bc, snr_direct
        self.set_gain_b_db(gain_b_db)
        self.set_cfo_hz(cfo_hz, source_cfo_hz)
        self.set_feedback_loss(feedback_loss)

    def _set_snr(
        self, snr_mac: float, snr_hsi: float, snr_bc: float, snr_direct: float | None
    ) -> None:
        _check_snrs(snr_mac, snr_hsi, snr_bc, snr_direct)
        self._snrs = snr_mac, snr_hsi, snr_bc, snr_direct
        for name, link in self.links.items():
            link.set_gain_db(self._levels.gain_db(name, snr_mac, snr_hsi, snr_bc, snr_direct))

    @typed
    def set_phase_deg(self, phase_deg: float | None) -> None:
        """Sets B's phase against A's at the relay. None leaves it."""
        if phase_deg is not None:
            self.links["b_relay"].set_phase_deg(self._paths["a_relay"].phase_deg + phase_deg)

    def set_gain_b_db(self, gain_b_db: float) -> None:
        checked_number("gain_b_db", gain_b_db, -MAX_GAIN_B_DB, MAX_GAIN_B_DB)
        self._levels.set_gain_b_db(gain_b_db)
        self._set_snr(*self._snrs)

    @typed
    def set_cfo_hz(self, cfo_hz: float, source_cfo_hz: float = 0.0) -> None:
        for name, hertz in (("cfo_hz", cfo_hz), ("cfo_hz + source_cfo_hz", cfo_hz + source_cfo_hz)):
            checked_number(name, hertz, -self._samp_rate / 2, self._samp_rate / 2)
        for name, link in self.links.items():
            link.set_cfo_hz(cfo_hz + (source_cfo_hz if ROUTES[name][0] == "b" else 0))

    @typed
    def set_drift_deg(self, drift_deg: float) -> None:
        for link in self.links.values():
            link.set_drift_deg(drift_deg)

    def set_feedback_loss(self, feedback_loss: float) -> None:
        self._feedback.set_loss(checked_number("feedback_loss", feedback_loss, 0, 1))


class butterfly_air(Air):
    """Every link of the butterfly, and the feedback's way back to the sources.

    The inputs are what A, B and the relay send. The outputs are what the relay, A's destination
    and B's destination hear, each with its strongest link at unit gain. `links` holds the
    air_link of each path, for changes to one alone. With `rician_db`, each path fades anew every
    `fade_rounds` rounds.
    """

    def set_snr(
        self, snr_mac: float, snr_hsi: float, snr_bc: float, snr_direct: float | None = None
    ) -> None:
        """Changes the links' gains. Direct links exist only if the constructor asked for them."""
        self._set_snr(snr_mac, snr_hsi, snr_bc, snr_direct)


class two_way_air(Air):
    """The two paths of a two-way relay, the same in both directions.

    The inputs are what A, B and the relay send. The outputs are what the relay, A and B hear.
    `snr_mac` is from A to the relay and `snr_bc` back. The options are those of butterfly_air;
    `symbols` must include the book's `signal_symbols`.
    """

    _two_way = True

    @typed
    def __init__(self, snr_mac: float = 40.0, snr_bc: float = 40.0, **options: Any) -> None:
        for name in options.keys() & {"snr_hsi", "snr_direct"}:
            raise TypeError(f"two_way_air takes no {name}: its only links are to the relay")
        super().__init__(snr_mac, snr_bc, snr_bc, **options)

    def set_snr(self, snr_mac: float, snr_bc: float) -> None:
        self._set_snr(snr_mac, snr_bc, snr_bc, None)


def _check_snrs(mac: float, hsi: float, bc: float, direct: float | None) -> None:
    for name, snr in (("snr_mac", mac), ("snr_bc", bc), ("snr_hsi", hsi)):
        checked_number(name, snr, *SNR_RANGE)
    if direct is not None:
        checked_number("snr_direct", direct, *SNR_RANGE)
