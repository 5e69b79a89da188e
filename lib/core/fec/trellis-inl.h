// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the constituent code's trellis, in 8-bit lanes. Included once per instruction set.
//
// Metrics are costs from 0 up, with saturating sums. The likely paths lie near zero and stay exact,
// and only hopeless ones saturate. Signed metrics, normalised on one state, would lose 0.2 dB.
#if defined(WNC_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WNC_TRELLIS_INL_H
#undef WNC_TRELLIS_INL_H
#else
#define WNC_TRELLIS_INL_H
#endif

#include "core/fec/turbo_pass.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Costs = hn::CappedTag<uint8_t, row_size>;
using Llrs = hn::Rebind<int8_t, Costs>;
using Cost = hn::Vec<Costs>;
using Llr = hn::Vec<Llrs>;
using Metrics = std::array<Cost, states>;
constexpr size_t lanes = hn::MaxLanes(Costs());

HWY_INLINE Cost load(const uint8_t* from) { return hn::LoadU(Costs(), from); }
HWY_INLINE Llr load(const int8_t* from) { return hn::LoadU(Llrs(), from); }
HWY_INLINE void store(Cost v, uint8_t* to) { hn::StoreU(v, Costs(), to); }
HWY_INLINE void store(Llr v, int8_t* to) { hn::StoreU(v, Llrs(), to); }
HWY_INLINE Cost sum(Cost a, Cost b) { return hn::SaturatedAdd(a, b); }

/// Between an LLR and the same plus 128.
HWY_INLINE Cost offset(Llr v) { return hn::Xor(hn::BitCast(Costs(), v), hn::Set(Costs(), 128)); }
HWY_INLINE Llr centred(Cost v) { return hn::BitCast(Llrs(), hn::Xor(v, hn::Set(Costs(), 128))); }

/// The costs of a bit's two values. The likelier one costs nothing.
struct BitCosts {
    Cost zero;
    Cost one;

    static HWY_INLINE BitCosts of(Llr llr)
    {
        const Cost middle = hn::Set(Costs(), 128);
        return { hn::SaturatedSub(offset(llr), middle), hn::SaturatedSub(middle, offset(llr)) };
    }

    static HWY_INLINE BitCosts at(const uint8_t* from)
    {
        return { load(from), load(from + row_size) };
    }

    HWY_INLINE void save(uint8_t* to) const
    {
        store(zero, to);
        store(one, to + row_size);
    }

    /// Half the LLR, plus 128. Halved, it cannot overflow.
    HWY_INLINE Cost half_llr() const { return hn::AverageRound(zero, hn::Not(one)); }
};

/*!
 * The trellis is four butterflies. Butterfly k joins states 2k and 2k + 1 to k and k + 4. Its
 * straight branches carry input bit k % 2 and parity bit k / 2, and its crossed ones the opposite.
 */
struct Branches {
    std::array<Cost, 4> costs;

    HWY_INLINE Branches(BitCosts input, BitCosts parity)
        : costs{ hn::Add(input.zero, parity.zero), hn::Add(input.one, parity.zero),
                 hn::Add(input.zero, parity.one), hn::Add(input.one, parity.one) }
    {
    }

    HWY_INLINE Cost straight(size_t k, Cost metric) const { return sum(metric, costs[k]); }
    HWY_INLINE Cost crossed(size_t k, Cost metric) const { return sum(metric, costs[3 - k]); }
};

HWY_INLINE void normalise(Metrics& metrics)
{
    Cost least = metrics[0];
    for (size_t s = 1; s < states; ++s)
        least = hn::Min(least, metrics[s]);
    for (Cost& metric : metrics)
        metric = hn::Sub(metric, least);
}

HWY_INLINE void step_forward(const Branches& branch, Metrics& alpha)
{
    Metrics next;
    for (size_t k = 0; k < 4; ++k) {
        next[k] = hn::Min(branch.straight(k, alpha[2 * k]), branch.crossed(k, alpha[2 * k + 1]));
        next[k + 4] =
            hn::Min(branch.crossed(k, alpha[2 * k]), branch.straight(k, alpha[2 * k + 1]));
    }
    alpha = next;
}

/// Also returns the cost of the best path with each input bit, given the saved forward metrics.
HWY_INLINE BitCosts step_backward(const Branches& branch, const uint8_t* alpha, Metrics& beta)
{
    Metrics before;
    std::array<Cost, 2> best;
    for (size_t k = 0; k < 4; ++k) {
        const Cost even_straight = branch.straight(k, beta[k]);
        const Cost even_crossed = branch.crossed(k, beta[k + 4]);
        const Cost odd_crossed = branch.crossed(k, beta[k]);
        const Cost odd_straight = branch.straight(k, beta[k + 4]);
        before[2 * k] = hn::Min(even_straight, even_crossed);
        before[2 * k + 1] = hn::Min(odd_crossed, odd_straight);

        const Cost even = load(alpha + 2 * k * row_size);
        const Cost odd = load(alpha + (2 * k + 1) * row_size);
        const Cost straight = hn::Min(sum(even, even_straight), sum(odd, odd_straight));
        const Cost crossed = hn::Min(sum(even, even_crossed), sum(odd, odd_crossed));
        best[k % 2] = k == 0 ? straight : hn::Min(best[k % 2], straight);
        best[1 - k % 2] = k == 0 ? crossed : hn::Min(best[1 - k % 2], crossed);
    }
    beta = before;
    return { best[0], best[1] };
}

/// What the paths add to the input, scaled by `Eighths` / 8, since max-log overrates it.
template <int Eighths>
HWY_INLINE Llr scaled_extrinsic(BitCosts paths, BitCosts input)
{
    const Cost half =
        BitCosts{ hn::Sub(paths.zero, input.zero), hn::Sub(paths.one, input.one) }.half_llr();
    // The first average rounds down, so this one may round up.
    Cost rest = hn::AverageRound(half, hn::Set(Costs(), 128));
    if (Eighths == 5)
        rest = hn::AverageRound(rest, hn::Set(Costs(), 128));
    if (Eighths == 7)
        rest = hn::AverageRound(rest, half);
    return hn::SaturatedAdd(centred(half), centred(rest));
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
