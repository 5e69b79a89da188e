# SPDX-License-Identifier: GPL-3.0-or-later
"""What the emulated air is like."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..arguments import MAX_SEED, checked_count, checked_number
from ..networks import NETWORKS
from ..options import Number, OneOf, option, options_of, whole
from .paths import MAX_TAPS

SNR = Number(-50, 200)
#: The longest round.
_DELAY_B = Number(-42_720, 42_720)
_HERTZ = Number(-5e8, 5e8)
_INTERFERENCE = Number(-100, 60)
_LINKS = tuple(dict.fromkeys(link.name for each in NETWORKS.values() for link in each.links))


@dataclass(frozen=True, kw_only=True)
class Conditions:
    seed: int = option(0, whole(0, MAX_SEED), "Seed of the channels, the noise and the data.")
    snr_mac: float = option(40.0, SNR, "SNR from each source to the relay.", "dB")
    snr_hsi: float = option(40.0, SNR, "SNR of the side links.", "dB")
    snr_bc: float = option(40.0, SNR, "SNR from the relay to each destination.", "dB")
    snr_direct: float | None = option(
        None, SNR, "SNR from a source to its own destination.", "dB", "no such link"
    )
    gain_b_db: float = option(
        0.0, Number(-40, 40), "How much stronger B is than A at the relay.", "dB"
    )
    phase_deg: float | None = option(
        None, Number(-1e6, 1e6), "Phase of B against A at the relay.", "degrees", "from the seed"
    )
    delay_b: float = option(
        0.0, _DELAY_B, "B's lag behind A; up to a round, where it is steered.", "samples"
    )
    taps: int = option(1, whole(1, MAX_TAPS), "Rayleigh taps per link; 1 is a flat channel.")
    cfo_hz: float = option(0.0, _HERTZ, "Each receiver's carrier offset.", "Hz")
    source_cfo_hz: float = option(0.0, _HERTZ, "B's carrier offset against A.", "Hz")
    drift_deg: float = option(
        0.0, Number(0, 1e5), "Random walk of each link's phase: its deviation after 1 s.", "degrees"
    )
    clock_ppm: float = option(0.0, Number(-200, 200), "Sample-clock offset over each hop.", "ppm")
    dc: float = option(0.0, Number(-10, 10), "DC at each receiver; a burst's RMS is 0.2.")
    clip: float = option(
        0.0, Number(0, 10), "Level at which each receiver clips I and Q; 0 for none."
    )
    rician_db: float | None = option(
        None,
        Number(-100, 100),
        "Rician factor of each link's fading; -100 is Rayleigh.",
        "dB",
        "none",
    )
    fade_rounds: int = option(1, whole(1, 1_000_000), "How long a fade lasts.", "rounds")
    feedback_delay: int = option(
        4, whole(1, 200), "How long feedback takes to reach the sources.", "rounds"
    )
    feedback_loss: float = option(0.0, Number(0, 1), "Fraction of the feedback that is lost.")
    source_clock_ppm: float = option(0.0, Number(-50, 50), "B's sample clock against A's.", "ppm")
    doppler_hz: float | None = option(
        None,
        Number(0, 1000),
        "Largest Doppler shift of continuous fading on each link, which is Rayleigh unless a "
        "Rician factor is given.",
        "Hz",
        "no motion",
    )
    phase_noise_deg: float = option(
        0.0, Number(0, 30), "RMS phase noise of each radio, 100 kHz wide.", "degrees"
    )
    iq_image_db: float | None = option(
        None, Number(-100, -6), "IQ image of each transmitter and receiver.", "dB", "none"
    )
    backoff_db: float | None = option(
        None,
        Number(-10, 60),
        "How far a burst's power is under each amplifier's saturation.",
        "dB",
        "linear",
    )
    tone_db: float | None = option(
        None, _INTERFERENCE, "A tone at each receiver, against one source.", "dB", "none"
    )
    tone_hz: float | None = option(
        None, _HERTZ, "The tone's distance from the carrier.", "Hz", "in the band, from the seed"
    )
    noise_burst_db: float | None = option(
        None,
        _INTERFERENCE,
        "Noise at each receiver for 0.2 ms at a time and a twentieth of the time, against one "
        "source.",
        "dB",
        "none",
    )
    snr_step_db: float = option(
        0.0, Number(0, 40), "In a group: how much weaker each sink is than the one before.", "dB"
    )
    cut_link: str | None = option(
        None, OneOf(_LINKS, optional=True), "A link that carries nothing.", unset="none"
    )

    def _block_fading_db(self) -> float | None:
        """The Rician factor of fades that last whole rounds, if there are any."""
        return self.rician_db if self.doppler_hz is None else None

    def _idle(self) -> Iterator[tuple[str, str]]:
        """Each option that is set to no effect, and why."""
        if self.tone_hz is not None and self.tone_db is None:
            yield "tone_hz", "the tone has no level"
        if self.doppler_hz is not None and self.fade_rounds != 1:
            yield "fade_rounds", "with Doppler, links fade continuously"


AIR_OPTIONS = options_of(Conditions)


def check_conditions(**values: Any) -> None:
    """Refuses a block's arguments outside their options' ranges."""
    for name, value in values.items():
        declared = AIR_OPTIONS[name]
        allowed = declared._parser
        assert isinstance(allowed, Number)
        if allowed.whole:
            checked_count(name, value, int(allowed.low), int(allowed.high))
        elif value is not None or declared.default is not None:
            checked_number(name, value, allowed.low, allowed.high)
