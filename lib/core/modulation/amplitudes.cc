// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/amplitudes.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/modulation/amplitudes.cc"
#include <hwy/foreach_target.h>

#include "core/modulation/metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {

/// Of a positive number, within 0.008.
HWY_INLINE Vec rough_log2(Vec x)
{
    const Vec linear = hn::MulAdd(hn::ConvertTo(Floats(), hn::BitCast(Ints(), x)),
                                  splat(1.0F / (1 << 23)), splat(-127.0F));
    const Vec fraction = hn::Sub(linear, hn::Floor(linear));
    return hn::MulAdd(hn::NegMulAdd(fraction, fraction, fraction), splat(0.3466F), linear);
}

/// Keeps an axis only if both of its numbers are finite.
HWY_INLINE void erase_unless_finite(Vec& heard, Vec& precision)
{
    const Mask usable = hn::Lt(hn::Add(hn::Abs(heard), precision), splat(1e30F));
    heard = hn::IfThenElseZero(usable, heard);
    precision = hn::IfThenElseZero(usable, precision);
}

/// The variance of a - b in steps, for two residues whose sum is this far from its middle.
HWY_INLINE Vec spread_of_difference(Vec from_middle, float modulus)
{
    const Vec pairs = hn::Max(hn::Sub(splat(modulus), hn::Abs(from_middle)), splat(1.0F));
    return hn::Mul(hn::MulAdd(pairs, pairs, splat(-1.0F)), splat(1.0F / 3));
}

void read_axes(const Observation& seen, float step, Amplitudes& out)
{
    const auto modulus = static_cast<float>(1 << out.levels);
    const Vec middle = splat(static_cast<float>(out.highest()) / 2);
    const Vec half = splat(0.5F);
    for (size_t n = 0; n < seen.count; n += lanes) {
        const size_t left = seen.count - n;
        ComplexVec h = load(seen.h_a + n, left);
        ComplexVec other = seen.h_b == nullptr ? splat(Complex()) : load(seen.h_b + n, left);
        Vec noise = splat(seen.noise);
        if (out.summed) {
            // h_a a + h_b b = h (a + b) + other (a - b)
            h = scale(add(h, other), half);
            other = subtract(other, h);
        } else {
            noise = hn::Add(noise, energy(other));
        }
        const Vec inverse = hn::Div(splat(1.0F), energy(h));
        const ComplexVec axes =
            scale(correlate(load(seen.y + n, left), h), hn::Mul(inverse, splat(1 / step)));
        const Vec thermal = hn::Mul(hn::Mul(noise, inverse), splat(0.5F / (step * step)));
        ComplexVec variance{ thermal, thermal };
        if (out.summed) {
            const ComplexVec leak = scale(correlate(other, h), inverse);
            const Vec along = hn::Mul(leak.re, leak.re);
            const Vec across = hn::Mul(leak.im, leak.im);
            const Vec of_re = spread_of_difference(axes.re, modulus);
            const Vec of_im = spread_of_difference(axes.im, modulus);
            variance.re = hn::MulAdd(along, of_re, hn::MulAdd(across, of_im, thermal));
            variance.im = hn::MulAdd(along, of_im, hn::MulAdd(across, of_re, thermal));
        }
        ComplexVec heard{ hn::Add(axes.re, middle), hn::Add(axes.im, middle) };
        ComplexVec precision{ hn::Div(splat(0.5F / ln2), variance.re),
                              hn::Div(splat(0.5F / ln2), variance.im) };
        erase_unless_finite(heard.re, precision.re);
        erase_unless_finite(heard.im, precision.im);
        store(heard, reinterpret_cast<Complex*>(out.heard.data()) + n, left);
        store(precision, reinterpret_cast<Complex*>(out.precision.data()) + n, left);
    }
}

/// The amplitudes that agree with what is known lie 2^level steps apart, and their bits alternate.
class Level
{
public:
    Level(const Amplitudes& amplitudes, int level)
        : d_gap(static_cast<float>(1 << level)),
          d_highest(static_cast<float>(amplitudes.highest())),
          d_most_ways(amplitudes.summed ? d_highest : 1),
          d_is_top(level == amplitudes.levels - 1)
    {
    }

    /// It weighs the two amplitudes on either side.
    HWY_INLINE void demap(const float* heard, const float* precision, const uint8_t* known,
                          int16_t* llrs) const
    {
        const Vec gap = splat(d_gap);
        const Vec per_gap = splat(1 / d_gap);
        const Vec one = splat(1.0F);
        const Vec origin = hn::ConvertTo(
            Floats(), hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<uint8_t, Floats>(), known)));
        const Vec place = hn::Mul(hn::Sub(hn::LoadU(Floats(), heard), origin), per_gap);
        const Vec first = hn::Neg(hn::Floor(hn::Mul(origin, per_gap)));
        const Vec last = hn::Floor(hn::Mul(hn::Sub(splat(d_highest), origin), per_gap));
        const Vec below = hn::Min(hn::Max(hn::Floor(place), first), hn::Sub(last, one));
        const Vec past = hn::Sub(place, below);
        const Vec weight = hn::Mul(hn::LoadU(Floats(), precision), splat(d_gap * d_gap));

        const Vec lower = hn::MulAdd(below, gap, origin);
        const Vec upper = hn::Add(lower, gap);
        const auto with_far = [&](Vec near, Vec far, Vec distance) HWY_ATTR {
            const Vec exponent = hn::Mul(hn::Mul(weight, splat(-4.0F)), distance);
            return hn::MulAdd(chance(far), power_of_two(hn::Min(exponent, splat(0.0F))),
                              chance(near));
        };
        const Vec odds = hn::Div(with_far(lower, hn::Add(upper, gap), hn::Sub(one, past)),
                                 with_far(upper, hn::Sub(lower, gap), past));
        Vec llr = hn::MulAdd(weight, hn::NegMulAdd(splat(2.0F), past, one), rough_log2(odds));
        // Noise that reaches past those four leaves nothing of a level, whatever they say.
        if (!d_is_top)
            llr = hn::Mul(llr, hn::Min(hn::Mul(weight, weight), one));
        llr = hn::Clamp(hn::Mul(llr, splat(llr_steps_per_bit)), splat(-largest_llr),
                        splat(largest_llr));
        const Vec sign = hn::BitCast(Floats(), hn::ShiftLeft<31>(hn::ConvertTo(Ints(), below)));
        const hn::Rebind<int16_t, Floats> shorts;
        hn::StoreU(hn::DemoteTo(shorts, hn::NearestInt(hn::Xor(llr, sign))), shorts, llrs);
    }

private:
    /// In how many ways this amplitude comes about.
    HWY_INLINE Vec chance(Vec amplitude) const
    {
        const float middle = d_highest / 2;
        const Vec ways = hn::Sub(splat(middle + 1), hn::AbsDiff(amplitude, splat(middle)));
        return hn::Clamp(ways, splat(0.0F), splat(d_most_ways));
    }

    float d_gap;
    float d_highest;
    float d_most_ways;
    bool d_is_top;
};

void demap_level(const Amplitudes& amplitudes, int index, const uint8_t* known, int16_t* llrs)
{
    const Level level(amplitudes, index);
    const float* heard = amplitudes.heard.data();
    const float* precision = amplitudes.precision.data();
    const size_t count = amplitudes.heard.size();
    size_t n = 0;
    for (; n + lanes <= count; n += lanes)
        level.demap(heard + n, precision + n, known + n, llrs + n);

    float last_heard[lanes] = {};
    float last_precision[lanes] = {};
    uint8_t last_known[lanes] = {};
    int16_t last_llrs[lanes];
    std::copy(heard + n, heard + count, last_heard);
    std::copy(precision + n, precision + count, last_precision);
    std::copy(known + n, known + count, last_known);
    level.demap(last_heard, last_precision, last_known, last_llrs);
    std::copy_n(last_llrs, count - n, llrs + n);
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(read_axes);
HWY_EXPORT(demap_level);

namespace {

Amplitudes hear(const Observation& seen, int levels, bool summed)
{
    Amplitudes amplitudes{ levels, summed, std::vector<float>(2 * seen.count),
                           std::vector<float>(2 * seen.count) };
    HWY_DYNAMIC_DISPATCH(read_axes)(seen, amplitude_step(levels), amplitudes);
    return amplitudes;
}

} // namespace

void map_residues(int levels, const uint8_t* residues, Complex* symbols, size_t count)
{
    const float step = amplitude_step(levels);
    const float middle = static_cast<float>((1 << levels) - 1) / 2;
    std::transform(residues, residues + 2 * count, reinterpret_cast<float*>(symbols),
                   [=](uint8_t residue) { return step * (static_cast<float>(residue) - middle); });
}

Amplitudes hear_one(const Observation& seen, int levels) { return hear(seen, levels, false); }

Amplitudes hear_sum(const Observation& seen, int levels) { return hear(seen, levels, true); }

void level_llrs(const Amplitudes& amplitudes, int level, const uint8_t* known, int16_t* llrs)
{
    HWY_DYNAMIC_DISPATCH(demap_level)(amplitudes, level, known, llrs);
}

} // namespace gr::wnc::core
#endif
