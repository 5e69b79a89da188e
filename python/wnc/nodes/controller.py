# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that adapts the sources' mode."""

import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .._native import DEFAULT_SCHEME
from ..adaptation.controller import Decider, Order
from ..adaptation.reports import ALL_OBSERVERS, ROUNDS, parse_report, rounds_ahead
from ..arguments import checked_count, checked_number, typed
from ..networks import NETWORKS
from ..schemes.catalogue import find_scheme
from .base import Stats
from .messages import byte_pdu, is_byte_pdu, pdu_bytes, pdu_count

_IN, _OUT, _STATS = pmt.intern("in"), pmt.intern("out"), pmt.intern("stats")
_MAX_BACKLOG = 4096
#: Without lockstep, an order is for this many rounds after the one reported.
_LEAD_ROUNDS = 32


class mode_controller(gr.basic_block):
    """Goes in the feedback's way to the sources. It takes the nodes' reports out, and adds orders.

    `adapt` is "coded", "uncoded", or None to give no orders. An order holds for `patience` rounds,
    and none is given once a node has been silent for that long. The sources then go back to their
    own mode. `margin_db` gives up that much SNR on every link, for fewer lost frames. `network` is
    by default the scheme's first.
    """

    @typed
    def __init__(
        self,
        adapt: str | None = "coded",
        *,
        scheme: str = DEFAULT_SCHEME,
        symbols: int = 16,
        margin_db: float = 0.0,
        patience: int = 24,
        network: str | None = None,
    ) -> None:
        super().__init__("mode_controller", None, None)
        self._margin_db = checked_number("margin_db", margin_db, 0, 20)
        self._patience = checked_count("patience", patience, 8, 10_000)
        self._scheme, self._symbols = scheme, checked_count("symbols", symbols, 1, 256)
        self._network = network
        self._lock = threading.Lock()
        self._counts = dict.fromkeys(
            ("reports", "reports_malformed", "reports_dropped", "orders"), 0
        )
        self._cleared_round: int | None = None
        self._reported_round = 0
        #: For a source on another computer: the rounds by which orders are early, and their way.
        self._notice_rounds = 0
        self._pass_order: Callable[[Any], None] = lambda _: None
        self.set_adapt(adapt)
        self.message_port_register_in(_IN)
        self.message_port_register_out(_OUT)
        self.message_port_register_out(_STATS)
        self.set_msg_handler(_IN, self._take)

    @typed
    def set_adapt(self, adapt: str | None) -> None:
        controller = self._new_controller(adapt) if adapt else None
        with self._lock:
            self._controller = controller

    def _new_controller(self, kind: str) -> Decider:
        scheme = find_scheme(self._scheme)
        name = self._network or scheme.networks[0]
        if name not in scheme.networks:
            raise ValueError(f"network must be {' or '.join(scheme.networks)}, not {name!r}")
        return scheme._controller(
            NETWORKS[name], kind, self._symbols, self._patience, self._margin_db
        )

    def stats(self) -> Stats:
        with self._lock:
            return self._counts | (self._controller.stats() if self._controller else {})

    def _take(self, message: Any) -> None:
        is_pdu = is_byte_pdu(message)
        if is_pdu and pdu_count(message, "observer") is not None:
            if pmt.length(pmt.cdr(message)):
                self._take_report(pdu_bytes(message))
            return
        if is_pdu:
            self._note_leave(message)
        self.message_port_pub(_OUT, message)

    def _note_leave(self, pdu: Any) -> None:
        if (cleared := pdu_count(pdu, "round")) is not None:
            # A terminal on a radio numbers its rounds by their slots.
            self._cleared_round = pdu_count(pdu, "slot") or cleared

    def _take_report(self, data: bytes) -> None:
        report = parse_report(data)
        if report and self._controller and report.observer not in self._controller.observers:
            report = None
        behind = self.nmsgs(_IN) > _MAX_BACKLOG
        self._counts[
            "reports_malformed" if report is None else "reports_dropped" if behind else "reports"
        ] += 1
        if report is None or behind:
            return
        self._reported_round += rounds_ahead(report.round, self._reported_round)
        if self._reported_round < 0:
            # It began to listen in the upper half of the numbers.
            self._reported_round += ROUNDS
        next_round = self._reported_round + _LEAD_ROUNDS
        if self._cleared_round is not None:
            next_round = self._cleared_round + 1 + self._notice_rounds
        with self._lock:
            before = self._controller and self._controller.changes
            order = self._controller and self._controller.take(report, next_round)
            changed = self._controller and self._controller.changes != before
        if order:
            self._counts["orders"] += 1
            message = self._message(order, next_round)
            self.message_port_pub(_OUT, message)
            self._pass_order(message)
        if changed:
            stats = {key: value or 0 for key, value in self.stats().items()}
            self.message_port_pub(
                _STATS, pmt.to_pmt(stats | {"round": next_round, "block": "mode_controller"})
            )

    def _message(self, order: Order, first_round: int) -> Any:
        family, choice = order.family, order.choice
        fields: dict[str, Any] = {
            "order_round": first_round,
            "order_rounds": self._patience,
            "settled": order.settled,
            "nb": choice.nb,
            "ns": choice.ns,
            "rate_b": float(choice.rate_b or 0),
            "rate_s": float(choice.rate_s or 0),
        }
        if choice.variant:
            fields["variant"] = choice.variant
        if family and family.scheme:
            fields |= {
                "scheme": family.scheme,
                "symbols": family.planner.symbols,
                "prerotation": family.prerotation,
            }
        return pmt.cons(pmt.to_pmt(fields), pmt.make_u8vector(0, 0))


def report_pdu(observer: str, record: bytes) -> Any:
    """A report as a node publishes it."""
    return byte_pdu(record, observer=ALL_OBSERVERS.index(observer))
