// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/turbo_code.h>

#include <array>

namespace gr::wnc::core {

/*!
 * The mother code of one block size: K bits in, 3K + 12 out.
 *
 * The encoder's bits lie in three planes (systematic, first parity, second parity), and the
 * decoder's in the standard's triples; the tail follows either. The decoder cuts the block into up
 * to 32 windows and works on rows that hold one value from each. The interleaver sends whole rows
 * to rows.
 */
class TurboBlock
{
public:
    static constexpr size_t planes = 3;
    static constexpr size_t tail_bits = 12;
    static constexpr size_t row_size = 32;
    /// With an input of at most 128, a branch then costs under 256.
    static constexpr int8_t channel_limit = 63;

    /// `sparse` says that most parity will be punctured.
    TurboBlock(size_t size, bool sparse);

    size_t size() const { return d_size; }

    size_t code_bits() const { return planes * d_size + tail_bits; }
    size_t bit_index(size_t plane, size_t n) const { return plane * d_size + n; }
    /// Fills in the parity and the tail behind the first size() of `bits`, one bit per byte.
    void encode(uint8_t* bits) const;

    size_t soft_index(size_t plane, size_t n) const
    {
        return plane < planes ? planes * n + plane : planes * d_size + n;
    }
    /// Takes code_bits() LLRs, and gives size() posteriors, halved and rounded down.
    void decode(const int8_t* soft, const TurboOptions& options, int8_t* posteriors) const;

    /// Where a row of one decoder's input comes from in the other's output.
    struct Shuffle {
        /// For each value, its place in the row's lower half, or 128 plus that in the upper.
        std::array<uint8_t, row_size> bytes;
        uint32_t row;
    };

private:
    void interleave(const uint8_t* bits, uint8_t* out) const;

    size_t d_size;
    size_t d_windows = row_size;
    size_t d_rows;
    std::vector<uint16_t> d_interleaver;
    std::array<std::vector<Shuffle>, 2> d_shuffles; ///< Into the first decoder, and the second.
};

} // namespace gr::wnc::core
