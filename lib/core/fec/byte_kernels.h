// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

// The way into and out of the decoder's 8-bit rows.
namespace gr::wnc::core {

/// out = in * gain, rounded and clipped at `limit`. NaN gives 0.
void quantise(const float* in, float gain, int8_t limit, int8_t* out, size_t count);

/// out[column * out_stride + row] = in[row * in_stride + column].
void transpose(const int8_t* in, size_t in_stride, size_t rows, size_t columns, int8_t* out,
               size_t out_stride);

} // namespace gr::wnc::core
