// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// The turbo code's block sizes and interleavers: 3GPP TS 36.212, table 5.1.3-3.
namespace gr::wnc::core {

constexpr size_t largest_block = 6144;

/// The smallest block size that holds `bits`, which is at most largest_block.
size_t block_size_for(size_t bits);

/// The second encoder's input n is the block's bit result[n].
std::vector<uint16_t> qpp_interleaver(size_t block_size);

} // namespace gr::wnc::core
