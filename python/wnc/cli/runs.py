# SPDX-License-Identifier: GPL-3.0-or-later
"""What `wnc loopback` and `wnc testbed` share: their options, and how they end."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..experiments.scenario import ENDLESS_ROUNDS, Report, Scenario, run_options
from ..nodes.paths import ComplexArray
from ..nodes.traffic import FileTraffic
from ..testbed.recorder import check_directory
from ..testbed.stations.steering import correction_text
from ..testbed.status import snr_text
from .files import Transfers, file_options, report_gaps
from .options import (
    Command,
    is_given,
    json_option,
    only_given,
    overridden,
    plot_option,
    record_option,
    scenario_options,
)
from .output import Row, headline_rows, print_json, print_table

#: A flow counts as dead after so many rounds without progress, or after a whole run of at least
#: the second number, which is longer than an acknowledgement can take.
_DEAD_ROUNDS, _LEAST_STALL = 1000, 500


def modem_run_options(command: Command) -> Command:
    for decorate in (json_option, record_option, plot_option, file_options):
        command = decorate(command)
    return scenario_options(run_options(modem=True))(command)


def prepare(
    stack: ExitStack,
    base: Scenario,
    options: dict[str, Any],
    plot: Path | None,
    record: Path | None,
) -> tuple[Scenario, Transfers]:
    """Checks the options and opens the inputs. Those that were given override `base`."""
    transfers = Transfers(options, {"--plot": plot})
    if record:
        check_directory(record)
    given = only_given(options)
    if transfers.sends_any() and given.get("reliable", base.reliable) == "auto":
        # The mode decides whether it can, and the warnings of idle options depend on that.
        given["reliable"] = overridden(base, given, quietly=True).with_user_data().reliable
    scenario = overridden(base, given)
    transfers.open_inputs(stack, scenario.packet_bytes)
    for flow in transfers.traffic.keys() - {*scenario.topology.flow_names}:
        raise ValueError(f"--send-{flow}: a {scenario.topology.name} has no source {flow.upper()}")
    margin_db = scenario.margin(bool(transfers.traffic), scenario.retransmits())
    scenario = replace(scenario, margin_db=margin_db)
    if transfers.tunnels and not scenario.topology.has_terminals:
        raise ValueError("IP goes both ways, so it needs --network two-way, or such a scheme")
    scenario = replace(scenario, tunnels=transfers.tunnels)
    if transfers.sends_any() and not is_given("rounds"):
        scenario = replace(scenario, **_ending(scenario, transfers))
    return scenario, transfers


def _ending(scenario: Scenario, transfers: Transfers) -> dict[str, Any]:
    """When a run with users' data ends. With retransmission, its rounds are only a guess."""
    files = {
        role: flow for role, flow in transfers.traffic.items() if isinstance(flow, FileTraffic)
    }
    sizes = {role: flow.cutter.frame_bytes() for role, flow in files.items()}
    rooms = {role: scenario.format().frame_room(role) for role in transfers.traffic}
    for role in (role for role, room in rooms.items() if not room):
        raise ValueError(f"--send-{role}: this mode leaves {role.upper()} out")
    needed = [-(-size // rooms[role]) for role, size in sizes.items()]
    if transfers.tunnels:
        return {"rounds": ENDLESS_ROUNDS}
    if len(files) < len(transfers.traffic):
        return {"rounds": ENDLESS_ROUNDS, "awaited": tuple(transfers.traffic)}
    if scenario.retransmits():
        return {"rounds": max(needed), "awaited": tuple(files)}
    flows = scenario.topology.flow_names
    room = tuple(sizes.get(role, 0) for role in flows) if scenario.adapt else ()
    return {"rounds": max(needed), "room_bytes": room}


def conclude(
    scenario: Scenario,
    report: Report,
    as_json: bool,
    plot: Path | None,
    points: Mapping[str, ComplexArray],
) -> None:
    if as_json:
        print_json(report)
    else:
        _print_summary(scenario, report)
    if plot:
        # Matplotlib takes longer to import than a short run takes.
        from ..experiments.views import save_views

        name = scenario.definition._describe(report)
        heading = (
            f"Mode {name}: throughput {report['throughput']:.3f} "
            f"bit/symbol over {report['rounds']} rounds"
        )
        save_views(plot, heading, report["nodes"], points, scenario.topology)
    if report["unsent_rounds"]:
        problem = report["nodes"].get("relay", {}).get("steering_problem")
        cause = f"the steering did not lock ({problem})" if problem else "prerotation did not lock"
        click.echo(
            f"wnc: {cause}, so {report['unsent_rounds']} rounds were not sent and count as lost",
            err=True,
        )
    elif not report["throughput"]:
        click.echo(f"wnc: no frame was delivered: {_cause(scenario, report)}", err=True)
    dead = _name_dead_links(scenario, report)
    if report_gaps(report["files"]) or report["wrong_packets"] or dead:
        click.get_current_context().exit(1)


def _name_dead_links(scenario: Scenario, report: Report) -> bool:
    """Says why retransmission has got nowhere, for each flow where it has. True if there is one."""
    found = False
    for flow in scenario.topology.flows:
        source, sink = (report["nodes"][name] for name in (f"source_{flow.name}", flow.observer))
        stalled = source["stalled_rounds"]
        if stalled < max(_LEAST_STALL, min(_DEAD_ROUNDS, source["rounds"])):
            continue
        found = True
        if not source["data_rounds"]:
            cause = "its source has no lock"
        elif (
            sink["rounds_since_packet"] < stalled / 2 < sink["rounds"]
            or sink["duplicate_frames"] > stalled / 2
        ):
            cause = "its frames arrive, but no acknowledgement comes back"
        else:
            cause = _cause(scenario, report)
        click.echo(
            f"wnc: {flow.name.upper()}'s link is dead: next to nothing was acknowledged in "
            f"{stalled:,} rounds, because {cause}",
            err=True,
        )
    return found


def _cause(scenario: Scenario, report: Report) -> str:
    nodes = report["nodes"]
    for name in scenario.topology.observers:
        if nodes[name]["hears"] != "bursts":
            return f"at the {name}, {nodes[name]['diagnosis']}"
    return "bursts are heard, but fail their checks; the SNR is too low for this mode"


def _relay_rows(scenario: Scenario, report: Report) -> list[Row]:
    relay = report["nodes"]["relay"]
    probes = str(report["probe_rounds"])
    if report["nodes"]["source_a"]["data_rounds"] == 0:
        start = ("Lock", f"none in {probes} rounds")
    else:
        start = ("Rounds to settle" if report["adapt"] else "Rounds to lock", probes)
    steered = correction_text(report["nodes"]["source_b"], scenario.samp_rate)
    return [
        ("Control traffic", f"{report['control_bps'] / 1e3:,.1f} kbit/s, not over the air"),
        start,
        *([("Source B", f"steered{steered}")] if steered else []),
        ("SNR at the relay", f"A {snr_text(relay['snr_a_db'])}, B {snr_text(relay['snr_b_db'])}"),
        ("Largest phase of B", f"{max(map(abs, relay['phase_deg'])):.1f} degrees"),
    ]


def _link_rows(scenario: Scenario, receivers: list[Report]) -> list[Row]:
    texts: dict[str, Callable[[Report], str]] = {
        "SNR": lambda each: snr_text(each["snr_db"]),
        "Carrier offset": lambda each: f"{each['carrier_offset'] * scenario.samp_rate:,.0f} Hz",
        "Level": lambda each: f"{each['level_dbfs']:.1f} dBFS",
        "Packets delivered": lambda each: f"{each['packets']:,}",
    }
    return [(label, "; ".join(map(text, receivers))) for label, text in texts.items()]


def _print_summary(scenario: Scenario, report: Report) -> None:
    relayed = scenario.topology.has_relay
    rows = [
        *headline_rows(scenario, report),
        ("Goodput", f"{report['goodput_bps'] / 1e3:,.1f} kbit/s"),
        *(
            _relay_rows(scenario, report)
            if relayed
            else _link_rows(
                scenario, [report["nodes"][name] for name in scenario.topology.observers]
            )
        ),
        ("SIMD", report["simd"]),
    ]
    if "late_fraction" in report:
        rows.append(("Late bursts", f"{report['late_fraction']:.2%}"))
        rows.append(("Speed", f"{report['real_time']:.1%} of real time"))
    if report["reliable"]:
        sources = {flow: report["nodes"][f"source_{flow}"] for flow in scenario.topology.flow_names}
        resent = (f"{flow.upper()} {each['frames_resent']:,}" for flow, each in sources.items())
        rows.append(("Frames sent again", ", ".join(resent)))
    for role, file in report["files"].items():
        state = "with gaps" if file["gaps"] else "cut short" if file.get("cut_short") else "intact"
        rows.append((f"File from {role.upper()}", f"{file['bytes']:,} bytes, {state}"))
    print_table(rows)
    if relayed:
        click.echo()
        _print_destinations(scenario, report)


def _print_destinations(scenario: Scenario, report: Report) -> None:
    destinations = (report["nodes"][f"destination_{role}"] for role in "ab")
    rows = _destination_rows(report["rounds"], *destinations)
    if not scenario.definition._checks_each_hop(scenario):
        rows = [
            (label.replace("the broadcast", "either hop"), *counts)
            for label, *counts in rows
            if label != "Lost at the relay" or set(counts) != {"0"}
        ]
    if scenario.topology.has_terminals:
        print_table([row for row in rows if "ide link" not in row[0]], ("Flow", "A to B", "B to A"))
    else:
        apart = len({flow.sink for flow in scenario.topology.flows}) > 1
        print_table(rows, ("Destination" if apart else "Flow", "A", "B"))


def _destination_rows(rounds: int, *flows: Report) -> list[Row]:
    counters = {
        "Frames delivered": "frames",
        "Lost at the relay": "lost_at_relay",
        "Lost on the broadcast": "lost_on_broadcast",
        "Lost on the side link": "lost_on_side_link",
    }
    unheard = (rounds - sum(flow[key] for key in counters.values()) for flow in flows)
    return [
        ("Side link SNR", *(snr_text(flow["snr_hsi_db"]) for flow in flows)),
        ("Broadcast SNR", *(snr_text(flow["snr_bc_db"]) for flow in flows)),
        *((label, *(f"{flow[key]:,}" for flow in flows)) for label, key in counters.items()),
        ("No broadcast heard", *(f"{count:,}" for count in unheard)),
        ("Packets delivered", *(f"{flow['packets']:,}" for flow in flows)),
    ]
