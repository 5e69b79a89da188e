# SPDX-License-Identifier: GPL-3.0-or-later
"""Emulated air from one sender to a group, and the statuses' way back."""

from collections.abc import Sequence
from typing import Any

from ...adaptation.reports import rounds_ahead
from ...arguments import checked_count, checked_reals, typed
from ...networks.network import Flow, Link, Member, Network
from ...nodes.air import NetworkAir
from ...nodes.base import Node, Stats
from ...nodes.conditions import AIR_OPTIONS, SNR, check_conditions
from ...nodes.messages import is_byte_pdu, pdu_bytes, pdu_count
from ...nodes.paths import clock_rate, derive_seed
from .formats import MAX_RECEIVERS
from .messages import Forwarder
from .modem_modes import MODES, SYMBOLS, burst_format

#: The air's options, without those of a relay, of a second source, and of single links' SNRs.
GROUP_AIR_OPTIONS = {
    name: each
    for name, each in AIR_OPTIONS.items()
    if not name.startswith(("snr_", "source_"))
    and name not in ("gain_b_db", "phase_deg", "delay_b", "cut_link")
}
#: As with a destination's reports: a burst is decoded in the round after its own, a quarter of the
#: way in at the latest, and its status leaves in the next.
_DECODED_AFTER, _ANSWERED_AFTER = 1.25, 2


def group_network(receivers: int) -> Network:
    names = [f"receiver_{number}" for number in range(1, receivers + 1)]
    return Network(
        "group",
        nodes=(
            Member("source", sends=("a",)),
            *(Member(name, hears=name, clock_steps=1) for name in names),
        ),
        slots=(("a",),),
        links=tuple(Link(f"a_{name}", "a", name, "snr_mac") for name in names),
        flows=tuple(Flow("a", name) for name in names),
    )


class _StatusChannel(Forwarder):
    """Delays and loses statuses by the receivers' sample clocks, so that runs repeat.

    For each round it passes on those that are due, and then an empty PDU that lets it start.
    """

    def __init__(self, receivers: int, round_samples: float, delay: int, seed: int) -> None:
        super().__init__(self._take)
        self.add_outputs("out")
        self.loss = 0.0
        self.counts = dict.fromkeys(("delivered", "lost", "dropped_malformed"), 0)
        self._round_samples, self._lag, self._seed = round_samples, delay + _ANSWERED_AFTER, seed
        #: Each receiver's time, in rounds.
        self._reached = dict.fromkeys(range(1, receivers + 1), 0.0)
        #: By the round of the burst, and the receiver.
        self._in_flight: dict[tuple[int, int], bytes] = {}
        self._next_round = 0

    def start(self) -> bool:
        self._let_through()
        return super().start()

    def _take(self, pdu: Any) -> None:
        keys = ("receiver", "round", "time")
        receiver, round_, time = (pdu_count(pdu, key) if is_byte_pdu(pdu) else None for key in keys)
        if receiver is None or receiver not in self._reached:
            self.counts["dropped_malformed"] += 1
        elif round_ is not None:
            self._hold(receiver, self._next_round + rounds_ahead(round_, self._next_round), pdu)
        elif time is not None:
            # No receiver can be far past what the sender has been allowed.
            self._reached[receiver] = min(time / self._round_samples, self._next_round + 1)
            self._let_through()

    def _hold(self, receiver: int, round_: int, pdu: Any) -> None:
        if not self._next_round - self._lag <= round_ < self._next_round:
            self.counts["dropped_malformed"] += 1
        elif derive_seed(self._seed, f"status {receiver} {round_}") < self.loss * 2**64:
            self.counts["lost"] += 1
        else:
            self._in_flight[round_, receiver] = pdu_bytes(pdu)

    def _let_through(self) -> None:
        reached = min(self._reached.values())
        while (heard := self._next_round - self._lag) < 0 or heard + _DECODED_AFTER <= reached:
            for receiver in self._reached:
                if status := self._in_flight.pop((heard, receiver), None):
                    self.counts["delivered"] += 1
                    self.publish("out", status)
            self.publish("out", round=self._next_round)
            self._next_round += 1


class nc_arq_air(Node):
    """A path from an nc_arq_sender to each of 1 to 4 receivers, and their feedback's way back.

    `snr_db` is one SNR for all, or one for each. The options are those of butterfly_air that do
    not concern a relay or a second source.
    """

    @typed
    def __init__(
        self, receivers: int = 2, snr_db: float | Sequence[float] = 20.0, **options: Any
    ) -> None:
        network = group_network(checked_count("receivers", receivers, 1, MAX_RECEIVERS))
        for name in options.keys() - {*GROUP_AIR_OPTIONS, "samp_rate"}:
            raise TypeError(f"nc_arq_air takes no {name}")
        super().__init__("nc_arq_air", 1, receivers)
        given = {name: each.default for name, each in GROUP_AIR_OPTIONS.items()} | options
        # Its own way back is left unused, since statuses are no reports.
        self._paths = NetworkAir(network, symbols=SYMBOLS, **given)
        self.connect(self, self._paths)
        for port in range(receivers):
            self.connect((self._paths, port), (self, port))

        samples = network.round_samples(burst_format(MODES[0]))
        self._round_seconds = samples / self._paths._samp_rate
        clock = clock_rate(network, network.receivers[0], given["clock_ppm"], 0)
        self._channel = _StatusChannel(
            receivers, samples * clock, given["feedback_delay"], given["seed"]
        )
        self._take("feedback_in", self._channel, inner_port="in")
        self._give("feedback_out", self._channel, inner_port="out")
        self.set_feedback_loss(given["feedback_loss"])
        self.set_snr(snr_db)

    def set_snr(self, snr_db: float | Sequence[float]) -> None:
        snrs = checked_reals("snr_db", snr_db, SNR.low, SNR.high)
        front_ends = self._paths._front_ends.values()
        if snrs.shape not in ((), (1,), (len(front_ends),)):
            raise ValueError(f"snr_db must be one SNR, or one for each of {len(front_ends)}")
        for place, front_end in enumerate(front_ends):
            front_end.set_snr_db(float(snrs.flat[place % snrs.size]))

    @typed
    def set_cfo_hz(self, cfo_hz: float) -> None:
        self._paths.set_cfo_hz(cfo_hz)

    def set_interference(
        self,
        tone_db: float | None = None,
        tone_hz: float | None = None,
        noise_burst_db: float | None = None,
    ) -> None:
        """Replaces the tone and the noise bursts. A level of None takes one away."""
        self._paths.set_interference(tone_db, tone_hz, noise_burst_db)

    def set_feedback_loss(self, feedback_loss: float) -> None:
        check_conditions(feedback_loss=feedback_loss)
        self._channel.loss = feedback_loss

    def stats(self) -> Stats:
        return dict(self._channel.counts)
