# SPDX-License-Identifier: GPL-3.0-or-later
"""A minute of the virtual testbed in real time, against the loopback."""

from dataclasses import replace

from ...testbed.file import DEFAULT_FILE, load_testbed
from ..loopback import Loopback
from ..scenario import Report, Scenario
from ..testbed import VirtualTestbed
from .timing import comparison

_SECONDS = 60
#: A few frames in a hundred are lost here, so that a worse radio path would show.
_SCENARIO = Scenario(snr_mac=19.5, snr_hsi=13, snr_bc=20, cfo_hz=2000, delay_b=2)


def measure() -> Report:
    testbed = load_testbed(DEFAULT_FILE)
    scenario = replace(_SCENARIO, rounds=round(_SECONDS / testbed.round_seconds()))
    ours, peer = VirtualTestbed(testbed, scenario).run(), Loopback(scenario).run()
    if ours["wrong_packets"]:
        raise RuntimeError("the testbed delivered wrong packets")
    asked = scenario.samp_rate / 1e6
    return {
        "testbed rate": comparison(asked * ours["real_time"], "M samples/s", "real time", asked),
        "testbed throughput": comparison(
            ours["throughput"], "bit/symbol", "loopback", peer["throughput"]
        ),
        "testbed goodput": comparison(
            ours["goodput_bps"] / 1e3, "kbit/s", "loopback", peer["goodput_bps"] / 1e3
        ),
        "testbed bursts on time": comparison(100 * (1 - ours["late_fraction"]), "%", "all", 100),
    }
