# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link keeps in hand, steered by its frame errors."""

#: For a code, beyond the SNR at which the calibration loses 1% of the frames.
INITIAL_DB = 0.2

_FLOOR_DB = 0.05
_LIMIT_DB = 12.0
_STEP_DB = 0.15
_TARGET = 0.001
#: A long run without errors lets a margin that is no longer needed go sooner.
_PATIENCE_FRAMES = 250
_SOON_FRAMES = 40


class Margin:
    def __init__(self) -> None:
        self.db = INITIAL_DB
        self._clean_frames = 0
        self._urgency = 0

    def learn(self, tried: int, failed: int, expected: float | None = None) -> None:
        """`expected` is the frame error rate foreseen, where errors are part of the plan."""
        if tried == 0:
            return
        soon = self._clean_frames < _SOON_FRAMES
        self._clean_frames = 0 if failed else self._clean_frames + tried
        if expected is not None:
            change = (failed - tried * max(expected, _TARGET)) / 3
        elif failed:
            # Errors that keep coming say that the margin is short by more than a step.
            self._urgency = min(2 * self._urgency, 4) if soon and self._urgency else 1
            change = min(failed * self._urgency, 10)
        else:
            change = -tried * _TARGET * (1 + (self._clean_frames / _PATIENCE_FRAMES) ** 2)
        self.db = min(max(self.db + _STEP_DB * change, _FLOOR_DB), _LIMIT_DB)
