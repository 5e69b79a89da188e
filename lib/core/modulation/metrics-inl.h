// SPDX-License-Identifier: GPL-3.0-or-later
// Label metrics for a tile of symbols. Included once per instruction set.
//
// A metric is a negative log-likelihood in bits: |y - h_a a - h_b b|^2 / (noise ln 2).
#if defined(WNC_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WNC_METRICS_INL_H
#undef WNC_METRICS_INL_H
#else
#define WNC_METRICS_INL_H
#endif

#include "core/modulation/demapper_tables.h"
#include "core/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {

// Several vectors at once hide the latency of each step and share the cost of walking a table.
constexpr size_t depth = 4;
constexpr size_t tile_size = depth * lanes;
template <class T>
using Tile = std::array<T, depth>;

constexpr float ln2 = 0.69314718F;
constexpr float impossible = 1e30F;

/// 2^x for x <= 0, within 6e-6, and never under 2^-60.
HWY_INLINE Vec power_of_two(Vec x)
{
    x = hn::Max(x, splat(-60.0F));
    // Adding 1.5 * 2^23 rounds x and leaves the whole number in the low bits.
    const Vec rounder = splat(12582912.0F);
    const Vec shifted = hn::Add(x, rounder);
    const Vec fraction = hn::Sub(x, hn::Sub(shifted, rounder));
    Vec sum = splat(0.0096760371F);
    for (const float term : { 0.0559220356F, 0.240221074F, 0.693121034F, 1.0F })
        sum = hn::MulAdd(sum, fraction, splat(term));
    const auto exponent = hn::ShiftLeft<23>(hn::BitCast(Ints(), shifted));
    return hn::BitCast(Floats(), hn::Add(hn::BitCast(Ints(), sum), exponent));
}

/// Keeps the likelier of two metrics.
struct MaxLog {
    static HWY_INLINE Vec merge(Vec a, Vec b) { return hn::Min(a, b); }
};

/// Adds the likelihoods of two metrics: min(a, b) - log2(1 + 2^-|a - b|).
struct Exact {
    static HWY_INLINE Vec merge(Vec a, Vec b)
    {
        const Vec best = hn::Min(a, b);
        const Vec ratio = power_of_two(hn::Sub(best, hn::Max(a, b)));
        Vec sum = splat(0.0204903461F);
        for (const float term : { -0.0960662494F, 0.215588533F, -0.339247773F, 0.477705931F,
                                  -0.721162734F, 1.44269326F })
            sum = hn::MulAdd(sum, ratio, splat(term));
        return hn::NegMulAdd(sum, ratio, best);
    }
};

/// Symbols and channels, scaled so that squared distances are metrics.
template <class Value>
struct Scene {
    Tile<Value> y;
    Tile<Value> h_a;
    Tile<Value> h_b;
};

struct Symbols {
    Scene<ComplexVec> plane;
    Tile<hn::Vec<Ints>> known;
    uint8_t known_mask;
};

/// Loads the tile that starts at symbol `first`, with zeros past the end.
HWY_INLINE void load_tile(const Observation& seen, KnownBits known, size_t first, Symbols& tile)
{
    const Vec unit = splat(1 / std::sqrt(seen.noise * ln2));
    for (size_t v = 0; v < depth; ++v) {
        const size_t at = std::min(first + v * lanes, seen.count);
        const size_t left = seen.count - at;
        tile.plane.y[v] = scale(load(seen.y + at, left), unit);
        tile.plane.h_a[v] = scale(load(seen.h_a + at, left), unit);
        tile.plane.h_b[v] = seen.h_b ? scale(load(seen.h_b + at, left), unit) : splat(Complex());
    }
    tile.known_mask = known.mask;
    if (known.mask == 0)
        return;
    uint8_t labels[tile_size] = {};
    std::copy_n(known.labels + first, std::min(tile_size, seen.count - first), labels);
    for (size_t v = 0; v < depth; ++v)
        tile.known[v] =
            hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<uint8_t, Floats>(), labels + v * lanes));
}

/// Where `label` contradicts the known bits among `mask`.
HWY_INLINE Mask contradicts(const Symbols& tile, size_t v, uint8_t label, uint8_t mask)
{
    const auto differing =
        hn::And(hn::Xor(tile.known[v], hn::Set(Ints(), label)), hn::Set(Ints(), mask));
    return hn::RebindMask(Floats(), hn::Gt(differing, hn::Zero(Ints())));
}

HWY_INLINE Vec times(Vec h, float point) { return hn::Mul(h, splat(point)); }
HWY_INLINE ComplexVec times(ComplexVec h, Complex point) { return multiply(h, splat(point)); }
HWY_INLINE Vec subtract(Vec a, Vec b) { return hn::Sub(a, b); }
HWY_INLINE Vec energy(Vec a) { return hn::Mul(a, a); }

/// The two halves of every residual y - h_a a - h_b b.
template <class Value>
struct Residuals {
    Tile<Value> less_a[max_alphabet];
    Tile<Value> of_b[max_alphabet];

    template <class Point>
    HWY_INLINE Residuals(const PairTable<Point>& table, const Scene<Value>& scene)
    {
        for (size_t i = 0; i < table.a.size(); ++i)
            for (size_t v = 0; v < depth; ++v)
                less_a[i][v] = subtract(scene.y[v], times(scene.h_a[v], table.a[i]));
        for (size_t j = 0; j < table.b.size(); ++j)
            for (size_t v = 0; v < depth; ++v)
                of_b[j][v] = times(scene.h_b[v], table.b[j]);
    }

    template <class Pair>
    HWY_INLINE Value of(Pair pair, size_t v) const
    {
        return subtract(less_a[pair.a][v], of_b[pair.b][v]);
    }
};

/// One metric for each group of the table.
template <class Rule, class Point, class Value>
HWY_INLINE void label_metrics(const PairTable<Point>& table, const Residuals<Value>& residuals,
                              const Symbols& tile, Tile<Vec>* metrics)
{
    const uint8_t known = tile.known_mask & table.mask;
    for (const auto& group : table.groups) {
        const auto* pair = group.pairs.data();
        const auto* const end = pair + group.pairs.size();
        Tile<Vec> metric;
        for (size_t v = 0; v < depth; ++v)
            metric[v] = pair == end ? splat(impossible) : energy(residuals.of(*pair, v));
        while (pair != end && ++pair != end)
            for (size_t v = 0; v < depth; ++v)
                metric[v] = Rule::merge(metric[v], energy(residuals.of(*pair, v)));
        for (size_t v = 0; known != 0 && v < depth; ++v)
            metric[v] = hn::IfThenElse(contradicts(tile, v, group.label, known), splat(impossible),
                                       metric[v]);
        for (size_t v = 0; v < depth; ++v)
            (*metrics)[v] = metric[v];
        ++metrics;
    }
}

/// The tile turned so that h_a + h_b is real, which separates the axes where the phases agree.
struct Axes {
    std::array<Scene<Vec>, 2> scenes;
    Tile<Mask> aligned;
    bool all_aligned = true;
    bool any_aligned = false;

    HWY_INLINE Axes(const Scene<ComplexVec>& plane, float slack)
    {
        for (size_t v = 0; v < depth; ++v) {
            const ComplexVec sum = add(plane.h_a[v], plane.h_b[v]);
            const Vec power = energy(sum);
            const Vec length = hn::Sqrt(hn::Max(power, splat(1e-30F)));
            const ComplexVec direction = scale(sum, hn::Div(splat(1.0F), length));
            const ComplexVec y = correlate(plane.y[v], direction);
            const ComplexVec h_a = correlate(plane.h_a[v], direction);
            const Vec h_b = hn::Sub(hn::Mul(power, hn::Div(splat(1.0F), length)), h_a.re);
            scenes[0].y[v] = y.re;
            scenes[1].y[v] = y.im;
            scenes[0].h_a[v] = scenes[1].h_a[v] = h_a.re;
            scenes[0].h_b[v] = scenes[1].h_b[v] = h_b;

            // Each source leaks h_a.im across the axes. The second term forgives rounding.
            const Vec allowed = hn::MulAdd(power, splat(1e-13F), splat(slack / (2 * ln2)));
            const Mask not_opposed = hn::Ge(power, energy(plane.h_a[v]));
            aligned[v] = hn::And(hn::Le(energy(h_a.im), allowed), not_opposed);
            all_aligned = all_aligned && hn::AllTrue(Floats(), aligned[v]);
            any_aligned = any_aligned || !hn::AllFalse(Floats(), aligned[v]);
        }
    }
};

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
