// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/schemes/per_sink/gf64_code.h>

// The field of 64 elements, from x^6 + x + 1. Addition is XOR.
namespace gr::wnc::core::gf64 {

constexpr size_t size = 64;
/// Of the elements but 0, which are the powers of x.
constexpr unsigned order = size - 1;

using Table = std::array<uint8_t, size>;

/// times[n][value] is value x^n.
inline constexpr std::array<Table, order> times = [] {
    std::array<Table, order> table{};
    for (unsigned value = 0; value < size; ++value) {
        unsigned product = value;
        for (Table& row : table) {
            row[value] = product;
            product = product << 1U ^ (product >= size / 2 ? 0x43 : 0);
        }
    }
    return table;
}();

constexpr unsigned inverse(unsigned power) { return (order - power) % order; }

/// In nats. No value is ruled out altogether, since interference may be what makes it seem so.
constexpr float most_surprise = 16;

/// Sum-product decoding, from the odds' logarithms, which it overwrites. True if the `symbols` that
/// it finds meet every check.
bool decode(const Gf64Graph& graph, std::vector<Gf64Odds>& logarithms, Bytes& symbols);

} // namespace gr::wnc::core::gf64
