# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes recordings again."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..networks import ALL_FLOWS
from ..nodes.base import Stats
from ..nodes.file_receiver import FileReceiver
from ..nodes.messages import MessageSink, Snapshots, byte_pdu, pdu_bytes
from ..nodes.paths import ComplexArray
from ..nodes.wiring import Built, build_receiver, flow_stats
from ..testbed.checks import MAX_DESTINATION_MEMORY
from ..testbed.recording import Recording, sent_frames
from ..testbed.settings import FLOWS
from .running import run_graph
from .scenario import Report

_WORK_DONE = -1


class _Player(gr.sync_block):
    """A recording's samples. A terminal's decoder also gets what it sent, some rounds ahead."""

    _AHEAD = 1024

    def __init__(self, recording: Recording) -> None:
        super().__init__("player", None, [np.complex64])
        self.error: Exception | None = None
        self.played = 0
        self._chunks = recording.dataset.chunks()
        self._chunk: ComplexArray = np.empty(0, np.complex64)
        sent = recording.sent if recording.needs_frames else None
        self._is_shared = recording.network.is_shared
        self._frames = sent_frames(sent) if sent else iter(())
        self._ahead = self._AHEAD * (len(ALL_FLOWS) - 1 if self._is_shared else 1)
        self._places: deque[int] = deque(maxlen=self._ahead)
        self._port = pmt.intern("sent")
        self.message_port_register_out(self._port)

    def work(self, _: Any, outputs: Any) -> int:
        try:
            if not len(self._chunk):
                self._chunk = next(self._chunks)
            count = min(len(outputs[0]), len(self._chunk))
            self._give_frames(self.played + count)
        except StopIteration:
            return _WORK_DONE
        except Exception as error:  # Raised here, it would leave the flowgraph waiting.
            self.error = error
            return _WORK_DONE
        outputs[0][:count], self._chunk = self._chunk[:count], self._chunk[count:]
        self.played += count
        return count

    def _give_frames(self, until: int) -> None:
        while len(self._places) < self._ahead or self._places[0] <= until:
            if (entry := next(self._frames, None)) is None:
                break
            sample, round_, frame = entry
            self._places.append(sample)
            whose = {"flow": frame[0]} if self._is_shared and frame else {}
            self.message_port_pub(self._port, byte_pdu(frame[len(whose) :], round=round_, **whose))


class Replay:
    """A destination's recordings, in order, add up to one file, which goes to `outputs`."""

    def __init__(self, recordings: Sequence[Recording], outputs: Mapping[str, Path | None]) -> None:
        self.constellations: dict[str, ComplexArray] = {}
        self._recordings = recordings
        self._files = {flow: FileReceiver(outputs.get(flow)) for flow in ALL_FLOWS}

    def run(self, progress: Callable[[int], None] = lambda _: None) -> Report:
        """Calls `progress` with the samples decoded so far."""
        results: list[Report] = []
        done = 0
        try:
            for recording in self._recordings:
                stats = self._decode(recording, progress, done)
                samples, rate = recording.dataset.samples, recording.samp_rate
                done += samples
                results.extend(
                    {
                        "path": recording.name,
                        "node": recording.node,
                        "flow": flow,
                        "samples": samples,
                        "samp_rate": rate,
                        "seconds": samples / rate if rate else None,
                        "stray_bytes": recording.dataset.stray_bytes,
                        "stats": flow_stats(stats, flow or ""),
                    }
                    for flow in recording.flows or [None]
                )
        finally:
            gaps = {flow: file.close() for flow, file in self._files.items()}
        files = {
            flow: {key: arrived[key] for key in ("recv", "bytes", "corrupt")} | {"gaps": gaps[flow]}
            for flow, file in self._files.items()
            if (arrived := file.report())
        }
        return _figures(results) | {"files": files, "recordings": results}

    def _decode(self, recording: Recording, progress: Callable[[int], None], done: int) -> Stats:
        graph, network = gr.top_block("replay"), recording.network
        member = network.node(str(recording.node))
        memory = MAX_DESTINATION_MEMORY if recording.needs_frames else recording.memory
        node = build_receiver(recording.mode, network, member, memory)
        if recording.dataset.samples == 0:
            return dict(node.stats())
        player = _Player(recording)
        graph.connect(player, node)
        if recording.needs_frames:
            graph.msg_connect(player, "sent", node, "sent")
        if not recording.flows:
            graph.connect(node, blocks.null_sink(gr.sizeof_gr_complex))
        sinks = [MessageSink(partial(self._store, flow)) for flow in recording.flows]
        for flow, sink in zip(recording.flows, sinks, strict=True):
            graph.msg_connect(Built(node, {}).end_of(flow), "out", sink, "in")
        snapshots = Snapshots(graph)
        snapshots.watch(str(member.hears), node)

        def attend() -> None:
            for error in filter(None, (player.error, *(sink.error for sink in sinks))):
                raise error
            progress(done + player.played)

        run_graph(graph, attend)
        recording.mode.check_failure()
        for sink in sinks:
            sink.drain()
        attend()
        self.constellations |= snapshots.points()
        return dict(node.stats())

    def _store(self, flow: str, pdu: Any) -> None:
        self._files[flow].receive(pdu_bytes(pdu))


def _figures(results: list[Report]) -> Report:
    """Over the rounds from each recording's first broadcast of data to its last."""
    figures: Report = {}
    throughputs, rounds = [], [0]
    for flow in ALL_FLOWS:
        parts = [each["stats"] for each in results if each["flow"] == flow]
        if not parts and flow not in FLOWS:
            continue
        total = {
            key: sum(part[key] for part in parts) for key in ("rounds", "frames", "bits", "symbols")
        }
        heard = total["rounds"] > 0
        figures[f"fer_{flow}"] = 1 - total["frames"] / total["rounds"] if heard else None
        rounds.append(total["rounds"])
        if parts:
            throughputs.append(total["bits"] / total["symbols"] if heard else 0.0)
    throughput = sum(throughputs) / len(throughputs) if throughputs else None
    return {"rounds": max(rounds), "throughput": throughput} | figures
