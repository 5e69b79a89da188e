# SPDX-License-Identifier: GPL-3.0-or-later
"""Emulated air for a whole network."""

from dataclasses import replace
from typing import Any

from .._native import air_emitter, air_front_end, air_link, feedback_channel, round_samples
from ..arguments import checked_count, checked_number, typed
from ..networks import (
    ALL_FLOWS,
    BUTTERFLY,
    LINK_SNRS,
    MULTIPLE_ACCESS,
    RELAY,
    TWO_WAY,
    Network,
    group_of,
)
from .base import Node
from .conditions import Conditions, check_conditions
from .paths import (
    Levels,
    checked_link,
    clock_rate,
    derive_seed,
    draw_paths,
    fading_seed,
    offset_ppm,
)
from .room import Room


class Air(Node):
    """The links from a network's transmitters to its receivers, and the feedback's way back."""

    _network: Network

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
        source_clock_ppm: float = 0.0,
        doppler_hz: float | None = None,
        phase_noise_deg: float = 0.0,
        iq_image_db: float | None = None,
        backoff_db: float | None = None,
        tone_db: float | None = None,
        tone_hz: float | None = None,
        noise_burst_db: float | None = None,
        snr_step_db: float = 0.0,
        cut_link: str | None = None,
    ) -> None:
        network = self._network
        super().__init__(type(self).__name__, len(network.transmitters), len(network.receivers))
        snrs = {"snr_mac": snr_mac, "snr_bc": snr_bc, "snr_hsi": snr_hsi, "snr_direct": snr_direct}
        check_conditions(**snrs, delay_b=delay_b, clock_ppm=clock_ppm)
        check_conditions(feedback_delay=feedback_delay, fade_rounds=fade_rounds)
        check_conditions(snr_step_db=snr_step_db)
        faults: dict[str, Any] = {
            "source_clock_ppm": source_clock_ppm,
            "rician_db": rician_db,
            "doppler_hz": doppler_hz,
            "phase_noise_deg": phase_noise_deg,
            "iq_image_db": iq_image_db,
            "backoff_db": backoff_db,
            "tone_db": tone_db,
            "tone_hz": tone_hz,
            "noise_burst_db": noise_burst_db,
        }
        check_conditions(**faults)
        self._faults = Conditions(seed=seed, **faults)
        room = Room(self._faults, checked_number("samp_rate", samp_rate, 1, 1e10))
        clocks = {
            end: clock_rate(network, end, clock_ppm, source_clock_ppm)
            for end in (*network.transmitters, *network.receivers)
        }

        self._samp_rate = samp_rate
        self._paths = draw_paths(network, seed, taps, phase_deg, delay_b)
        uneven = {"snr_step_db": snr_step_db, "cut_link": cut_link}
        self._levels = Levels(network, snrs | uneven, gain_b_db)
        self.links = {
            link.name: air_link(
                phase_deg=self._paths[link.name].phase_deg,
                taps=list(self._paths[link.name].taps),
                delay=self._paths[link.name].delay,
                drift_deg=drift_deg,
                clock_ppm=offset_ppm(clocks[link.receiver], clocks[link.sender]),
                samp_rate=samp_rate,
                seed=derive_seed(seed, link.name),
            )
            for link in self._levels.links
        }
        for link in self._levels.links:
            if doppler := room.doppler(link, clocks[link.receiver]):
                self.links[link.name]._set_doppler(*doppler)
            elif rician_db is not None:
                rounds = fade_rounds * clocks[link.receiver]
                self.links[link.name].set_fading(
                    rician_db,
                    rounds * round_samples(symbols),
                    random_phase=phase_deg is None,
                    seed=fading_seed(seed, link),
                )
                self.links[link.name]._fade_by_rounds(rounds)
        senders = {name: self._emitted(name, room) for name in network.transmitters}
        self._front_ends: dict[str, air_front_end] = {}
        for port, receiver in enumerate(network.receivers):
            self._front_ends[receiver] = front_end = air_front_end(
                self._levels.unit_snr[receiver], dc=dc, clip=clip, seed=derive_seed(seed, receiver)
            )
            front_end._impair(room.receiver(receiver))
            arriving = [link for link in self._levels.links if link.receiver == receiver]
            for index, link in enumerate(arriving):
                self.connect(senders[link.sender], self.links[link.name], (front_end, index))
            self.connect(front_end, (self, port))

        self._feedback = feedback_channel(
            symbols=symbols,
            delay=feedback_delay,
            clock_ppm=clock_ppm,
            seed=derive_seed(seed, "feedback"),
            await_reports=await_reports,
        )
        self._feedback._follow(self.links[network.uplink("a").name])
        if not network.has_relay:
            self._feedback._leave_out_relay(len(network.flows))
        if network.has_relay or await_reports:
            clock = network.transmitters.index(RELAY) if network.has_relay else 0
            self.connect((self, clock), self._feedback)
            self._take("feedback_in", self._feedback, inner_port="in")
            self._give("feedback_out", self._feedback, inner_port="out")
            self._report(self._feedback)

        self.set_gain_b_db(gain_b_db)
        self.set_cfo_hz(cfo_hz, source_cfo_hz)
        self.set_feedback_loss(feedback_loss)

    def _emitted(self, transmitter: str, room: Room) -> tuple[Any, int]:
        """The block and port that carry what leaves its antenna."""
        port = self, self._network.transmitters.index(transmitter)
        if (impairments := room.transmitter(transmitter)) is None:
            return port
        emitter = air_emitter(impairments)
        self.connect(port, emitter)
        return emitter, 0

    def _set_snr(self, **snrs: float | None) -> None:
        check_conditions(**snrs)
        self._levels.snrs |= snrs
        for link in self._levels.links:
            self.links[link.name].set_gain_db(self._levels.gain_db(link))

    @typed
    def set_phase_deg(self, phase_deg: float | None) -> None:
        """Sets B's phase against A's at the relay. None leaves it."""
        if phase_deg is not None:
            a, b = (self._network.uplink(flow).name for flow in "ab")
            self.links[b].set_phase_deg(self._paths[a].phase_deg + phase_deg)

    def set_gain_b_db(self, gain_b_db: float) -> None:
        check_conditions(gain_b_db=gain_b_db)
        self._levels.gain_b_db = gain_b_db
        self._set_snr()

    @typed
    def set_cfo_hz(self, cfo_hz: float, source_cfo_hz: float = 0.0) -> None:
        for name, hertz in (("cfo_hz", cfo_hz), ("cfo_hz + source_cfo_hz", cfo_hz + source_cfo_hz)):
            checked_number(name, hertz, -self._samp_rate / 2, self._samp_rate / 2)
        for name, link in self.links.items():
            link.set_cfo_hz(
                cfo_hz + (source_cfo_hz if self._network.link(name).sender == "b" else 0)
            )

    @typed
    def set_drift_deg(self, drift_deg: float) -> None:
        for link in self.links.values():
            link.set_drift_deg(drift_deg)

    def set_interference(
        self,
        tone_db: float | None = None,
        tone_hz: float | None = None,
        noise_burst_db: float | None = None,
    ) -> None:
        """Replaces the tone and the noise bursts. A level of None takes one away."""
        levels: dict[str, Any] = {
            "tone_db": tone_db,
            "tone_hz": tone_hz,
            "noise_burst_db": noise_burst_db,
        }
        check_conditions(**levels)
        room = Room(replace(self._faults, **levels), self._samp_rate)
        for receiver, front_end in self._front_ends.items():
            front_end._impair(room.receiver(receiver))

    def set_feedback_loss(self, feedback_loss: float) -> None:
        check_conditions(feedback_loss=feedback_loss)
        self._feedback.set_loss(feedback_loss)


class butterfly_air(Air):
    """Every link of the butterfly, and the feedback's way back to the sources.

    The inputs are what A, B and the relay send. The outputs are what the relay, A's destination
    and B's destination hear, each with its strongest link at unit gain. `links` holds the
    air_link of each path, for changes to one alone. With `rician_db`, each path fades anew every
    `fade_rounds` rounds. A round's length comes from the sources' tags, or else from `symbols`.
    With `doppler_hz`, it fades continuously instead.
    """

    _network = BUTTERFLY

    def set_snr(
        self, snr_mac: float, snr_hsi: float, snr_bc: float, snr_direct: float | None = None
    ) -> None:
        """Changes the links' gains. Direct links exist only if the constructor asked for them."""
        self._set_snr(snr_mac=snr_mac, snr_hsi=snr_hsi, snr_bc=snr_bc, snr_direct=snr_direct)


class two_way_air(Air):
    """The two paths of a two-way relay, the same in both directions.

    The inputs are what A, B and the relay send. The outputs are what the relay, A and B hear.
    `snr_mac` is from A to the relay and `snr_bc` back. The options are those of butterfly_air.
    """

    _network = TWO_WAY

    @typed
    def __init__(self, snr_mac: float = 40.0, snr_bc: float = 40.0, **options: Any) -> None:
        for name in options.keys() & {"snr_hsi", "snr_direct"}:
            raise TypeError(f"two_way_air takes no {name}: its only links are to the relay")
        super().__init__(snr_mac, snr_bc, snr_bc, **options)

    def set_snr(self, snr_mac: float, snr_bc: float) -> None:
        self._set_snr(snr_mac=snr_mac, snr_bc=snr_bc)


class NetworkAir(Air):
    def __init__(self, network: Network, **options: Any) -> None:
        self._network = network
        super().__init__(**options)


class multiple_access_air(Air):
    """The links of two sources and a relay to one destination, and the feedback's way back.

    The inputs are what A, B and the relay send. The outputs are what the relay and the destination
    hear. `snr_hsi` is from each source to the destination. The options are those of butterfly_air.
    """

    _network = MULTIPLE_ACCESS

    def set_snr(self, snr_mac: float, snr_hsi: float, snr_bc: float) -> None:
        self._set_snr(snr_mac=snr_mac, snr_hsi=snr_hsi, snr_bc=snr_bc)

    def set_cut_link(self, cut_link: str | None) -> None:
        """Erases one slot with "a_side", "b_side" or "broadcast", or none."""
        self._levels.cut_link = checked_link(self._network, cut_link)
        self._set_snr()


class group_air(NetworkAir):
    """The paths from a group_sender to its sinks, and the way back of their reports.

    A's sink has `snr_mac`, and each further one `snr_step_db` less. Each round waits for every
    sink's `report` on `feedback_in`. The options are those of butterfly_air.
    """

    @typed
    def __init__(self, sinks: int = 5, snr_mac: float = 40.0, **options: Any) -> None:
        network = group_of(checked_count("sinks", sinks, 2, len(ALL_FLOWS)))
        super().__init__(network, snr_mac=snr_mac, **{"await_reports": True} | options)

    def set_snr(self, snr_mac: float) -> None:
        self._set_snr(snr_mac=snr_mac)


def air_of(network: Network, **options: Any) -> Air:
    """Takes the arguments of butterfly_air, and leaves out the SNRs of links that it lacks."""
    lacking = LINK_SNRS - {link.snr for link in network.links}
    given = {name: value for name, value in options.items() if name not in lacking}
    for kind in (butterfly_air, two_way_air):
        if kind._network is network:
            return kind(**given)
    return NetworkAir(network, **given)
