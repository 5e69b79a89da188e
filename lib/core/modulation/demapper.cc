// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/modulation/demapper_tables.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/modulation/demapper.cc"
#include <hwy/foreach_target.h>

#include "core/modulation/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {

/// Adds the nearest label's bits to `outputs[0]`.
struct NearestLabel {
    using Rule = MaxLog;
    static size_t outputs(int /*bits*/) { return 1; }

    static HWY_INLINE void reduce(const uint8_t* labels, size_t count, Tile<Vec>* metrics,
                                  Tile<Vec>* HWY_RESTRICT outputs)
    {
        Tile<Vec> best = metrics[0];
        Tile<Vec> label;
        label.fill(splat(0.0F));
        for (size_t group = 1; group < count; ++group) {
            const Vec candidate = splat(static_cast<float>(labels[group]));
            for (size_t v = 0; v < depth; ++v) {
                label[v] = hn::IfThenElse(hn::Lt(metrics[group][v], best[v]), candidate, label[v]);
                best[v] = hn::Min(metrics[group][v], best[v]);
            }
        }
        for (size_t v = 0; v < depth; ++v)
            outputs[0][v] = hn::Add(outputs[0][v], label[v]);
    }
};

/// Sets `outputs[n]` to the LLR of label bit n.
template <class MergeRule>
struct BitLlrs {
    using Rule = MergeRule;
    static size_t outputs(int bits) { return bits; }

    static HWY_INLINE Tile<Vec> merge_all(const Tile<Vec>* metrics, size_t count)
    {
        Tile<Vec> merged = metrics[0];
        for (size_t n = 1; n < count; ++n)
            for (size_t v = 0; v < depth; ++v)
                merged[v] = Rule::merge(merged[v], metrics[n][v]);
        return merged;
    }

    // The top bit splits the metrics in half. Folding the halves together then sums that bit out.
    static HWY_INLINE void reduce(const uint8_t* labels, size_t count, Tile<Vec>* metrics,
                                  Tile<Vec>* HWY_RESTRICT outputs)
    {
#pragma GCC unroll 2
        for (size_t half = count / 2; half > 0; half /= 2) {
            const size_t bit = hwy::Num0BitsBelowLS1Bit_Nonzero32(labels[half]);
            const Tile<Vec> zero = merge_all(metrics, half);
            const Tile<Vec> one = merge_all(metrics + half, half);
            for (size_t v = 0; v < depth; ++v) {
                const Vec llr = hn::Mul(hn::Sub(zero[v], one[v]), splat(ln2));
                outputs[bit][v] = hn::IfThenZeroElse(hn::IsNaN(llr), llr);
            }
            for (size_t n = 0; half > 1 && n < half; ++n)
                for (size_t v = 0; v < depth; ++v)
                    metrics[n][v] = Rule::merge(metrics[n][v], metrics[n + half][v]);
        }
    }
};

template <class Task>
HWY_NOINLINE void solve_plane(const PlaneTable& table, const Symbols& tile, Tile<Vec>* outputs)
{
    Tile<Vec> metrics[256];
    plane_metrics<typename Task::Rule>(table, Residuals(table, tile.plane), tile, metrics);
    Task::reduce(table.labels.data(), table.labels.size(), metrics, outputs);
}

/// With sizes of 0, it takes them from the table.
template <class Task, size_t Labels, size_t PairsPerLabel>
HWY_NOINLINE void solve_sized_axis(const AxisTable& table, const Scene<Vec>& scene,
                                   const Symbols& tile, Tile<Vec>* outputs)
{
    const size_t labels = Labels > 0 ? Labels : table.labels.size();
    Tile<Vec> metrics[Labels > 0 ? Labels : 256];
    axis_metrics<typename Task::Rule>(table.pairs.data(), labels,
                                      Labels > 0 ? PairsPerLabel : table.pairs_per_label, scene,
                                      metrics);
    apply_known(tile, table.labels.data(), labels, metrics);
    Task::reduce(table.labels.data(), labels, metrics, outputs);
}

/// The commonest small tables get unrolled code, which takes half the instructions.
template <class Task>
HWY_INLINE void solve_axis(const AxisTable& table, const Scene<Vec>& scene, const Symbols& tile,
                           Tile<Vec>* outputs)
{
    const std::pair<size_t, size_t> shape(table.labels.size(), table.pairs_per_label);
    if (shape.first == 4 && shape.second == 2)
        solve_sized_axis<Task, 4, 2>(table, scene, tile, outputs);
    else if (shape.first == 4 && shape.second == 1)
        solve_sized_axis<Task, 4, 1>(table, scene, tile, outputs);
    else
        solve_sized_axis<Task, 0, 0>(table, scene, tile, outputs);
}

/// Each symbol takes the per-axis result if it is aligned, whatever its neighbours in the tile do.
template <class Task>
HWY_INLINE void solve_tile(const DemapperTables& tables, const Symbols& tile, float slack,
                           Tile<Vec>* outputs)
{
    outputs[0].fill(splat(0.0F));
    if (!tables.axes) {
        solve_plane<Task>(tables.plane, tile, outputs);
        return;
    }
    const Axes axes(tile.plane, slack);
    for (size_t axis = 0; axes.any_aligned && axis < 2; ++axis)
        solve_axis<Task>((*tables.axes)[axis], axes.scenes[axis], tile, outputs);
    if (axes.all_aligned)
        return;
    Tile<Vec> general[8];
    general[0].fill(splat(0.0F));
    solve_plane<Task>(tables.plane, tile, general);
    for (size_t n = 0; n < Task::outputs(tables.bits); ++n)
        for (size_t v = 0; v < depth; ++v)
            outputs[n][v] = axes.any_aligned
                                ? hn::IfThenElse(axes.aligned[v], outputs[n][v], general[n][v])
                                : general[n][v];
}

void decide(const DemapperTables& tables, const Observation& seen, KnownBits known, uint8_t* out)
{
    const hn::Rebind<uint8_t, Floats> bytes;
    const float unit = metric_unit(seen);
    for (size_t first = 0; first < seen.count; first += tile_size) {
        Symbols tile;
        load_tile(seen, unit, known, first, tile);
        Tile<Vec> nearest;
        solve_tile<NearestLabel>(tables, tile, seen.alignment_slack, &nearest);
        uint8_t labels[tile_size];
        for (size_t v = 0; v < depth; ++v)
            hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(nearest[v])), bytes, labels + v * lanes);
        std::copy_n(labels, std::min(tile_size, seen.count - first), out + first);
    }
}

/// Turns one row of LLRs per bit into one run of LLRs per symbol, top bit first.
HWY_INLINE void interleave(const Tile<Vec>* llrs, size_t bits, size_t count, float* out)
{
    if (count == tile_size && bits == 4) {
        for (size_t v = 0; v < depth; ++v)
            hn::StoreInterleaved4(llrs[3][v], llrs[2][v], llrs[1][v], llrs[0][v], Floats(),
                                  out + 4 * v * lanes);
        return;
    }
    for (size_t bit = 0; bit < bits; ++bit) {
        float row[tile_size];
        for (size_t v = 0; v < depth; ++v)
            hn::StoreU(llrs[bits - 1 - bit][v], Floats(), row + v * lanes);
        for (size_t n = 0; n < count; ++n)
            out[n * bits + bit] = row[n];
    }
}

void llrs(const DemapperTables& tables, const Observation& seen, KnownBits known, LlrMethod method,
          float* out)
{
    const float unit = metric_unit(seen);
    for (size_t first = 0; first < seen.count; first += tile_size) {
        Symbols tile;
        load_tile(seen, unit, known, first, tile);
        Tile<Vec> bits[8];
        if (method == LlrMethod::exact)
            solve_tile<BitLlrs<Exact>>(tables, tile, seen.alignment_slack, bits);
        else
            solve_tile<BitLlrs<MaxLog>>(tables, tile, seen.alignment_slack, bits);
        interleave(bits, tables.bits, std::min(tile_size, seen.count - first),
                   out + first * tables.bits);
    }
}

struct ChannelPull {
    ComplexVec a;
    ComplexVec b;
};

/// conj(a) r and conj(b) r, averaged over all pairs by their likelihood.
HWY_INLINE ChannelPull expected_pull(const PlaneTable& table, const Residuals& residuals,
                                     const Tile<Vec>* metrics, size_t v)
{
    Vec best = metrics[0][v];
    for (size_t group = 1; group < table.labels.size(); ++group)
        best = hn::Min(best, metrics[group][v]);
    const Vec negligible = hn::Add(best, splat(16.0F));

    ChannelPull pull{ splat(Complex()), splat(Complex()) };
    Vec mass = splat(1e-30F);
    for (size_t group = 0; group < table.labels.size(); ++group) {
        const Mask plausible = hn::Lt(metrics[group][v], negligible);
        if (hn::AllFalse(Floats(), plausible))
            continue;
        for (const auto pair : table.pairs[group]) {
            const ComplexVec residual = residuals.of(pair, v);
            const Vec likelihood =
                hn::IfThenElseZero(plausible, power_of_two(hn::Sub(best, energy(residual))));
            const ComplexVec weighted = scale(residual, likelihood);
            pull.a = add(pull.a, correlate(weighted, splat(table.a[pair.a])));
            pull.b = add(pull.b, correlate(weighted, splat(table.b[pair.b])));
            mass = hn::Add(mass, likelihood);
        }
    }
    const Vec share = hn::Div(splat(1.0F), mass);
    return { scale(pull.a, share), scale(pull.b, share) };
}

void channel_errors(const DemapperTables& tables, const Observation& seen, KnownBits known,
                    Complex* error_a, Complex* error_b)
{
    const float unit = metric_unit(seen);
    for (size_t first = 0; first < seen.count; first += tile_size) {
        Symbols tile;
        load_tile(seen, unit, known, first, tile);
        const Residuals residuals(tables.plane, tile.plane);
        Tile<Vec> metrics[256];
        plane_metrics<MaxLog>(tables.plane, residuals, tile, metrics);
        for (size_t v = 0, at = first; v < depth && at < seen.count; ++v, at += lanes) {
            const ChannelPull pull = expected_pull(tables.plane, residuals, metrics, v);
            store(scale(pull.a, splat(1 / unit)), error_a + at, seen.count - at);
            store(scale(pull.b, splat(1 / unit)), error_b + at, seen.count - at);
        }
    }
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(decide);
HWY_EXPORT(llrs);
HWY_EXPORT(channel_errors);

void Demapper::decide(const Observation& seen, uint8_t* labels, KnownBits known) const
{
    HWY_DYNAMIC_DISPATCH(decide)(*d_tables, seen, known, labels);
}

void Demapper::llrs(const Observation& seen, LlrMethod method, float* out, KnownBits known) const
{
    HWY_DYNAMIC_DISPATCH(llrs)(*d_tables, seen, known, method, out);
}

void Demapper::channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                              KnownBits known) const
{
    HWY_DYNAMIC_DISPATCH(channel_errors)(*d_tables, seen, known, error_a, error_b);
}

} // namespace gr::wnc::core
#endif
