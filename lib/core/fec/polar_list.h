// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fec/polar_tree.h"

#include <array>

namespace gr::wnc::core {

/// Successive-cancellation list decoding of a binary polar code. The paths are a vector's lanes, so
/// the whole list costs about as much as one path would.
class PolarList
{
public:
    static constexpr size_t paths = 8;

    /// The length must be even. LLRs are in the fixed point of `level_llrs`.
    void decode(const PolarTree& tree, const int16_t* llrs);

    /// How many codewords it found.
    size_t size() const { return d_ranking.size(); }
    /// One bit in each byte. Rank 0 is the likeliest.
    void codeword(size_t rank, Bytes& bits) const;

private:
    /// Each position has a value for every path.
    std::vector<int16_t> d_llrs;
    std::vector<int16_t> d_bits;
    std::vector<size_t> d_ranking;
};

} // namespace gr::wnc::core
