# SPDX-License-Identifier: GPL-3.0-or-later
"""Each option, declared once for every command that takes it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from .._native import MAX_PACKET_BYTES
from ..experiments.scenario import Scenario
from ..nodes.air import MAX_CLOCK_PPM, MAX_DELAY_B
from ..nodes.paths import MAX_TAPS

Command = TypeVar("Command", bound=Callable[..., Any])


class Number(click.ParamType):  # type: ignore[type-arg]  # generic only in newer Click
    """A number in a closed range. A whole one may still be written like 1e5."""

    def __init__(self, low: float, high: float, *, whole: bool = False) -> None:
        self.name = "integer" if whole else "number"
        self._low, self._high, self._whole = low, high, whole

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            number = int(value) if str(value).isdecimal() else float(value)
        except ValueError:
            number = math.nan
        if not self._low <= number <= self._high or (self._whole and number % 1):
            kind = "a whole number" if self._whole else "a number"
            self.fail(f"{value!r} is not {kind} from {self._low:g} to {self._high:g}", param, ctx)
        return int(number) if self._whole else float(number)


def _whole(low: float, high: float) -> Number:
    return Number(low, high, whole=True)


def _rate(text: str) -> float:
    """A code rate such as 0.6 or 2/3. Which ones work is for the mode to say."""
    try:
        top, slash, bottom = text.partition("/")
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise click.BadParameter(f"{text!r} is not a rate such as 0.6 or 2/3") from None


_SNR = Number(-50, 200)

#: What both the simulator and the loopback take: a Scenario field, its type and its help.
LINK = {
    "nb": (_whole(0, 6), "Basic bits per symbol."),
    "ns": (_whole(0, 3), "Superposed bits per symbol; nb + 2*ns is 1 to 8."),
    "rate_b": (
        _rate,
        "Code rate of the basic bits, 0.1 to 0.95, or such as 2/3. [default: uncoded]",
    ),
    "rate_s": (_rate, "Code rate of the superposed bits."),
    "gray": (click.BOOL, "Gray labels for the superposed bits; off gives the paper's."),
    "snr_mac": (_SNR, "SNR from each source to the relay, dB."),
    "snr_hsi": (_SNR, "SNR of the side links, dB."),
    "snr_bc": (_SNR, "SNR from the relay to each destination, dB."),
    "snr_direct": (_SNR, "SNR from a source to its own destination, dB. [default: no such link]"),
    "gain_b_db": (Number(-40, 40), "How much stronger B is than A at the relay, dB."),
    "rounds": (_whole(1, 1e9), "Data rounds, counted after prerotation has locked."),
    "symbols": (_whole(1, 256), "Payload OFDM symbols per burst."),
    "seed": (_whole(0, 2**64 - 1), "One seed gives one result."),
    "samp_rate": (Number(1e3, 1e9), "Samples per second."),
    "prerotation": (click.BOOL, "Align the sources at the relay by feedback."),
    "balance_db": (
        Number(0, 40),
        "Largest amplitude difference that prerotation evens out, dB. "
        "[default: 20, or 0 in modes that do not need it]",
    ),
    "phase_deg": (Number(-1e6, 1e6), "Phase of B against A at the relay. [default: from the seed]"),
    "delay_b": (Number(-MAX_DELAY_B, MAX_DELAY_B), "B's lag behind A, samples."),
    "taps": (_whole(1, MAX_TAPS), "Rayleigh taps per link; 1 is a flat channel."),
}

#: What exists only sample by sample.
MODEM = {
    "cfo_hz": (Number(-5e8, 5e8), "Each receiver's carrier offset."),
    "source_cfo_hz": (Number(-5e8, 5e8), "B's carrier offset against A."),
    "drift_deg": (Number(0, 1e5), "Random walk of each link's phase: its deviation after 1 s."),
    "clock_ppm": (Number(-MAX_CLOCK_PPM, MAX_CLOCK_PPM), "Sample-clock offset over each hop."),
    "dc": (Number(-10, 10), "DC at each receiver; a burst's RMS is 0.2."),
    "clip": (Number(0, 10), "Level at which each receiver clips I and Q; 0 for none."),
    "feedback_delay": (_whole(1, 200), "Rounds that feedback takes to reach the sources."),
    "feedback_loss": (Number(0, 1), "Fraction of the feedback that is lost."),
    "packet_bytes": (_whole(1, MAX_PACKET_BYTES), "Size of the packets sent."),
}


def scenario_options(fields: dict[str, Any]) -> Callable[[Command], Command]:
    """Gives a command an option for each of these Scenario fields."""

    def decorate(command: Command) -> Command:
        for name, (kind, text) in reversed(fields.items()):
            default = getattr(Scenario, name)
            switch = kind is click.BOOL
            command = click.option(
                f"--{name.replace('_', '-')}",
                type=kind,
                default=("on" if default else "off") if switch else default,
                metavar="on|off" if switch else "RATE" if kind is _rate else None,
                show_default=default is not None,
                help=text,
            )(command)
        return command

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


@contextmanager
def bad_arguments() -> Iterator[None]:
    """While a run is set up, a refused value or file is the user's to fix."""
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from error
    except OSError as error:
        raise click.UsageError(f"{error.filename}: {error.strerror}") from error
