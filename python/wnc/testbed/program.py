# SPDX-License-Identifier: GPL-3.0-or-later
"""One node of a testbed as a flowgraph, wired like those in apps/."""

import time
from contextlib import suppress
from typing import Any

import numpy as np
from gnuradio import gr

from ..nodes.butterfly import destination, relay, source_pair
from ..nodes.messages import Snapshots
from .destination_station import destination_station
from .radio import Usrp, open_usrp
from .relay_station import relay_station
from .settings import OTHER, TERMINALS, Testbed
from .source_station import source_station
from .station import Station
from .status import Status
from .terminal_station import terminal_station

_POLL_SECONDS = 0.05
_AIR_STATUS_SECONDS = 0.5


class NodeProgram(gr.top_block):
    """With `rounds`, a sender sends that many data rounds, each as full as its data allows."""

    station: Station

    def __init__(
        self,
        testbed: Testbed,
        name: str,
        *,
        rounds: int = 0,
        room_bytes: tuple[int, ...] = (),
        record: str = "",
        log: str = "",
    ) -> None:
        super().__init__(name)
        self._testbed, self._rounds, self._room_bytes = testbed, rounds, room_bytes
        self._snapshots = Snapshots(self)
        self._usrp = usrp = open_usrp(testbed, name)
        if name == "source":
            self._wire_sources(testbed, usrp, rounds, log)
        elif name in TERMINALS:
            self._wire_terminal(testbed, usrp, name[-1], {"record": record, "log": log})
        elif name == "relay":
            self._wire_relay(testbed, usrp, {"record": record, "log": log})
        else:
            self._wire_destination(testbed, usrp, name[-1], {"record": record, "log": log})
        if usrp.sink is not None:
            self.msg_connect(usrp.sink, "async_msgs", self.station, "async_msgs")

    def work(self, deadline: float) -> None:
        """Runs until this monotonic time, the last round, or the end of the log's reader."""
        station = self.station

        def goes_on() -> bool:
            time.sleep(_POLL_SECONDS)
            return time.monotonic() < deadline and not station._status.abandoned

        while self._rounds and not station._ready_to_start():
            if not goes_on():
                return
        self.start()
        while goes_on():
            if station._lost:
                raise RuntimeError(f"the radio is lost: {station._lost}")
            if station._ended() and self._rounds:
                # The last bursts are still in the radio.
                time.sleep(self._testbed.timing.source_lead + self._testbed.round_seconds())
                return
            if station._ended():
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

    def _wire_sources(self, testbed: Testbed, usrp: Usrp, rounds: int, log: str) -> None:
        options = testbed.mode.source_options()
        node = source_pair(**options, rounds=rounds, idle_fill=rounds == 0, lockstep=True)
        for source in (node.a, node.b) if self._room_bytes else ():
            source._end_after(*self._room_bytes)
        self.station = source_station(testbed, node, usrp.sink, log=log)
        for port in range(2):
            self.connect((node, port), (self.station, port), (usrp.sink, port))
        self.msg_connect(self.station, "feedback", node, "feedback")

    def _wire_relay(self, testbed: Testbed, usrp: Usrp, outputs: dict[str, Any]) -> None:
        node = relay(balance_db=testbed.mode.balance(), book=testbed.mode.book())
        self.station = relay_station(testbed, node, usrp.source, usrp.sink, **outputs)
        self.connect(usrp.source, (self.station, 0), node, (self.station, 1), usrp.sink)
        self.msg_connect(node, "feedback", self.station, "feedback")
        self.msg_connect(node, "report", self.station, "report")
        self._snapshots.watch("relay", node)

    def _wire_terminal(
        self, testbed: Testbed, usrp: Usrp, flow: str, outputs: dict[str, Any]
    ) -> None:
        node = testbed.mode.terminal(
            flow, idle_fill=self._rounds == 0, memory=testbed.memory(), lockstep=True
        )
        self.station = terminal_station(testbed, flow, node, usrp.source, usrp.sink, **outputs)
        self.station._end_after(self._rounds, self._room_bytes)
        self.connect(usrp.source, (self.station, 0), node, (self.station, 1), usrp.sink)
        self.msg_connect(self.station, "feedback", node, "feedback")
        self.msg_connect(node, "out", self.station, "packets")
        for port in ("sent", "report"):
            self.msg_connect(node, port, self.station, port)
        self._snapshots.watch(f"destination_{OTHER[flow]}", node)

    def _wire_destination(
        self, testbed: Testbed, usrp: Usrp, flow: str, outputs: dict[str, Any]
    ) -> None:
        node = destination(flow, memory=testbed.memory())
        self.station = destination_station(testbed, flow, node, usrp.source, **outputs)
        self.connect(usrp.source, self.station, node)
        self.msg_connect(node, "out", self.station, "packets")
        self.msg_connect(node, "report", self.station, "report")
        self._snapshots.watch(f"destination_{flow}", node)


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
