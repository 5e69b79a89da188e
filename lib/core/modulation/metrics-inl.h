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

/// Adds the likelihoods of two metrics: min(a, b) - log2(1 + 2^-|a - b|), within 9e-5.
struct Exact {
    static HWY_INLINE Vec merge(Vec a, Vec b)
    {
        // The correction's 16th root is nearly a straight line, which a short polynomial fits.
        const Vec gap = hn::Min(hn::AbsDiff(a, b), splat(17.0F));
        Vec root = splat(-1.25339764e-05F);
        for (const float term : { 0.000304831311F, -0.00204635192F, -0.0312162048F, 1.00000351F })
            root = hn::MulAdd(root, gap, splat(term));
        for (int squaring = 0; squaring < 3; ++squaring)
            root = hn::Mul(root, root);
        return hn::NegMulAdd(root, root, hn::Min(a, b));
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

/// The factor on symbols and channels that turns squared distances into metrics.
HWY_INLINE float metric_unit(const Observation& seen) { return 1 / std::sqrt(seen.noise * ln2); }

HWY_INLINE void load_scaled(const Complex* from, size_t count, float unit, Tile<ComplexVec>& to)
{
    alignas(Complex) float padded[2 * tile_size];
    if (HWY_UNLIKELY(count < tile_size)) {
        std::fill_n(padded, 2 * tile_size, 0.0F);
        std::copy_n(from, count, reinterpret_cast<Complex*>(padded));
        from = reinterpret_cast<const Complex*>(padded);
    }
    for (size_t v = 0; v < depth; ++v)
        to[v] = scale(load(from + v * lanes), splat(unit));
}

/// Loads the tile that starts at symbol `first`, with zeros past the end.
HWY_INLINE void load_tile(const Observation& seen, float unit, KnownBits known, size_t first,
                          Symbols& tile)
{
    load_scaled(seen.y + first, seen.count - first, unit, tile.plane.y);
    load_scaled(seen.h_a + first, seen.count - first, unit, tile.plane.h_a);
    if (seen.h_b != nullptr)
        load_scaled(seen.h_b + first, seen.count - first, unit, tile.plane.h_b);
    else
        tile.plane.h_b.fill(splat(Complex()));
    tile.known_mask = known.mask;
    if (known.mask == 0)
        return;
    uint8_t labels[tile_size] = {};
    std::copy_n(known.labels + first, std::min(tile_size, seen.count - first), labels);
    for (size_t v = 0; v < depth; ++v)
        tile.known[v] =
            hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<uint8_t, Floats>(), labels + v * lanes));
}

/// Rules out the labels that contradict the known bits.
HWY_INLINE void apply_known(const Symbols& tile, const uint8_t* labels, size_t count,
                            Tile<Vec>* metrics)
{
    const uint8_t mask = tile.known_mask & labels[count - 1];
    if (mask == 0)
        return;
    for (size_t n = 0; n < count; ++n) {
        for (size_t v = 0; v < depth; ++v) {
            const auto known = hn::And(tile.known[v], hn::Set(Ints(), mask));
            const auto agrees = hn::Eq(known, hn::Set(Ints(), labels[n] & mask));
            metrics[n][v] =
                hn::IfThenElse(hn::RebindMask(Floats(), agrees), metrics[n][v], splat(impossible));
        }
    }
}

/// The two halves of every residual y - h_a a - h_b b.
class Residuals
{
public:
    HWY_INLINE Residuals(const PlaneTable& table, const Scene<ComplexVec>& scene)
    {
        for (size_t i = 0; i < table.a.size(); ++i) {
            const ComplexVec point = splat(table.a[i]);
            for (size_t v = 0; v < depth; ++v)
                d_less_a[i][v] = subtract(scene.y[v], multiply(scene.h_a[v], point));
        }
        for (size_t j = 0; j < table.b.size(); ++j) {
            const ComplexVec point = splat(table.b[j]);
            for (size_t v = 0; v < depth; ++v)
                d_of_b[j][v] = multiply(scene.h_b[v], point);
        }
    }

    HWY_INLINE ComplexVec of(PlaneTable::Pair pair, size_t v) const
    {
        return subtract(d_less_a[pair.a][v], d_of_b[pair.b][v]);
    }

private:
    Tile<ComplexVec> d_less_a[max_alphabet];
    Tile<ComplexVec> d_of_b[max_alphabet];
};

/// Merges distance(pair, v) over a label's pairs.
template <class Rule, class Pair, class Distance>
HWY_INLINE void merge_pairs(const Pair* pairs, size_t count, const Distance& distance,
                            Tile<Vec>& out)
{
    Tile<Vec> metric;
    const Pair first = count > 0 ? pairs[0] : Pair();
    for (size_t v = 0; v < depth; ++v)
        metric[v] = count > 0 ? distance(first, v) : splat(impossible);
    for (size_t n = 1; n < count; ++n) {
        const Pair pair = pairs[n];
        for (size_t v = 0; v < depth; ++v)
            metric[v] = Rule::merge(metric[v], distance(pair, v));
    }
    for (size_t v = 0; v < depth; ++v)
        out[v] = metric[v];
}

template <class Rule>
HWY_INLINE void plane_metrics(const PlaneTable& table, const Residuals& residuals,
                              const Symbols& tile, Tile<Vec>* metrics)
{
    const auto distance = [&](PlaneTable::Pair pair, size_t v)
                              HWY_ATTR { return energy(residuals.of(pair, v)); };
    for (size_t label = 0; label < table.labels.size(); ++label)
        merge_pairs<Rule>(table.pairs[label].data(), table.pairs[label].size(), distance,
                          metrics[label]);
    apply_known(tile, table.labels.data(), table.labels.size(), metrics);
}

template <class Rule>
HWY_INLINE void axis_metrics(const AxisTable::Pair* pairs, size_t labels, size_t pairs_per_label,
                             const Scene<Vec>& scene, Tile<Vec>* HWY_RESTRICT metrics)
{
    const auto distance = [&](AxisTable::Pair pair, size_t v) HWY_ATTR {
        const Vec less_a = hn::NegMulAdd(scene.h_a[v], splat(pair.a), scene.y[v]);
        const Vec residual = hn::NegMulAdd(scene.h_b[v], splat(pair.b), less_a);
        return hn::Mul(residual, residual);
    };
    for (size_t label = 0; label < labels; ++label)
        merge_pairs<Rule>(pairs + label * pairs_per_label, pairs_per_label, distance,
                          metrics[label]);
}

/// The tile turned so that h_a + h_b is real, which separates the axes where the phases agree.
struct Axes {
    std::array<Scene<Vec>, 2> scenes;
    Tile<Mask> aligned;
    bool all_aligned;
    bool any_aligned;

    HWY_INLINE Axes(const Scene<ComplexVec>& plane, float slack)
    {
        for (size_t v = 0; v < depth; ++v) {
            const ComplexVec sum = add(plane.h_a[v], plane.h_b[v]);
            const Vec power = energy(sum);
            const Vec length = hn::Sqrt(hn::Max(power, splat(1e-30F)));
            const ComplexVec direction = scale(sum, hn::Div(splat(1.0F), length));
            const ComplexVec y = correlate(plane.y[v], direction);
            const ComplexVec h_a = correlate(plane.h_a[v], direction);
            const Vec h_b = correlate(plane.h_b[v], direction).re;
            scenes[0].y[v] = y.re;
            scenes[1].y[v] = y.im;
            scenes[0].h_a[v] = scenes[1].h_a[v] = h_a.re;
            scenes[0].h_b[v] = scenes[1].h_b[v] = h_b;

            // Each source leaks h_a.im across the axes. The second term forgives rounding.
            const Vec allowed = hn::MulAdd(power, splat(1e-13F), splat(slack / (2 * ln2)));
            const Mask not_opposed = hn::Ge(power, energy(plane.h_a[v]));
            aligned[v] = hn::And(hn::Le(hn::Mul(h_a.im, h_a.im), allowed), not_opposed);
        }
        Mask all = aligned[0];
        Mask any = aligned[0];
        for (size_t v = 1; v < depth; ++v) {
            all = hn::And(all, aligned[v]);
            any = hn::Or(any, aligned[v]);
        }
        all_aligned = hn::AllTrue(Floats(), all);
        any_aligned = !hn::AllFalse(Floats(), any);
    }
};

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
