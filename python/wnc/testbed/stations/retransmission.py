# SPDX-License-Identifier: GPL-3.0-or-later
"""A sending station's part in retransmission: acknowledgements, receipts and dead links."""

import secrets
from collections.abc import Iterable, Mapping

from ..._native import MOST_STREAM_NAME
from ...networks import ALL_FLOWS
from ...nodes.base import Stats
from ...nodes.blocks import source
from ...nodes.file_receiver import read_receipt
from ..control import ControlLink
from ..datagrams import Kind, Refused
from ..settings import Testbed
from ..status import Status, Stillness
from ..supply import Supply
from .ports import Outlet

_ACKNOWLEDGEMENT_BYTES = 23
#: Longer than an acknowledgement takes, and than most fades.
_STALL_ROUNDS, _STALL_SECONDS = 200, 2.0
#: A source counts no further than twice this.
_MOST_ROUNDS = 5000
#: In a lab, somebody may be moving an antenna. A virtual testbed's air will not get better.
_DEAD_SECONDS, _AWAITED_DEAD_SECONDS = 120, 20


class Retransmission:
    def __init__(
        self, testbed: Testbed, sources: Mapping[str, source | None], supplies: Mapping[str, Supply]
    ) -> None:
        #: It leads to the sources' `feedback`.
        self.outlet = Outlet("acknowledgements")
        self.is_dead = False
        self._testbed, self._supplies = testbed, supplies
        self._latest: Mapping[str, Stats] = {}
        self._still = Stillness()
        for each in filter(None, sources.values()):
            each._encoder._name_stream(1 + secrets.randbelow(MOST_STREAM_NAME))

    def listen(self, link: ControlLink) -> None:
        link.handlers[Kind.ACKNOWLEDGEMENT] = self._hear_acknowledgement
        link.handlers[Kind.RECEIPT] = self._hear_receipt

    def diagnose(self, status: Status, stats: Stats, open_flows: Iterable[str]) -> None:
        """`stats` has each source's under its flow."""
        self._latest = {flow: stats.get(flow, {}) for flow in self._supplies}
        least = min(
            max(_STALL_ROUNDS, _STALL_SECONDS / self._testbed.round_seconds()), _MOST_ROUNDS
        )
        open_flows = set(open_flows)
        for flow, supply in self._supplies.items():
            own = self._latest[flow]
            is_stalled = own.get("stalled_rounds", 0) > least
            status.condition(
                f"stalled_{flow}",
                is_stalled,
                f"{flow.upper()}'s data waits, because {self._cause(flow)}",
                f"{flow.upper()}'s data gets through again",
            )
            # A node that is away may come back at any time, unless all were started together.
            has_path = flow in open_flows
            is_stuck = (
                (is_stalled or not has_path) if supply.is_awaited else is_stalled and has_path
            )
            limit = _AWAITED_DEAD_SECONDS if supply.is_awaited else _DEAD_SECONDS
            lasts = self._still.seconds(flow, is_stuck) > limit
            self.is_dead |= is_stuck and lasts and supply.has_file()

    def undelivered(self) -> str:
        for flow, supply in self._supplies.items():
            name = f"{flow.upper()}'s file"
            if supply.file_failed():
                return f"{name} could not be completed at the {self._testbed.receiver(flow)}"
            is_reliable = self._latest.get(flow, {}).get("reliable")
            if supply.has_file() and is_reliable and not supply.file_sent():
                cause = f": its link is dead, because {self._cause(flow)}" if self.is_dead else ""
                return f"{name} has not arrived whole{cause}"
        return ""

    def _cause(self, flow: str) -> str:
        own, receiver = self._latest[flow], self._testbed.receiver(flow)
        if own.get("probing"):
            return "its source has no lock, or waits for another node"
        if self._still.seconds(f"{flow} answers", own.get("acknowledgements", 0)) > _STALL_SECONDS:
            return f"no acknowledgement comes from the {receiver}"
        return f"hardly a frame reaches the {receiver}; the SNR is too low for this mode"

    def _hear_acknowledgement(self, sender: str, record: bytes) -> None:
        """The source checks the rest."""
        if len(record) != _ACKNOWLEDGEMENT_BYTES:
            raise Refused("datagrams_malformed")
        flow = self._flow_of(sender, record[2:3])
        self.outlet.publish(record, flow=ALL_FLOWS.index(flow))

    def _hear_receipt(self, sender: str, record: bytes) -> None:
        """A node with several flows adds a byte that says which."""
        names_flow = len(self._testbed.network.flows_to(self._testbed.member(sender))) > 1
        receipt = read_receipt(record[:-1] if names_flow else record)
        if receipt is None:
            raise Refused("datagrams_malformed")
        self._supplies[self._flow_of(sender, record[-1:])].hear(receipt)

    def _flow_of(self, receiver: str, number: bytes) -> str:
        """Ours that this node delivers. Only if there are several does `number` count."""
        flows = [flow for flow in self._supplies if self._testbed.receiver(flow) == receiver]
        for flow in flows:
            if len(flows) == 1 or number == bytes([ALL_FLOWS.index(flow)]):
                return flow
        raise Refused("datagrams_malformed")
