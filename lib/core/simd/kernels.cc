// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/kernels.cc"
#include <hwy/foreach_target.h>

#include "core/simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {

void mix(const Complex* in, const Complex& offset, const Complex* ramp, const Complex& gain,
         Complex* out, size_t count)
{
    const Packed offsets = splat_packed(offset);
    const Packed gains = splat_packed(gain);
    const auto step = [&](const Complex* from, const Complex* turns, Complex* to) HWY_ATTR {
        store(multiply(subtract(load_packed(from), offsets), multiply(load_packed(turns), gains)),
              to);
    };
    size_t n = 0;
    for (; n + packed_size <= count; n += packed_size)
        step(in + n, ramp + n, out + n);
    if (n < count) {
        Complex tail[2][packed_size] = {};
        std::copy(in + n, in + count, tail[0]);
        std::copy(ramp + n, ramp + count, tail[1]);
        step(tail[0], tail[1], tail[0]);
        std::copy_n(tail[0], count - n, out + n);
    }
}

void match(const Complex* a, const Complex* b, Complex* out, size_t count)
{
    for (size_t n = 0; n < count; n += packed_size)
        store(correlate(load_packed(a + n), load_packed(b + n)), out + n);
}

void accumulate(const Complex* in, const Complex& gain, Complex* sums, size_t count)
{
    const Packed gains = splat_packed(gain);
    for (size_t n = 0; n < count; n += packed_size)
        store(add(load_packed(sums + n), multiply(load_packed(in + n), gains)), sums + n);
}

Complex inner(const Complex* a, const Complex* b, size_t count)
{
    Packed sum = splat_packed(Complex());
    for (size_t n = 0; n < count; n += packed_size)
        sum = add(sum, correlate(load_packed(a + n), load_packed(b + n)));
    return total(sum);
}

float distance(const Complex* a, const Complex* b, const Complex& gain, const Complex& offset,
               size_t count)
{
    const Packed gains = splat_packed(gain);
    const Packed offsets = splat_packed(offset);
    Vec sum = splat(0.0F);
    for (size_t n = 0; n < count; n += packed_size) {
        const Packed expected = add(multiply(load_packed(b + n), gains), offsets);
        sum = hn::Add(sum, energy(subtract(load_packed(a + n), expected)));
    }
    return total(sum);
}

void filter(const Complex* in, const Complex* taps, size_t tap_count, Complex* out, size_t count)
{
    for (size_t n = 0; n < count; n += lanes) {
        ComplexVec sum = splat(Complex());
        for (size_t m = 0; m < tap_count; ++m)
            sum = add(sum, multiply(load(in + n + m, count - n), splat(taps[m])));
        store(sum, out + n, count - n);
    }
}

size_t copy_finite(const Complex* in, Complex* out, size_t count)
{
    size_t replaced = 0;
    for (size_t n = 0; n < count; n += lanes) {
        const ComplexVec x = load(in + n, count - n);
        const Mask sane = hn::Lt(energy(x), splat(1e24F));
        replaced += lanes - hn::CountTrue(Floats(), sane);
        store(keep(sane, x), out + n, count - n);
    }
    return replaced;
}

size_t limit_magnitude(Complex* samples, size_t count)
{
    // Just under 1, so that rounding cannot carry a sample past full scale.
    const Vec limit = splat(0.9999F);
    size_t limited = 0;
    for (size_t n = 0; n < count; n += lanes) {
        const ComplexVec x = load(samples + n, count - n);
        const Vec power = energy(x);
        const size_t inside = hn::CountTrue(Floats(), hn::Le(power, limit));
        if (HWY_UNLIKELY(inside < lanes)) {
            limited += lanes - inside;
            const ComplexVec pulled = scale(x, hn::Sqrt(hn::Div(limit, hn::Max(power, limit))));
            store(keep(hn::IsFinite(power), pulled), samples + n, count - n);
        }
    }
    return limited;
}

void combine_rows(const float* matrix, const Complex* weights, size_t rows, Complex* out)
{
    // All columns at once, so that the sums do not wait for each other.
    constexpr size_t vectors = kernels::matrix_width / lanes;
    ComplexVec sums[vectors];
    for (ComplexVec& sum : sums)
        sum = splat(Complex());
    for (size_t row = 0; row < rows; ++row, matrix += kernels::matrix_width) {
        const ComplexVec weight = splat(weights[row]);
        for (size_t v = 0; v < vectors; ++v)
            sums[v] = add(sums[v], scale(weight, hn::LoadU(Floats(), matrix + v * lanes)));
    }
    for (size_t v = 0; v < vectors; ++v)
        store(sums[v], out + v * lanes);
}

void span_moments(const Complex* in, kernels::Moments* out, size_t count)
{
    constexpr size_t vectors = kernels::moment_span / lanes;
    ComplexVec before[vectors];
    for (size_t v = 0; v < vectors; ++v)
        before[v] = load(in - kernels::moment_span + v * lanes);
    for (size_t span = 0; span < count; ++span) {
        ComplexVec sum = splat(Complex());
        ComplexVec lagged = sum;
        Vec power = splat(0.0F);
        for (size_t v = 0; v < vectors; ++v) {
            const ComplexVec x = load(in + span * kernels::moment_span + v * lanes);
            sum = add(sum, x);
            lagged = add(lagged, correlate(x, before[v]));
            power = hn::Add(power, energy(x));
            before[v] = x;
        }
        out[span] = { total(sum), total(lagged), total(power) };
    }
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(mix);
HWY_EXPORT(match);
HWY_EXPORT(accumulate);
HWY_EXPORT(inner);
HWY_EXPORT(distance);
HWY_EXPORT(filter);
HWY_EXPORT(copy_finite);
HWY_EXPORT(limit_magnitude);
HWY_EXPORT(combine_rows);
HWY_EXPORT(span_moments);

void kernels::mix(const Complex* in, const Complex& offset, const Complex* ramp,
                  const Complex& gain, Complex* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(mix)(in, offset, ramp, gain, out, count);
}

void kernels::match(const Complex* a, const Complex* b, Complex* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(match)(a, b, out, count);
}

void kernels::accumulate(const Complex* in, const Complex& gain, Complex* sums, size_t count)
{
    HWY_DYNAMIC_DISPATCH(accumulate)(in, gain, sums, count);
}

Complex kernels::inner(const Complex* a, const Complex* b, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(inner)(a, b, count);
}

float kernels::distance(const Complex* a, const Complex* b, const Complex& gain,
                        const Complex& offset, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(distance)(a, b, gain, offset, count);
}

void kernels::filter(const Complex* in, const Complex* taps, size_t tap_count, Complex* out,
                     size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter)(in, taps, tap_count, out, count);
}

size_t kernels::copy_finite(const Complex* in, Complex* out, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(copy_finite)(in, out, count);
}

size_t kernels::limit_magnitude(Complex* samples, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(limit_magnitude)(samples, count);
}

void kernels::combine_rows(const float* matrix, const Complex* weights, size_t rows, Complex* out)
{
    HWY_DYNAMIC_DISPATCH(combine_rows)(matrix, weights, rows, out);
}

void kernels::span_moments(const Complex* in, Moments* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(span_moments)(in, out, count);
}

} // namespace gr::wnc::core
#endif
