// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic on Highway vectors. Included once per instruction set.
#if defined(WNC_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WNC_COMPLEX_INL_H
#undef WNC_COMPLEX_INL_H
#else
#define WNC_COMPLEX_INL_H
#endif

#include <gnuradio/wnc/core/common.h>
#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// At most eight lanes, so that every row of carriers is a whole number of vectors.
using Floats = hn::CappedTag<float, 8>;
using Ints = hn::Rebind<int32_t, Floats>;
using Vec = hn::Vec<Floats>;
using Mask = hn::Mask<Floats>;
constexpr size_t lanes = hn::MaxLanes(Floats());

HWY_INLINE Vec splat(float value) { return hn::Set(Floats(), value); }

struct ComplexVec {
    Vec re;
    Vec im;
};

HWY_INLINE ComplexVec splat(const Complex& value)
{
    return { splat(value.real()), splat(value.imag()) };
}

HWY_INLINE ComplexVec load(const Complex* from)
{
    ComplexVec v;
    hn::LoadInterleaved2(Floats(), reinterpret_cast<const float*>(from), v.re, v.im);
    return v;
}

HWY_INLINE void store(ComplexVec v, Complex* to)
{
    hn::StoreInterleaved2(v.re, v.im, Floats(), reinterpret_cast<float*>(to));
}

// A short tail takes the same instructions as a full vector, so that no result depends on
// where the scheduler cut the stream.
HWY_INLINE ComplexVec load(const Complex* from, size_t count)
{
    if (HWY_LIKELY(count >= lanes))
        return load(from);
    Complex padded[lanes] = {};
    std::copy_n(from, count, padded);
    return load(padded);
}

HWY_INLINE void store(ComplexVec v, Complex* to, size_t count)
{
    if (HWY_LIKELY(count >= lanes)) {
        store(v, to);
        return;
    }
    Complex padded[lanes];
    store(v, padded);
    std::copy_n(padded, count, to);
}

HWY_INLINE ComplexVec add(ComplexVec a, ComplexVec b)
{
    return { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
}

HWY_INLINE ComplexVec subtract(ComplexVec a, ComplexVec b)
{
    return { hn::Sub(a.re, b.re), hn::Sub(a.im, b.im) };
}

HWY_INLINE ComplexVec scale(ComplexVec a, Vec factor)
{
    return { hn::Mul(a.re, factor), hn::Mul(a.im, factor) };
}

HWY_INLINE ComplexVec multiply(ComplexVec a, ComplexVec b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

/// a times the conjugate of b.
HWY_INLINE ComplexVec correlate(ComplexVec a, ComplexVec b)
{
    return { hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

/// Zero where `where` is false.
HWY_INLINE ComplexVec keep(Mask where, ComplexVec a)
{
    return { hn::IfThenElseZero(where, a.re), hn::IfThenElseZero(where, a.im) };
}

HWY_INLINE Vec energy(ComplexVec a) { return hn::MulAdd(a.im, a.im, hn::Mul(a.re, a.re)); }

HWY_INLINE float total(Vec v) { return hn::GetLane(hn::SumOfLanes(Floats(), v)); }

HWY_INLINE Complex total(ComplexVec v) { return { total(v.re), total(v.im) }; }

// Complex numbers left as they lie in memory. For one or two products, that beats sorting the
// real parts from the imaginary.
#if HWY_TARGET == HWY_SCALAR
using Packed = ComplexVec;
constexpr size_t packed_size = 1;
HWY_INLINE Packed splat_packed(const Complex& value) { return splat(value); }
HWY_INLINE Packed load_packed(const Complex* from) { return load(from); }
#else
struct Packed {
    Vec pairs;
};
constexpr size_t packed_size = lanes / 2;

HWY_INLINE Packed splat_packed(const Complex& value)
{
    return { hn::OddEven(splat(value.imag()), splat(value.real())) };
}

HWY_INLINE Packed load_packed(const Complex* from)
{
    return { hn::LoadU(Floats(), reinterpret_cast<const float*>(from)) };
}

HWY_INLINE void store(Packed v, Complex* to)
{
    hn::StoreU(v.pairs, Floats(), reinterpret_cast<float*>(to));
}

HWY_INLINE Packed add(Packed a, Packed b) { return { hn::Add(a.pairs, b.pairs) }; }
HWY_INLINE Vec energy(Packed a) { return hn::Mul(a.pairs, a.pairs); }

HWY_INLINE Complex total(Packed v)
{
    const Vec zero = splat(0.0F);
    return { total(hn::OddEven(zero, v.pairs)), total(hn::OddEven(v.pairs, zero)) };
}

HWY_INLINE Packed correlate(Packed a, Packed b)
{
    const Vec signed_imaginary =
        hn::Xor(hn::DupOdd(b.pairs), hn::OddEven(splat(-0.0F), splat(0.0F)));
    const Vec cross = hn::Mul(hn::Reverse2(Floats(), a.pairs), signed_imaginary);
    return { hn::MulAdd(a.pairs, hn::DupEven(b.pairs), cross) };
}

HWY_INLINE Packed subtract(Packed a, Packed b) { return { hn::Sub(a.pairs, b.pairs) }; }

HWY_INLINE Packed multiply(Packed a, Packed b)
{
    const Vec signed_imaginary =
        hn::Xor(hn::DupOdd(b.pairs), hn::OddEven(splat(0.0F), splat(-0.0F)));
    const Vec cross = hn::Mul(hn::Reverse2(Floats(), a.pairs), signed_imaginary);
    return { hn::MulAdd(a.pairs, hn::DupEven(b.pairs), cross) };
}
#endif

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
