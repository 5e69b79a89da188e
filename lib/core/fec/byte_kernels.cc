// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/byte_kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fec/byte_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t side = 16;

HWY_INLINE void quantise_run(const float* in, float gain, int8_t limit, int8_t* out)
{
    const hn::CappedTag<float, 4> floats;
    const auto rounded = [&](size_t at) HWY_ATTR {
        const auto value = hn::LoadU(floats, in + at);
        const auto clipped =
            hn::Clamp(value, hn::Set(floats, -limit / gain), hn::Set(floats, limit / gain));
        // Adding 1.5 * 2^23 rounds, and leaves the whole number in the low bits.
        const auto shifted =
            hn::Add(hn::Mul(clipped, hn::Set(floats, gain)), hn::Set(floats, 12582912.0F));
        return hn::BitCast(hn::RebindToSigned<decltype(floats)>(),
                           hn::IfThenZeroElse(hn::IsNaN(value), shifted));
    };
#if HWY_TARGET == HWY_SCALAR
    for (size_t n = 0; n < side; ++n)
        out[n] = static_cast<int8_t>(hn::GetLane(rounded(n)));
#else
    const hn::FixedTag<int32_t, 4> words;
    const hn::FixedTag<int8_t, side> bytes;
    const auto low_byte = [&](size_t at)
                              HWY_ATTR { return hn::And(rounded(at), hn::Set(words, 0xff)); };
    const auto packed =
        hn::Or(hn::Or(low_byte(0), hn::ShiftLeft<8>(low_byte(4))),
               hn::Or(hn::ShiftLeft<16>(low_byte(8)), hn::ShiftLeft<24>(rounded(12))));
    alignas(side) static constexpr int8_t order[side] = { 0, 4, 8,  12, 1, 5, 9,  13,
                                                          2, 6, 10, 14, 3, 7, 11, 15 };
    hn::StoreU(hn::TableLookupBytes(hn::BitCast(bytes, packed), hn::Load(bytes, order)), bytes,
               out);
#endif
}

void quantise_all(const float* in, float gain, int8_t limit, int8_t* out, size_t count)
{
    size_t n = 0;
    for (; n + side <= count; n += side)
        quantise_run(in + n, gain, limit, out + n);
    std::array<float, side> tail{};
    std::array<int8_t, side> quantised{};
    std::copy(in + n, in + count, tail.begin());
    quantise_run(tail.data(), gain, limit, quantised.data());
    std::copy_n(quantised.begin(), count - n, out + n);
}

void transpose_all(const int8_t* in, size_t in_stride, size_t rows, size_t columns, int8_t* out,
                   size_t out_stride)
{
#if HWY_TARGET != HWY_SCALAR
    const hn::FixedTag<int8_t, side> bytes;
    // Four perfect shuffles transpose a square of 16.
    const auto square = [&](size_t row, size_t column) HWY_ATTR {
        std::array<hn::Vec<decltype(bytes)>, side> lines;
        for (size_t n = 0; n < side; ++n)
            lines[n] = hn::LoadU(bytes, in + (row + n) * in_stride + column);
#pragma GCC unroll 4
        for (int shuffle = 0; shuffle < 4; ++shuffle) {
            const auto before = lines;
            for (size_t n = 0; n < side / 2; ++n) {
                lines[2 * n] = hn::InterleaveLower(bytes, before[n], before[n + side / 2]);
                lines[2 * n + 1] = hn::InterleaveUpper(bytes, before[n], before[n + side / 2]);
            }
        }
        for (size_t n = 0; n < side; ++n)
            hn::StoreU(lines[n], bytes, out + (column + n) * out_stride + row);
    };
    if (rows >= side && columns >= side) {
        // The last square of each direction overlaps the one before it.
        for (size_t row = 0; row < rows; row += side)
            for (size_t column = 0; column < columns; column += side)
                square(std::min(row, rows - side), std::min(column, columns - side));
        return;
    }
#endif
    for (size_t row = 0; row < rows; ++row)
        for (size_t column = 0; column < columns; ++column)
            out[column * out_stride + row] = in[row * in_stride + column];
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(quantise_all);
HWY_EXPORT(transpose_all);

void quantise(const float* in, float gain, int8_t limit, int8_t* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(quantise_all)(in, gain, limit, out, count);
}

void transpose(const int8_t* in, size_t in_stride, size_t rows, size_t columns, int8_t* out,
               size_t out_stride)
{
    HWY_DYNAMIC_DISPATCH(transpose_all)(in, in_stride, rows, columns, out, out_stride);
}

} // namespace gr::wnc::core
#endif
