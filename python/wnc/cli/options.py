# SPDX-License-Identifier: GPL-3.0-or-later
"""Each option, declared once for every command that takes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from ..experiments.scenario import Scenario
from ..nodes.values import PARSERS, Number, Parser, rate, switch

Command = TypeVar("Command", bound=Callable[..., Any])


class Parsed(click.ParamType):  # type: ignore[type-arg]  # generic only in newer Click
    """An option's type, from the parser that the testbed file uses too."""

    def __init__(self, parser: Parser) -> None:
        is_whole = isinstance(parser, Number) and parser.whole
        numeric = "integer" if is_whole else "number" if isinstance(parser, Number) else "text"
        self.name = "rate" if parser is rate else numeric
        self._parser = parser

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parser(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


#: What the simulator, the loopback and the testbed take: a Scenario field and its help.
LINK = {
    "scheme": "The butterfly, one of its paper's references, or a two-way relay.",
    "adapt": "Choose the mode and rates from measured SNRs, in place of --nb and --ns.",
    "margin_db": "SNR that adaptation gives up for fewer lost frames. "
    "[default: 0; with files 1.5 coded, 3 uncoded]",
    "nb": "Basic bits per symbol; all of a two-way terminal's.",
    "ns": "Superposed bits per symbol; nb + 2*ns is 1 to 8.",
    "rate_b": "Code rate of the basic bits, 0.1 to 0.95, or such as 2/3. [default: uncoded]",
    "rate_s": "Code rate of the superposed bits.",
    "gray": "Gray labels for the superposed bits; off gives the paper's.",
    "snr_mac": "SNR from each source to the relay, dB.",
    "snr_hsi": "SNR of the side links, dB.",
    "snr_bc": "SNR from the relay to each destination, dB.",
    "snr_direct": "SNR from a source to its own destination, dB. [default: no such link]",
    "gain_b_db": "How much stronger B is than A at the relay, dB.",
    "rounds": "Data rounds, counted from the lock. With files, as many as they need.",
    "symbols": "Payload OFDM symbols per burst.",
    "seed": "Seed of the channels, the noise and the data.",
    "samp_rate": "Samples per second.",
    "prerotation": "Align the sources at the relay by feedback.",
    "balance_db": "Largest amplitude difference that prerotation evens out, dB. "
    "[default: 20, or 0 in modes that do not need it]",
    "phase_deg": "Phase of B against A at the relay. [default: from the seed]",
    "delay_b": "B's lag behind A, samples.",
    "taps": "Rayleigh taps per link; 1 is a flat channel.",
    "rician_db": "Rician factor of a flat fade on each link, dB; -100 is Rayleigh. [default: none]",
    "fade_rounds": "Rounds for which a fade lasts.",
    "maps": "The two-way relay's denoising maps, or a reference without any.",
    "selection": "How the two-way relay chooses its map.",
    "flow_a": "Nested: A's bits per symbol and code rate, as in 4:0.75. [default: adapts]",
    "flow_b": "Nested: B's.",
    "waveform": "What analog terminals send.",
    "sub_bands": "Groups of carriers that each get a map; a divisor of 48.",
}

#: What exists only sample by sample.
MODEM = {
    "cfo_hz": "Each receiver's carrier offset.",
    "source_cfo_hz": "B's carrier offset against A.",
    "drift_deg": "Random walk of each link's phase: its deviation after 1 s.",
    "clock_ppm": "Sample-clock offset over each hop.",
    "dc": "DC at each receiver; a burst's RMS is 0.2.",
    "clip": "Level at which each receiver clips I and Q; 0 for none.",
    "feedback_delay": "Rounds that feedback takes to reach the sources.",
    "feedback_loss": "Fraction of the feedback that is lost.",
    "packet_bytes": "Size of the packets sent.",
}


def scenario_options(fields: dict[str, str]) -> Callable[[Command], Command]:
    """Gives a command an option for each of these Scenario fields."""

    def decorate(command: Command) -> Command:
        for name, text in reversed(fields.items()):
            default = getattr(Scenario, name)
            kind = Parsed(PARSERS[name])
            choices = ", ".join(getattr(PARSERS[name], "choices", ()))
            is_switch = PARSERS[name] is switch
            command = click.option(
                f"--{name.replace('_', '-')}",
                type=kind,
                default=("on" if default else "off") if is_switch else default,
                metavar="on|off" if is_switch else "NAME" if choices else None,
                show_default=default is not None,
                help=f"{text} One of {choices}." if choices else text,
            )(command)
        return command

    return decorate


def _check_plot(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    suffixes = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
    if path and path.suffix.lower() not in suffixes:
        raise click.BadParameter(f"{path} must end in one of {', '.join(suffixes)}")
    return path


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plot_option = click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_check_plot,
    help="Draw what each node sees: a PNG, PDF, SVG or JPEG file.",
)
record_option = click.option(
    "--record",
    type=click.Path(file_okay=False, path_type=Path),
    help="Record what each node hears in this directory, as SigMF: 8 bytes a sample.",
)
config_option = partial(
    click.option, "--config", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)


@contextmanager
def bad_arguments() -> Iterator[None]:
    """While a run is set up, a refused value or file is the user's to fix."""
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from error
    except OSError as error:
        raise click.UsageError(f"{error.filename}: {error.strerror}") from error
