// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::wnc::core {

/// A bit of a block: plane 0 is systematic, 1 and 2 are parity, and 3 is the tail.
struct BlockBit {
    size_t plane;
    size_t index;
};

/// Like block_size_for, but never a multiple of 7. Those interleavers keep the encoder's period
/// intact, which gives a punctured code many light words and ten times the error floor.
size_t block_size_for_matching(size_t bits);

/// Every bit of a block, in the standard's order, less the `fillers` that start two of its planes.
std::vector<BlockBit> mother_bits(size_t block_size, size_t fillers);

/// The `count` bits to send of a block: punctured above rate 1/3, and repeated below it.
std::vector<BlockBit> match_rate(size_t block_size, size_t fillers, size_t count);

} // namespace gr::wnc::core
