# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, for any scheme. Their streams are continuous, with zeros between bursts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._native import (
    DEFAULT_SCHEME,
    Book,
    destination_decoder,
    ofdm_framer,
    ofdm_receiver,
    relay_decoder,
    source_encoder,
)
from ..adaptation.planner import Choice
from ..arguments import checked_count, typed
from ..schemes.catalogue import find_scheme
from .base import Node, Stats
from .loading import GivenScheme, as_mode, is_core_name, with_block_settings
from .settings import DEFAULT_BALANCE_DB


class source(Node):
    """Source "A" or "B": PDUs on `in`, and the relay's on `feedback`, to samples.

    Without code rates the link is uncoded. `gray` chooses Gray labels for the superposed bits over
    the paper's. With `adapt`, "coded" or "uncoded", it waits for a mode_controller's orders, and
    sends a safe mode while it has none, so its own is not used. `book` is for a two-way terminal.
    `scheme` is a name, a user's file, or what `load_scheme` returns.

    It ends after `rounds` data rounds, if that is not 0. Without `idle_fill`, a round waits until
    packets fill it or `finish` is called. With `lockstep`, it waits for a feedback_channel. The
    last two together make a run repeatable.

    If `reliable`, it sends lost frames again. Its destination's `report` must then lead to its
    `feedback`, unless it is part of a terminal. While `queue_bytes` wait, if that is not 0, it
    drops further packets, as a router does.
    """

    @typed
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
        scheme: GivenScheme = DEFAULT_SCHEME,
        adapt: str | None = None,
        book: Book | None = None,
        reliable: bool = False,
        queue_bytes: int = 0,
    ) -> None:
        retuned: Callable[[Choice], Choice] | None = None
        variant, is_shared = 0, False
        if not is_core_name(scheme):
            loaded = as_mode(scheme)
            mode = with_block_settings(
                loaded,
                nb=nb,
                ns=ns,
                rate_b=rate_b or None,
                rate_s=rate_s or None,
                gray=gray,
                symbols=symbols,
                prerotation=prerotation,
                adapt=adapt or None,
            )
            nb, ns, rate_b, rate_s, variant = mode.own_choice()
            gray, symbols, prerotation, adapt = (
                mode.gray,
                mode.symbols,
                mode.prerotation,
                mode.adapt,
            )
            scheme, book = mode.definition._core_name(mode), loaded.book()
            retuned, is_shared = partial(mode.definition._retuned, mode), mode.topology.is_shared
        elif adapt:
            nb, ns, rate_b, rate_s, variant = find_scheme(str(scheme))._safe_choice(adapt, symbols)
        super().__init__("source", 0, 1, gives_bytes=is_shared)
        self._retuned = retuned
        self._adapts, self._book = bool(adapt), book
        self._encoder = source_encoder(
            role,
            nb,
            ns,
            rate_b=rate_b,
            rate_s=rate_s,
            gray=gray,
            symbols=symbols,
            prerotation=prerotation,
            rounds=rounds,
            idle_fill=idle_fill,
            lockstep=lockstep,
            scheme=str(scheme),
            await_order=self._adapts,
            book=book,
            reliable=reliable,
            variant=variant,
        )
        if queue_bytes:
            self._encoder._limit_queue(checked_count("queue_bytes", queue_bytes, 0, 1 << 24))
        # Flows that share a transmitter give their labels to a group_sender.
        framers = [] if is_shared else [ofdm_framer()]
        self.connect(self._encoder, *framers, self)
        self._take("in", self._encoder)
        self._take("feedback", self._encoder)
        self._give("sent", self._encoder)
        self._report(self._encoder, *framers)

    @typed
    def send(self, packet: bytes) -> bool:
        """Queues a packet, like a PDU on `in`. False if it is too long or the queue is full."""
        return self._encoder.send(packet)

    def finish(self) -> None:
        """Says that no more packets will come, so that no round waits for them."""
        self._encoder.finish()

    def _allow_data(self, rounds: int) -> None:
        """Sends only this many more data rounds, and then probes."""
        self._encoder._allow_data(rounds)

    def _end_after(self, *room_bytes: int) -> None:
        """Ends once each flow has had room for so many bytes, in whichever modes."""
        self._encoder._end_after(room_bytes)

    def _end_when_delivered(self, awaited: bool) -> None:
        """Ends once the sources that are `awaited` are finished, and their packets have arrived."""
        self._encoder._end_when_delivered(awaited)

    @typed
    def set_mode(
        self, nb: int, ns: int, *, rate_b: float | None = None, rate_s: float | None = None
    ) -> None:
        """Changes the mode at the next round, unless it adapts."""
        self._set_mode(Choice(nb, ns, rate_b, rate_s))

    def _set_mode(self, asked: Choice, partner: source_encoder | None = None) -> None:
        if not self._adapts:
            nb, ns, rate_b, rate_s, _ = self._retuned(asked) if self._retuned else asked
            self._encoder.set_mode(nb, ns, rate_b=rate_b, rate_s=rate_s, partner=partner)

    @typed
    def set_prerotation(self, prerotation: bool) -> None:
        self._encoder.set_prerotation(prerotation)


class source_pair(Node):
    """Both sources, `a` and `b`, with one `feedback` port and a mode that they change together."""

    @typed
    def __init__(self, nb: int = 2, ns: int = 1, **options: Any) -> None:
        """Takes the keyword arguments of `source`."""
        super().__init__("source_pair", 0, 2)
        self.a = source("A", nb, ns, **options)
        self.b = source("B", nb, ns, **options)
        self.connect(self.a, (self, 0))
        self.connect(self.b, (self, 1))
        self._take("in_a", self.a, inner_port="in")
        self._take("in_b", self.b, inner_port="in")
        self._take("feedback", self.a, self.b)
        self._report(self.a, self.b)

    @typed
    def set_mode(
        self, nb: int, ns: int, *, rate_b: float | None = None, rate_s: float | None = None
    ) -> None:
        self.a._set_mode(Choice(nb, ns, rate_b, rate_s), self.b._encoder)

    @typed
    def set_prerotation(self, prerotation: bool) -> None:
        self.a.set_prerotation(prerotation)
        self.b.set_prerotation(prerotation)

    def stats(self) -> Stats:
        return {"a": self.a.stats(), "b": self.b.stats()}


class relay(Node):
    """The relay: it broadcasts each collision one slot later, and sends `feedback`.

    The sources even out amplitude differences of up to `balance_db` on each carrier. It relays
    for two-way terminals too, with their `book` if they have one. It must be told the `scheme` only
    if that is a user's. If the destinations' reports reach `requests`, it repeats broadcasts that
    they have missed, in slots that it has no other use for.
    """

    _constellation_ports = ("collision",)

    @typed
    def __init__(
        self,
        *,
        balance_db: float = DEFAULT_BALANCE_DB,
        book: Book | None = None,
        scheme: GivenScheme | None = None,
    ) -> None:
        super().__init__("relay", 1, 1)
        self._decoder = relay_decoder(balance_db=balance_db, book=_book_of(scheme, book))
        receiver, framer = ofdm_receiver(), ofdm_framer()
        self.connect(self, receiver, self._decoder, framer, self)
        self._take("requests", self._decoder)
        self._give("feedback", self._decoder)
        self._give("report", self._decoder)
        self._give("collision", self._decoder)
        self._report(receiver, self._decoder, framer)

    @typed
    def set_balance_db(self, balance_db: float) -> None:
        self._decoder.set_balance_db(balance_db)


class destination(Node):
    """The destination of source "A" or "B": samples to that source's PDUs on `out`.

    It holds overheard bursts for up to `memory` rounds while their broadcasts are on the way.
    If its source is reliable, acknowledgements leave on `report`. A two-way terminal's has its
    `book`, and never `overhears`. `scheme` is as for `relay`.
    """

    _constellation_ports = ("overheard", "broadcast")
    #: How many roles there are.
    _flows = 2

    @typed
    def __init__(
        self,
        role: str,
        *,
        memory: int = 256,
        book: Book | None = None,
        overhears: bool = True,
        scheme: GivenScheme | None = None,
    ) -> None:
        super().__init__("destination", 1, 0)
        receiver, decoder = (
            ofdm_receiver(flywheel=overhears),
            destination_decoder(
                role, memory=memory, book=_book_of(scheme, book), flows=self._flows
            ),
        )
        self._decoder = decoder
        self.connect(self, receiver, decoder)
        for port in ("out", "report", "broadcast", "overheard"):
            self._give(port, decoder)
        self._take("sent", decoder)
        self._give("_guess", decoder)
        self._give("_own_source", decoder)
        self._report(receiver, decoder)


def _book_of(scheme: GivenScheme | None, book: Book | None) -> Book | None:
    if scheme is not None and book is not None:
        raise ValueError("give a book or a scheme, not both")
    return book if scheme is None else as_mode(scheme).book()
