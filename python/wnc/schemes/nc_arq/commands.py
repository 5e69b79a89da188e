# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc nc-arq` and `wnc nc-arq-packets`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ..._native import PACKET_OVERHEAD
from ...cli.files import check_outputs
from ...cli.options import bad_arguments, is_given, json_option, scenario_options, warn
from ...cli.output import print_json, print_table, progress_bar
from ...experiments.scenario import Report, Scenario
from ...nodes.conditions import SNR, Conditions
from ...nodes.paths import derive_seed
from ...nodes.places import open_input, open_output
from ...nodes.traffic import FileTraffic, KnownTraffic, RandomTraffic
from ...options import Number, OneOf, Option, ParsedOption, by_name, flag, options_of, whole
from ...testbed.status import snr_text
from .air import GROUP_AIR_OPTIONS, nc_arq_air
from .formats import MAX_RECEIVERS
from .loopback import GroupLoopback
from .model import deliver, expected_transmissions
from .model.delivery import MAX_PACKETS, MAX_RETRIES
from .model.policies import MAX_GROUP, POLICIES
from .modem_modes import MODES
from .nodes import MAX_PATIENCE, MIN_PATIENCE, nc_arq_sender


def _snrs(text: str) -> tuple[float, ...]:
    return tuple(SNR(each.strip()) for each in text.split(","))


def _live_receivers(text: str) -> int:
    count = int(whole(1, 1e9)(text))
    if count > MAX_RECEIVERS:
        raise ValueError(
            f"up to {MAX_RECEIVERS} run through the modem; wnc nc-arq-packets takes larger groups"
        )
    return count


_RETRIES = whole(0, MAX_RETRIES), "How often a lost packet may be sent again."
_POLICY_HELP = "; ".join(f"{name}: {each.summary}" for name, each in POLICIES.items())
_LIVE_OPTIONS = by_name(
    [
        ParsedOption("receivers", 2, _live_receivers, f"From 1 to {MAX_RECEIVERS} receivers."),
        ParsedOption(
            "policy", "s1", OneOf(tuple(POLICIES)), f"The paper's scheme. {_POLICY_HELP}."
        ),
        ParsedOption("snr", "20", _snrs, "One SNR for all, or one each, as in 8,12.", unit="dB"),
        ParsedOption("retries", None, *_RETRIES, unset="no limit"),
        ParsedOption("mode", None, whole(1, len(MODES)), "A fixed mode.", unset="it adapts"),
        Option(
            "patience",
            1000,
            "Rounds without progress after which a receiver counts as dead.",
            low=MIN_PATIENCE,
            high=MAX_PATIENCE,
        ),
        Option("packets", 200, "Random packets to send, without a file.", low=1, high=1e9),
        *(options_of(Scenario)[name] for name in ("packet_bytes", "samp_rate")),
        *GROUP_AIR_OPTIONS.values(),
    ]
)


@click.command("nc-arq")
@scenario_options(_LIVE_OPTIONS)
@click.option(
    "--send", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="A file to send."
)
@click.option(
    "--recv",
    type=click.Path(file_okay=False, path_type=Path),
    help="A directory for each receiver's copy, as 1-NAME, 2-NAME and so on.",
)
@json_option
def live(send: Path | None, recv: Path | None, as_json: bool, **options: Any) -> None:
    """Multicast with network-coded retransmission, over emulated air."""
    count = options["receivers"]
    with ExitStack() as stack:
        with bad_arguments():
            if len(options["snr"]) not in (1, count):
                raise ValueError(f"--snr needs one SNR, or one for each of the {count} receivers")
            conditions = {name: options[name] for name in GROUP_AIR_OPTIONS}
            _warn_of_idle(options, Conditions(**conditions), send)
            air = nc_arq_air(count, options["snr"], samp_rate=options["samp_rate"], **conditions)
            own = {name: options[name] for name in ("policy", "retries", "mode", "patience")}
            sender = nc_arq_sender(count, **own)
            copies = _copies(stack, send, recv, options)
        with progress_bar("Sending", copies[0].count) as progress:
            report = {"policy": options["policy"]} | GroupLoopback(sender, air, copies).run(
                progress
            )
        for copy, receiver in zip(copies, report["receivers"], strict=True):
            receiver["file"] = copy.outcome() if isinstance(copy, FileTraffic) else None
    (print_json if as_json else _print_summary)(report)
    problems = _problems(report, options["patience"])
    for problem in problems:
        click.echo(f"wnc: {problem}", err=True)
    if problems:
        click.get_current_context().exit(1)


def _warn_of_idle(options: dict[str, Any], conditions: Conditions, send: Path | None) -> None:
    idle = dict(conditions._idle())
    if send:
        idle["packets"] = "the file is sent"
    if not POLICIES[options["policy"]].members:
        idle["retries"] = "this policy sends nothing again"
    warn(f"{flag(name)} has no effect: {why}" for name, why in idle.items() if is_given(name))


def _copies(
    stack: ExitStack, send: Path | None, recv: Path | None, options: dict[str, Any]
) -> list[KnownTraffic]:
    size, numbers = options["packet_bytes"], range(1, options["receivers"] + 1)
    if send is None:
        if recv:
            raise ValueError("--recv needs --send")
        room = (options["packets"] - 1) * (size + PACKET_OVERHEAD)
        return [RandomTraffic(derive_seed(options["seed"], "a"), size, room) for _ in numbers]
    if not send.is_file():
        raise ValueError(f"--send: {send} is not a regular file")
    source = stack.enter_context(open_input(send))
    copies = [FileTraffic(source, size) for _ in numbers]
    if recv:
        recv.mkdir(parents=True, exist_ok=True)
        paths = [recv / f"{number}-{send.name}" for number in numbers]
        check_outputs({"--send": send}, {f"--recv's {path.name}": path for path in paths})
        for copy, path in zip(copies, paths, strict=True):
            copy.joiner.output = stack.enter_context(open_output(path))
    return [*copies]


def _problems(report: Report, patience: int) -> list[str]:
    problems = [f"{report['wrong_packets']} packets were wrong"] * bool(report["wrong_packets"])
    dropped = report["sender"]["times_dropped"]
    for number, (receiver, times) in enumerate(zip(report["receivers"], dropped, strict=True), 1):
        if times:
            problems.append(
                f"receiver {number} was given up as dead: it acknowledged nothing new in "
                f"{patience:,} rounds, because {_cause(receiver, report['sender'])}"
            )
        if receiver["file"] and receiver["file"]["gaps"]:
            size = receiver["file"]["bytes"]
            problems.append(
                f"receiver {number}'s copy has gaps: {size - receiver['bytes']} of {size} bytes "
                "are missing, which --json lists"
            )
    return problems


def _cause(receiver: Report, sender: Report) -> str:
    if receiver["hears"] != "bursts":
        return "it hears no bursts"
    if receiver["bursts_decoded"] > 0.99 * sender["rounds"]:
        return "none of its feedback came back"
    return f"its link, at {snr_text(receiver['snr_db'])}, or its feedback is too poor"


def _print_summary(report: Report) -> None:
    sender, receivers = report["sender"], report["receivers"]
    used = (f"{n}: {count:,}" for n, count in enumerate(sender["bursts_by_mode"], 1) if count)
    print_table(
        [
            ("Policy", f"{report['policy']}, {POLICIES[report['policy']].summary}"),
            ("Rounds", f"{sender['rounds']:,}"),
            ("Bursts by mode", ", ".join(used)),
            ("Segments", f"{sender['segments']:,}"),
            ("Repairs", f"{sender['repairs']:,}, of which {sender['repairs_combined']:,} XORed"),
            ("Transmissions", f"{sender['transmissions']:.3f} a segment"),
            ("Goodput", f"{report['goodput_bps'] / 1e3:,.1f} kbit/s to each receiver"),
            ("Wrong packets", str(report["wrong_packets"])),
        ]
    )
    click.echo()
    counters = {
        "Bursts decoded": "bursts_decoded",
        "Segments out of an XOR": "recovered_by_xor",
        "Packets delivered": "packets",
        "Packets lost": "packets_lost",
    }
    print_table(
        [
            ("SNR", *(snr_text(each["snr_db"]) for each in receivers)),
            *((label, *(f"{r[key]:,}" for r in receivers)) for label, key in counters.items()),
        ],
        ("Receiver", *(str(place + 1) for place in range(len(receivers)))),
    )


_PACKET_OPTIONS = by_name(
    [
        Option("receivers", 16, "Size of the group.", low=1, high=MAX_GROUP),
        ParsedOption("loss", 0.1, Number(0, 1), "Share of the packets that a receiver misses."),
        Option("packets", 8000, "Random packets to send.", low=1, high=MAX_PACKETS),
        ParsedOption("retries", 1, *_RETRIES),
        GROUP_AIR_OPTIONS["seed"],
    ]
)


@click.command("nc-arq-packets")
@scenario_options(_PACKET_OPTIONS)
@json_option
def at_packet_level(as_json: bool, receivers: int, loss: float, **options: int) -> None:
    """Compare coded and plain retransmission to a large group, without a modem."""
    report = {
        name: deliver(receivers, loss, name, **options)._asdict()
        | {"formula": expected_transmissions(receivers, loss, name)}
        for name in POLICIES
    }
    if options["retries"] != 1:
        report = {name: each | {"formula": None} for name, each in report.items()}
    if as_json:
        print_json(report)
    else:
        rows = [
            (
                f"{name}, {POLICIES[name].summary.partition(', ')[2]}",
                f"{each['transmissions']:.3f}",
                f"{each['formula']:.3f}" if each["formula"] else "-",
                f"{each['residual_loss']:.2%}",
                f"{each['wrong_packets']:,}",
            )
            for name, each in report.items()
        ]
        print_table(rows, ("Policy", "Transmissions", "Formula", "Still lost", "Wrong"))
    if any(each["wrong_packets"] for each in report.values()):
        raise RuntimeError("a receiver recovered wrong bytes")


COMMANDS = [live, at_packet_level]
