// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/channel/noise.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/channel/noise.cc"
#include <hwy/foreach_target.h>

#include "core/simd/complex-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {

using Words = hn::Rebind<uint32_t, Floats>;
using WordVec = hn::Vec<Words>;

/// Uniform in (0, 1], with 31 bits near zero, where the Gaussian's tail comes from.
HWY_INLINE Vec next_uniform(std::array<WordVec, 4>& s)
{
    const WordVec word = hn::Add(hn::RotateRight<25>(hn::Add(s[0], s[3])), s[0]);
    const WordVec shifted = hn::ShiftLeft<9>(s[1]);
    s[2] = hn::Xor(s[2], s[0]);
    s[3] = hn::Xor(s[3], s[1]);
    s[1] = hn::Xor(s[1], s[2]);
    s[0] = hn::Xor(s[0], s[3]);
    s[2] = hn::Xor(s[2], shifted);
    s[3] = hn::RotateRight<21>(s[3]);
    const Vec whole = hn::ConvertTo(Floats(), hn::BitCast(Ints(), hn::ShiftRight<1>(word)));
    return hn::Mul(hn::Add(whole, splat(0.5F)), splat(0x1p-31F));
}

/// The Box-Muller transform, at unit complex variance.
void draw_gaussians(Noise::State& state, Complex* out, size_t count)
{
    for (size_t first = 0; first < Noise::generators; first += lanes) {
        std::array<WordVec, 4> s;
        for (size_t word = 0; word < s.size(); ++word)
            s[word] = hn::LoadU(Words(), &state[word][first]);
        for (size_t n = first; n < count; n += Noise::generators) {
            const Vec radius = hn::Sqrt(hn::Abs(hn::Log(Floats(), next_uniform(s))));
            const Vec angle = hn::Mul(next_uniform(s), splat(static_cast<float>(2 * pi)));
            store(scale({ hn::Cos(Floats(), angle), hn::Sin(Floats(), angle) }, radius), out + n);
        }
        for (size_t word = 0; word < s.size(); ++word)
            hn::StoreU(s[word], Words(), &state[word][first]);
    }
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(draw_gaussians);

Noise::Noise(uint64_t seed)
{
    const uint64_t key = random_word(seed, 0);
    uint64_t index = 0;
    for (auto& words : d_state)
        for (uint32_t& word : words)
            word = static_cast<uint32_t>(random_word(key, index++));
}

void Noise::add(Complex* samples, size_t count, float deviation)
{
    while (count > 0) {
        if (d_used == d_batch.size()) {
            HWY_DYNAMIC_DISPATCH(draw_gaussians)(d_state, d_batch.data(), d_batch.size());
            d_used = 0;
        }
        const size_t taken = std::min(count, d_batch.size() - d_used);
        const Complex* noise = &d_batch[d_used];
        for (size_t n = 0; n < taken; ++n)
            samples[n] += deviation * noise[n];
        samples += taken;
        count -= taken;
        d_used += taken;
    }
}

} // namespace gr::wnc::core
#endif
