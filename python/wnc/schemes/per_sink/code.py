# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code over GF(64), for NumPy and for users' schemes."""

from numpy.typing import ArrayLike

from ... import _native
from ...arguments import checked_count
from ..python.interface import Bits, ChannelCode


class Gf64LdpcCode(ChannelCode):
    """Six bits are a symbol, and each symbol is in two checks. Words lie along the last axis.

    It has any lengths up to 73,728 code bits with 6 or more of information and 24 of parity. It is
    systematic, and a symbol's first bit is its highest.
    """

    def __init__(self, info_bits: int, coded_bits: int) -> None:
        super().__init__(
            checked_count("info_bits", info_bits, 1, 1 << 31),
            checked_count("coded_bits", coded_bits, 1, 1 << 31),
        )
        self._code = _native.Gf64Code(self.info_bits, self.coded_bits)

    @classmethod
    def fits(cls, info_bits: int, coded_bits: int) -> bool:
        return _native.Gf64Code.fits(info_bits, coded_bits)

    def encode(self, bits: ArrayLike) -> Bits:
        return self._code.encode(bits)

    def decode(self, llrs: ArrayLike) -> Bits:
        return self._code.decode(llrs)

    def decode_qam(
        self, y: ArrayLike, noise_variance: float, h: ArrayLike = 1, known: ArrayLike = 0
    ) -> Bits:
        """From points of `qam_alphabet(6)`, which loses less than their bits' LLRs do.

        `known` is what has been added to each symbol: the XOR of other codewords, as labels.
        """
        return self._code.decode_qam(y, noise_variance, h, known)
