// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

constexpr size_t max_alphabet = 256;

/// Every pair of points, grouped by label.
struct PlaneTable {
    struct Pair {
        uint8_t a;
        uint8_t b;
    };

    Samples a;
    Samples b;
    Bytes labels; ///< 0, 1, 2 and so on, up to a power of two.
    std::vector<std::vector<Pair>> pairs;
};

/// The pairs of coordinates on one axis, and the label bits that they decide.
struct AxisTable {
    struct Pair {
        float a;
        float b;
    };

    Bytes labels; ///< Each value of those bits, in ascending order.
    size_t pairs_per_label = 0;
    std::vector<Pair> pairs;
};

struct DemapperTables {
    DemapperTables(const Samples& a, const Samples& b, const Bytes& labels);
    DemapperTables(const std::vector<LabelledPair>& pairs, int label_bits);

    int bits = 1;
    PlaneTable plane;
    std::optional<std::array<AxisTable, 2>> axes; ///< Real, imaginary.
};

} // namespace gr::wnc::core
