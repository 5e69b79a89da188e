// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/schemes/marc/root_code.h>

namespace gr::wnc::core {

/*!
 * Decodes a binary LDPC code from an LLR for each column, and gives its first `wanted` bits.
 *
 * It stops once it is sure of those, since the others may stay erased. Returns the iterations.
 */
int decode_sum_product(const SparseRows& checks, const std::vector<float>& llrs, size_t wanted,
                       uint8_t* bits, int most_iterations);

} // namespace gr::wnc::core
