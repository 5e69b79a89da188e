// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/channel_code.h>
#include <gnuradio/wnc/core/role.h>

namespace gr::wnc::core {

/// For each check, the columns that it adds up.
using SparseRows = std::vector<std::vector<uint32_t>>;

/*!
 * One binary LDPC code of rate 2/3 over three slots of K bits: A's, B's and the relay's. Any two
 * of them give both sources' K bits of information.
 *
 * A source sends the first half of its information, and parity over all of it. The columns are A's
 * information, B's, A's parity, B's and the relay's.
 */
class RootCode final : public SizedCode
{
public:
    enum class Family : uint8_t { staircase, regular, irregular };
    static constexpr int usual_iterations = 50;

    RootCode(size_t slot_bits, Family family);
    static size_t most_slot_bits(Family family);
    static bool fits(size_t slot_bits, Family family);

    size_t slot_bits() const { return 2 * d_half; }
    const SparseRows& checks() const { return d_checks; }

    /// What a source sends, from its information.
    Bytes source_slot(Role source, const uint8_t* info) const;
    /// The inverse.
    Bytes source_info(Role source, const uint8_t* slot) const;
    /// From A's information, followed by B's.
    Bytes relay_slot(const uint8_t* info) const;

    void encode(const uint8_t* bits, BitField field, uint8_t* labels) const override;
    void decode(const float* llrs, uint8_t* bits) const override
    {
        decode(llrs, bits, usual_iterations);
    }
    /// Returns the iterations after which it was sure of all information, or `most_iterations`.
    int decode(const float* llrs, uint8_t* bits, int most_iterations) const;

private:
    /// The checks that define some parity bits, and the dense inverse of their square part.
    struct Parity {
        size_t first_check;
        size_t first_column;
        size_t count;
        /// Rows of 64-bit words. Empty for a staircase.
        std::vector<uint64_t> inverse{};
    };

    /// `info` starts with column `first`.
    Bytes solve(const Parity& parity, const uint8_t* info, size_t first) const;

    size_t d_half;
    SparseRows d_checks;
    /// A's, B's and the relay's.
    std::array<Parity, 3> d_parities;
};

} // namespace gr::wnc::core
