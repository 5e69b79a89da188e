# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs under random faults. It fails on a wrong packet, a stall, or memory that grows."""

import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pmt
import psutil
from gnuradio import gr
from gnuradio.wnc._native import round_samples
from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.nodes.traffic import RandomTraffic

#: What a lab has all the time. Tones and bursts of noise come and go in every run.
ROOM = {
    **{"rician_db": 10, "phase_noise_deg": 2, "iq_image_db": -25, "backoff_db": 6},
    **{"tone_db": -25, "noise_burst_db": -20},
}
#: Each scheme's settings, and its rounds as a share of those asked for.
RUNS = {
    "butterfly": ({}, 1),
    "adaptive": ({"adapt": "coded", "symbols": 8}, 0.1),
    "linear maps": ({"prerotation": False, "nb": 2, "ns": 0, "rate_b": 0.6}, 0.1),
    "two-way": ({"scheme": "two-way", "prerotation": False}, 0.1),
    "nested": ({"scheme": "nested", "symbols": 8}, 0.1),
    "lattice": ({"scheme": "lattice", "symbols": 8}, 0.1),
    "codebook": ({"scheme": "codebook", "rate_b": 0.6}, 0.1),
    "multicast": ({"scheme": "multicast", "symbols": 8}, 0.1),
    "analog": ({"scheme": "analog", "rate_b": 0.6}, 0.1),
    "adaptive, in a room": (ROOM | {"doppler_hz": 1, "adapt": "coded", "symbols": 8}, 0.1),
    "auto, in a room": (ROOM | {"doppler_hz": 10, "scheme": "auto", "symbols": 9}, 0.1),
    "two-way auto, in a room": (
        ROOM | {"doppler_hz": 10, "scheme": "auto", "network": "two-way", "symbols": 9},
        0.1,
    ),
    # A round trip like a testbed's, which also lets the blocks work in long stretches.
    "retransmitting": ({"reliable": "on", "feedback_delay": 60}, 1),
    "retransmitting, two-way auto, in a room": (
        ROOM
        | {
            "doppler_hz": 5,
            "scheme": "auto",
            "network": "two-way",
            "symbols": 12,
            "reliable": "on",
        },
        0.1,
    ),
    "separate sources": ({"source_cfo_hz": 20e3, "source_clock_ppm": 8, "delay_b": 900}, 0.1),
    "linear maps, in a room": (
        ROOM | {"doppler_hz": 20, "prerotation": False, "nb": 2, "ns": 0, "rate_b": 0.6},
        0.1,
    ),
    "two-way, in a room": (
        ROOM | {"doppler_hz": 20, "scheme": "two-way", "prerotation": False, "rate_b": 0.6},
        0.1,
    ),
}
MODES = [(2, 1, None, None), (2, 0, None, None), (1, 1, 0.5, 0.7), (2, 1, 0.8, 0.8)]
PARTS = 10
#: Rounds from one fault to the next in one place, on average, and the longest fault.
SPACING, LONGEST = 400, 100
MAX_GROWTH = 1.1


class Interference(gr.sync_block):
    """Damages stretches of what one receiver hears."""

    def __init__(self, rng, period):
        super().__init__("interference", [np.complex64], [np.complex64])
        self.faults = 0
        self._rng, self._period = rng, period
        self._noise = rng.normal(size=2 * 9973).astype(np.float32).view(np.complex64)
        self._old = self._noise
        self._plan(0)

    def _plan(self, now):
        rng = self._rng
        self._start = now + int(rng.exponential(SPACING * self._period))
        self._end = self._start + int((LONGEST * self._period) ** rng.random())
        level = 10 ** rng.uniform(-2, 1)
        self._damage = [
            lambda _: 0,
            lambda _: np.nan,
            lambda _: 1e30,
            lambda heard: heard + level * np.resize(self._noise, len(heard)),
            lambda heard: heard + level * np.exp(2j * np.pi * level * np.arange(len(heard))),
            lambda heard: np.roll(heard, int(30 * level)),
            lambda heard: np.sign(heard.real) + 1j * np.sign(heard.imag),
            lambda heard: np.resize(self._old, len(heard)),
            lambda heard: heard + level * np.resize(self._old, len(heard)),
        ][rng.integers(9)]

    def work(self, inputs, outputs):
        now, heard = self.nitems_read(0), outputs[0]
        heard[:] = inputs[0][: len(heard)]
        part = heard[max(0, self._start - now) : self._end - now]
        if len(part):
            part[:] = self._damage(part)
        if self._end <= now + len(heard):
            self.faults += 1
            self._old = inputs[0].copy()
            self._plan(now + len(heard))
        return len(heard)


class CountedTraffic(RandomTraffic):
    """It expects each packet once, in order."""

    arrived = misplaced = 0

    def receive(self, sequence, packet):
        self.misplaced += sequence != self.arrived
        self.arrived += 1
        super().receive(sequence, packet)


class Soak:
    def __init__(self, rounds, seed, **settings):
        settings = {"symbols": 4, "packet_bytes": 200, "taps": 2} | settings
        self._scenario = Scenario(rounds=rounds, seed=seed, **settings)
        self._counted = {}
        if self._scenario.retransmits():
            # More than the rounds can carry through the faults. It goes on until they have arrived.
            room = rounds * self._scenario.frame_room() // (3 if self._scenario.adapt else 1)
            self._counted = {flow: CountedTraffic(seed + ord(flow), 200, room) for flow in "ab"}
            self._scenario = replace(self._scenario, awaited=("a", "b"))
        self._loopback = Loopback(self._scenario, self._counted)
        self._network = network = self._loopback.graph
        self._rng = np.random.default_rng(seed)
        self._next_fault = self._faults = 0
        self._mend = None
        #: After each part of the run: resident bytes, and each flow's packets.
        self._marks = [(0, [0, 0])]
        period = round_samples(self._scenario.format().symbols)
        flows = "ba" if self._scenario.topology.has_terminals else "ab"
        self._interferences = []
        for port, node in enumerate([network.relay, *map(network.receiver, flows)]):
            self._interferences.append(Interference(np.random.default_rng([seed, port]), period))
            network.disconnect((network.air, port), (node, 0))
            network.connect((network.air, port), self._interferences[-1], node)

    def run(self):
        report = self._loopback.run(self._attend)
        self._mark()
        memory, packets = zip(*self._marks, strict=True)
        return {
            "rounds": report["rounds"] - report["unsent_rounds"],
            "faults": self._faults + sum(each.faults for each in self._interferences),
            "packets": sum(packets[-1]),
            "wrong_packets": report["wrong_packets"],
            "misplaced_or_missing": sum(
                each.misplaced + abs(each.count - each.arrived) for each in self._counted.values()
            ),
            "frames_lost": round((report["fer_a"] + report["fer_b"]) / 2, 3),
            "least_packets_in_a_part": min(min(np.subtract(b, a)) for a, b in pairwise(packets)),
            "megabytes": (memory[1] >> 20, max(memory[1:]) >> 20),
        }

    def _mark(self):
        packets = [self._network.receiver(flow).stats()["packets"] for flow in "ab"]
        self._marks.append((psutil.Process().memory_info().rss, packets))

    def _attend(self, data_rounds):
        if (
            len(self._marks) < PARTS
            and data_rounds * PARTS >= len(self._marks) * self._scenario.rounds
        ):
            self._mark()
        now = self._network.sources["a"].stats()["rounds"]
        if now < self._next_fault:
            return
        if self._mend:
            self._mend, wait = self._mend(), self._rng.exponential(SPACING)
        else:
            self._mend, wait = self._break(), self._rng.integers(LONGEST)
        self._next_fault = now + 1 + wait

    def _break(self):
        """A fault in the air or at a source. Returns what ends it."""
        self._faults += 1
        rng, air = self._rng, self._network.air
        link = rng.choice(list(air.links.values()))
        kind = rng.integers(9)
        if kind == 0:
            link.set_gain_db(rng.uniform(-60, 10))
            return lambda: air.set_gain_b_db(0)
        if kind == 1:
            link.set_cfo_hz(rng.uniform(-1, 1) * 10 ** rng.uniform(1, 5))
            return lambda: air.set_cfo_hz(0)
        if kind == 2:
            air.set_feedback_loss(rng.choice([0.5, 1]))
            return lambda: air.set_feedback_loss(0)
        if kind == 3:
            air.set_drift_deg(rng.uniform(0, 3000))
            return lambda: air.set_drift_deg(0)
        if kind in (4, 5):
            level, hertz, steady = rng.uniform(-30, 20), rng.uniform(-5e5, 5e5), self._scenario
            air.set_interference(*((level, hertz, None) if kind == 4 else (None, None, level)))
            return lambda: air.set_interference(steady.tone_db, None, steady.noise_burst_db)
        if kind == 6:
            link.set_phase_deg(rng.uniform(0, 360))
        elif kind == 7:
            junk = pmt.to_pmt(np.frombuffer(rng.bytes(642), np.uint8))
            encoder = rng.choice(list(self._network.sources.values()))._encoder
            encoder._post(pmt.intern("feedback"), pmt.cons(pmt.PMT_NIL, junk))
        elif not self._scenario.topology.has_terminals and not self._scenario.rate_b:
            nb, ns, rate_b, rate_s = MODES[rng.integers(len(MODES))]
            self._network.nodes["source"].set_mode(nb, ns, rate_b=rate_b, rate_s=rate_s)
        return lambda: None


def complaints(result, rounds):
    first, most = result["megabytes"]
    checks = {
        "a wrong packet": result["wrong_packets"] > 0,
        "a packet came twice, out of order or never": result["misplaced_or_missing"] > 0,
        "the sources gave up": result["rounds"] < rounds,
        "a flow stopped": result["least_packets_in_a_part"] == 0,
        "memory grew": most > MAX_GROWTH * first,
    }
    return [complaint for complaint, applies in checks.items() if applies]


def main(rounds=1_000_000, seed=0, prefix=""):
    failed = False
    for name, (settings, share) in RUNS.items():
        if not name.startswith(prefix):
            continue
        result = Soak(round(share * rounds), seed, **settings).run()
        found = complaints(result, round(share * rounds))
        failed |= bool(found)
        print(f"{name}: {', '.join(found) or 'passed'}: {result}", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main(*(int(float(each)) for each in sys.argv[1:3]), *sys.argv[3:]))
