# SPDX-License-Identifier: GPL-3.0-or-later
"""One node of a testbed as a flowgraph, wired like those in apps/."""

import time
from contextlib import suppress

import numpy as np
from gnuradio import gr

from ..networks import Member
from ..nodes.messages import Snapshots
from ..nodes.wiring import Built, build_node, station_messages
from .checks import check_ready
from .radio import open_usrp
from .radio_interface import Radio
from .settings import Testbed
from .stations.destination_station import JointStation, destination_station
from .stations.group_stations import GroupSenderStation, GroupSinkStation
from .stations.relay_station import relay_station
from .stations.separate_source_station import separate_source_station
from .stations.slot_station import SlotStation
from .stations.source_station import link_sender_station, source_station
from .stations.station import Station
from .stations.terminal_station import terminal_station
from .status import Status

_POLL_SECONDS = 0.05
_AIR_STATUS_SECONDS = 0.5


class NodeProgram(gr.top_block):
    """With `rounds`, a sender sends that many data rounds, each as full as its data allows.

    With `awaited` flows, it sends until their files have arrived.
    """

    station: Station

    def __init__(
        self,
        testbed: Testbed,
        name: str,
        *,
        rounds: int = 0,
        room_bytes: tuple[int, ...] = (),
        awaited: tuple[str, ...] = (),
        record: str = "",
        log: str = "",
    ) -> None:
        super().__init__(name)
        self._testbed, self._rounds, self._room_bytes = testbed, rounds, room_bytes
        self._is_limited = bool(rounds or awaited)
        self._snapshots = Snapshots(self)
        check_ready(testbed, name)
        network, member = testbed.network, testbed.member(name)
        self._radio = radio = open_usrp(testbed, name)
        # One of two senders goes on after its rounds, for the other's sake, so its station counts.
        limit = 0 if testbed.has_two_senders() else rounds
        pacing = {
            "rounds": limit,
            "idle_fill": rounds == 0,
            "lockstep": True,
            "reliable": testbed.retransmits(),
        }
        built = build_node(testbed.mode, member, testbed.memory(), **pacing)
        self.station = station = self._station_for(member, built, radio, record, log)
        if awaited and isinstance(station, source_station | SlotStation):
            station._end_when_delivered(awaited)

        node, first_sent = built.block, 1 if member.hears else 0
        if member.hears:
            self.connect(radio.source, (station, 0), node)
            self._snapshots.watch(member.hears, node)
        for channel in range(len(member.sends)):
            self.connect((node, channel), (station, first_sent + channel), (radio.sink, channel))
        if member.sends:
            self.msg_connect(radio.sink, "async_msgs", station, "async_msgs")
        outward, inward = station_messages(network, member)
        for port, target in outward.items():
            self.msg_connect(node, port, station, target)
        for port, target in inward.items():
            self.msg_connect(station, port, node, target)

    def _station_for(
        self, member: Member, built: Built, radio: Radio, record: str, log: str
    ) -> Station:
        testbed, node = self._testbed, built.block
        sent, delivered = testbed.network.flows_from(member), testbed.network.flows_to(member)
        if sent and delivered:
            both = terminal_station(
                testbed, sent[0], node, radio.source, radio.sink, record=record, log=log
            )
            both._end_after(self._rounds, self._room_bytes)
            return both
        if delivered:
            end = JointStation if len(delivered) > 1 else destination_station
            return (GroupSinkStation if testbed.network.is_shared else end)(
                testbed, "".join(delivered), node, radio.source, record=record, log=log
            )
        if not sent:
            return relay_station(testbed, node, radio.source, radio.sink, record=record, log=log)
        if testbed.has_two_senders():
            alone = separate_source_station(testbed, sent[0], node, radio.sink, log=log)
            alone._end_after(self._rounds, self._room_bytes)
            return alone
        for source in built.sources.values() if self._room_bytes else ():
            source._end_after(*self._room_bytes)
        kind = source_station if len(sent) > 1 else link_sender_station
        return (GroupSenderStation if testbed.network.is_shared else kind)(
            testbed, node, radio.sink, log=log
        )

    def work(self, deadline: float) -> None:
        """Runs until this monotonic time, the last round, or the end of the log's reader."""
        station = self.station

        def goes_on() -> bool:
            time.sleep(_POLL_SECONDS)
            return time.monotonic() < deadline and not station._status.abandoned

        while self._is_limited and not station._ready_to_start():
            if not goes_on():
                return
        self.start()
        while goes_on():
            ended = station._ended()
            self._testbed.mode.check_failure()
            if station._lost:
                raise RuntimeError(f"the radio is lost: {station._lost}")
            if station._is_link_dead():
                raise RuntimeError(station._undelivered())
            if ended and self._is_limited:
                # The last bursts are still in the radio.
                time.sleep(self._testbed.timing.source_lead + self._testbed.round_seconds())
                return
            if ended:
                raise RuntimeError("the flowgraph has stopped by itself")

    def finish(self) -> None:
        self.stop()
        self.wait()
        points = {
            view: np.nan_to_num(each).view(np.float32).astype(float).round(4).tolist()
            for view, each in self._snapshots.points().items()
        }
        if points:
            self.station._status.record("constellations", points=points)
        self.station.close()


def run_air(testbed: Testbed, seconds: float, log: str) -> None:
    """Serves the virtual radios until Ctrl-C, or for so long."""
    from .virtual.air import Air

    air, status = Air(testbed), Status("air", log)
    deadline, next_status = time.monotonic() + seconds, 0.0

    def goes_on() -> bool:
        nonlocal next_status
        if time.monotonic() >= next_status:
            next_status = time.monotonic() + _AIR_STATUS_SECONDS
            stats = air.stats()
            status.show(f"{stats['seconds']:.0f} s, {stats['slipped_seconds']:.2f} s behind", stats)
        return time.monotonic() < deadline and not status.abandoned

    with suppress(KeyboardInterrupt):
        air.run(goes_on)
    status.record("final", stats=air.stats(), failure="")
    status.close()
