// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

constexpr size_t max_alphabet = 256;

/// Pairs of points grouped by label, in the whole plane or on one axis.
template <class Point>
struct PairTable {
    struct Pair {
        uint8_t a;
        uint8_t b;
    };
    struct Group {
        uint8_t label;
        std::vector<Pair> pairs;
    };

    std::vector<Point> a;
    std::vector<Point> b;
    uint8_t mask = 0;          ///< The label bits that this table decides.
    std::vector<Group> groups; ///< One for each value of those bits, in ascending order.
};

struct DemapperTables {
    DemapperTables(const Samples& a, const Samples& b, const Bytes& labels);

    int bits = 1;
    PairTable<Complex> plane;
    std::optional<std::array<PairTable<float>, 2>> axes; ///< Real, imaginary.
};

} // namespace gr::wnc::core
