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


class Margin:
    def __init__(self) -> None:
        self.db = INITIAL_DB
        self._clean_frames = 0
        self._total_losses = 0

    def learn(self, tried: int, failed: int, expected: float | None = None) -> None:
        """`expected` is the frame error rate foreseen, where errors are part of the plan."""
        if tried == 0:
            return
        if expected is None:
            self._clean_frames = 0 if failed else self._clean_frames + tried
            haste = 1 + (self._clean_frames / _PATIENCE_FRAMES) ** 2
            surprise = failed - tried * _TARGET * haste
        else:
            surprise = (failed - tried * max(expected, _TARGET)) / 3
        # Losing everything says only that the margin is short, not by how much.
        all_lost = failed == tried > 1 and (expected or 0) < 0.5
        self._total_losses = min(self._total_losses + 1, 3) if all_lost else 0
        step = _STEP_DB * 2 ** max(0, self._total_losses - 1)
        self.db = min(max(self.db + step * surprise, _FLOOR_DB), _LIMIT_DB)
