# SPDX-License-Identifier: GPL-3.0-or-later
"""The full-diversity LDPC code, for NumPy and for users' schemes."""

from numpy.typing import ArrayLike

from ... import _native
from ...arguments import check_choice, checked_count
from ..python.interface import Bits, ChannelCode

#: In the order of the core's numbers.
FAMILIES = ("staircase", "regular", "irregular")


class RootLdpcCode(ChannelCode):
    """A binary code of rate 2/3, which survives the loss of any one third of its word.

    The first third depends only on the first half of the information, and the second on the
    second. Words lie along an array's last axis. `info_bits` is a multiple of 4 from 96 on: up to
    65,536 for the `family` "staircase", and 4096 for "regular" and "irregular".
    """

    rate = 2 / 3

    def __init__(self, info_bits: int, coded_bits: int, family: str = FAMILIES[0]) -> None:
        check_choice("family", family, FAMILIES)
        super().__init__(
            checked_count("info_bits", info_bits, 1, 1 << 31),
            checked_count("coded_bits", coded_bits, 1, 1 << 31),
        )
        if 2 * coded_bits != 3 * info_bits:
            raise ValueError(
                f"coded_bits must be 3/2 of info_bits, not {coded_bits} for {info_bits}"
            )
        self._code = _native.RootCode(self.info_bits // 2, FAMILIES.index(family))

    @classmethod
    def fits(cls, info_bits: int, coded_bits: int) -> bool:
        info_bits = checked_count("info_bits", info_bits, 0, 1 << 31)
        has_rate = 2 * checked_count("coded_bits", coded_bits, 0, 1 << 31) == 3 * info_bits
        return has_rate and _native.RootCode.fits(info_bits // 2, 0)

    def encode(self, bits: ArrayLike) -> Bits:
        return self._code.encode(bits)

    def decode(self, llrs: ArrayLike, iterations: int = 50) -> Bits:
        """An erased bit has the LLR 0."""
        return self._code.decode(llrs, checked_count("iterations", iterations, 0, 10_000))
