# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes recordings again."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from ..nodes.base import Stats
from ..nodes.butterfly import destination, relay
from ..nodes.files import FileReceiver
from ..nodes.messages import MessageSink, Snapshots, pdu_bytes
from ..nodes.paths import ComplexArray
from ..testbed.recording import SAMPLE_BYTES, Recording
from ..testbed.settings import FLOWS
from .running import run_graph
from .scenario import Report

_FULL_SCALE = 32767


class Replay:
    """A destination's recordings, in order, add up to one file, which goes to `outputs`."""

    def __init__(self, recordings: Sequence[Recording], outputs: Mapping[str, Path | None]) -> None:
        self.constellations: dict[str, ComplexArray] = {}
        self._recordings = recordings
        self._files = {flow: FileReceiver(outputs.get(flow)) for flow in FLOWS}

    def run(self, progress: Callable[[int], None] = lambda _: None) -> Report:
        """Calls `progress` with the samples decoded so far."""
        results, done = [], 0
        try:
            for recording in self._recordings:
                stats = self._decode(recording, progress, done)
                done += recording.samples
                results.append(
                    {
                        "path": str(recording.meta),
                        "node": recording.node,
                        "samples": recording.samples,
                        "stray_bytes": recording.stray_bytes,
                        "stats": stats,
                    }
                )
        finally:
            gaps = {flow: file.close() for flow, file in self._files.items()}
        files = {
            flow: {key: arrived[key] for key in ("path", "bytes", "corrupt")} | {"gaps": gaps[flow]}
            for flow, file in self._files.items()
            if (arrived := file.report())
        }
        return _figures(results) | {"files": files, "recordings": results}

    def _decode(self, recording: Recording, progress: Callable[[int], None], done: int) -> Stats:
        name, graph = str(recording.node), gr.top_block("replay")
        node: Any = relay() if name == "relay" else destination(name[-1], memory=recording.memory)
        if recording.samples == 0:
            return dict(node.stats())
        reader = blocks.file_source(SAMPLE_BYTES[recording.datatype], str(recording.data))
        if recording.datatype == "ci16_le":
            graph.connect(
                reader, blocks.interleaved_short_to_complex(True, False, _FULL_SCALE), node
            )
        else:
            graph.connect(reader, node)
        packets = MessageSink(lambda pdu: self._store(name[-1], pdu))
        if name == "relay":
            graph.connect(node, blocks.null_sink(gr.sizeof_gr_complex))
        else:
            graph.msg_connect(node, "out", packets, "in")
        snapshots = Snapshots(graph)
        snapshots.watch(name, node)

        def attend() -> None:
            if packets.error:
                raise packets.error
            progress(done + reader.nitems_written(0))

        run_graph(graph, attend)
        packets.drain()
        if packets.error:
            raise packets.error
        self.constellations |= snapshots.points()
        return dict(node.stats())

    def _store(self, flow: str, pdu: Any) -> None:
        self._files[flow].receive(pdu_bytes(pdu))


def _figures(results: list[Report]) -> Report:
    """Over the rounds from each recording's first broadcast of data to its last."""
    figures: Report = {}
    throughputs, rounds = [], [0]
    for flow in FLOWS:
        parts = [each["stats"] for each in results if each["node"] == f"destination_{flow}"]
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
