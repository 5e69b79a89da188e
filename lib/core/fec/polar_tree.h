// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

/*
 * The polar transform of any length: x[n] is the sum of those u[i] whose index has every bit that n
 * has. That is the transform of the next power of two, shortened by its last positions.
 */
namespace gr::wnc::core {

/// A node of two positions or more splits here. Its first part is a power of two, and no shorter.
inline size_t first_part(size_t length)
{
    return size_t{ 1 } << (63 - __builtin_clzll(length - 1));
}

/// In place, for values under 32. The results are right in their lowest five bits.
void polar_transform(Bytes& values);

/// The tree of a binary polar code, down to the nodes whose positions are all alike.
struct PolarTree {
    enum class Kind : uint8_t { frozen, free, mixed };

    /// `is_free` has a byte for each position.
    explicit PolarTree(const Bytes& is_free);

    size_t length;
    /// Each node is followed by its first part's, and then by its second's.
    std::vector<Kind> nodes;
};

} // namespace gr::wnc::core
