// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/lattice_design.h"

#include <gnuradio/wnc/core/fec/lattice_code.h>

#include "core/fec/polar_tree.h"

#include <array>

/*
 * A position's doubt is its Bhattacharyya parameter under successive cancellation: 0 if it is
 * certain, and 1 if nothing is known. LLRs are taken for Gaussian throughout.
 *
 * Machines round the last digit differently. That could change a design only where two doubts at
 * its edge agree to 15 digits.
 */
namespace gr::wnc::core {
namespace {

/// The bits that a level fails to carry, where the noise has this variance in steps of that level.
double equivocation(double variance)
{
    // The information is under 1e-6 bit from here on.
    constexpr double hopeless = 1.5;
    if (variance > hopeless)
        return 1;
    constexpr int points = 12;
    constexpr int reach = 6;
    double lost = 0;
    double total = 0;
    for (int point = 0; point < points; ++point) {
        const double heard = (point + 0.5) / (2 * points);
        std::array<double, 2> density{ 1e-300, 1e-300 };
        for (int sent = 1 - reach; sent <= reach; ++sent) {
            const double exponent = (heard - sent) * (heard - sent) / (2 * variance);
            density[sent & 1] += exponent < 200 ? std::exp(-exponent) : 0;
        }
        const double odds = density[1] / density[0];
        lost += (density[0] + density[1]) * std::log1p(odds) - density[1] * std::log(odds);
        total += density[0] + density[1];
    }
    return lost / (total * std::log(2));
}

/// That of a level over all carriers, whose gains rise as a square from the bottom of a notch.
/// `variance` is the noise's on a carrier of the mean gain.
double level_doubt(double variance, double spread_db)
{
    const int count = spread_db > 0 ? 12 : 1;
    const double rise = std::pow(10, spread_db / 10) - 1;
    double lost = 0;
    for (int carrier = 0; carrier < count; ++carrier) {
        const double place = (carrier + 0.5) / count;
        lost += equivocation(variance * (1 + rise / 3) / (1 + rise * place * place)) / count;
    }
    // Gaussian LLRs of doubt z lose 0.59 z + 0.41 z^2 bits, within 0.003.
    constexpr double linear = 0.59;
    return 2 * lost / (linear + std::sqrt(linear * linear + 4 * (1 - linear) * lost));
}

/// That of the XOR of two bits.
double doubt_of_sum(double a, double b)
{
    // An erasure channel has no last term. It is fitted to Gaussian LLRs.
    const double mean = (a + b) / 2;
    return a + b - a * b - (1 - a) * (1 - b) * mean / (1 + 7 * (1 - mean));
}

/// A node of the tree. Shortening leaves at most two kinds of position in one.
struct Node {
    size_t length;
    size_t leading; ///< So many have the first doubt, and the rest the second.
    double first;
    double second;
};

/// Calls visit(count, doubt) for runs of positions, in order. A run is far under `limit`, and then
/// has a bound for its doubt, or it is hopeless, or one position long.
template <class Visit>
void evolve(const Node& node, double limit, Visit& visit)
{
    const auto [length, leading, a, b] = node;
    const auto size = static_cast<double>(length);
    const double most = std::max(a, b) * size;
    if (length == 1 || (1 - std::min(a, b)) * size < 0.5) {
        visit(length, leading > 0 ? a : b);
        return;
    }
    if (most < limit / 4) {
        visit(length, most);
        return;
    }
    const size_t half = first_part(length);
    const size_t rest = length - half;
    if (leading == 0 || leading == length) {
        const double all = leading > 0 ? a : b;
        const double sum = doubt_of_sum(all, all);
        evolve({ half, rest, sum, rest < half ? all : sum }, limit, visit);
        evolve({ rest, rest, all * all, all * all }, limit, visit);
        return;
    }
    // Only nodes whose length is a power of two have two kinds.
    const double upper = leading > half ? a : b;
    const double lower = leading >= half ? a : b;
    const size_t paired = leading % half;
    const double lead = paired > 0 ? upper : b;
    evolve({ half, paired, doubt_of_sum(a, lead), doubt_of_sum(lower, b) }, limit, visit);
    evolve({ half, paired, a * lead, lower * b }, limit, visit);
}

/// The most doubt that a position with data has on the channel that the code is made for.
double doubt_limit(size_t length)
{
    // By simulation from 384 to 24,576 positions. Four times more or less costs 0.03 dB.
    return std::pow(static_cast<double>(length), -0.6);
}

template <class Visit>
void evolve_level(size_t length, double spread_db, double variance, Visit visit)
{
    const double doubt = level_doubt(variance, spread_db);
    evolve({ length, length, doubt, doubt }, doubt_limit(length), visit);
}

double at_level(double variance, int level) { return std::ldexp(variance, -2 * level); }

/// The most noise at which the levels have so many good positions.
double design_variance(size_t length, int levels, double spread_db, size_t bits)
{
    double low = 1e-5;
    double high = 2;
    // They leave 0.05 dB of these 53, and choosing among the positions makes up for that.
    constexpr int steps = 10;
    for (int step = 0; step < steps; ++step) {
        const double middle = std::sqrt(low * high);
        size_t good = 0;
        for (int level = 0; level < levels; ++level)
            good += level_capacity(length, spread_db, at_level(middle, level));
        (good >= bits ? low : high) = middle;
    }
    return low;
}

} // namespace

size_t level_capacity(size_t length, double spread_db, double variance)
{
    size_t good = 0;
    evolve_level(length, spread_db, variance,
                 [&, limit = doubt_limit(length)](size_t count, double doubt) {
                     good += doubt < limit ? count : 0;
                 });
    return good;
}

Bytes design_widths(size_t length, int levels, double spread_db, size_t bits, size_t least_full)
{
    const double variance = design_variance(length, levels, spread_db, bits);
    // Each bit's doubt and place. Among equals, a higher level and a later position go first.
    std::vector<std::pair<double, int64_t>> ranked;
    ranked.reserve(levels * length);
    const auto add = [&](size_t count, double doubt) {
        for (; count > 0; --count) {
            const size_t place = ranked.size();
            const double below = place < length ? 1 : ranked[place - length].first;
            ranked.emplace_back(std::min(doubt, below), -static_cast<int64_t>(place));
        }
    };
    const auto best = [](auto items, size_t count) {
        std::nth_element(items.begin(), items.begin() + count - 1, items.end());
        items.resize(count);
        return items;
    };
    evolve_level(length, spread_db, variance, add);
    for (const auto& [doubt, place] : best(ranked, least_full))
        ranked[-place].first = -1;
    for (int level = 1; level < levels; ++level)
        evolve_level(length, spread_db, at_level(variance, level), add);

    Bytes widths(length);
    for (const auto& [doubt, place] : best(std::move(ranked), bits))
        ++widths[-place % length];
    return widths;
}

} // namespace gr::wnc::core
