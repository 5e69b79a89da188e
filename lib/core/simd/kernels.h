// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

// Fused per-sample loops. VOLK has no such kernels, and its results change with alignment and
// length, which would tie a seeded run to the scheduler.
namespace gr::wnc::core::kernels {

/// out = (in - offset) * ramp * gain.
void mix(const Complex* in, const Complex& offset, const Complex* ramp, const Complex& gain,
         Complex* out, size_t count);

// The next four take counts that are multiples of four.

/// out = a * conj(b).
void match(const Complex* a, const Complex* b, Complex* out, size_t count);

/// sums += in * gain.
void accumulate(const Complex* in, const Complex& gain, Complex* sums, size_t count);

/// The sum of a * conj(b).
Complex inner(const Complex* a, const Complex* b, size_t count);

/// The sum of |a - gain * b - offset|^2.
float distance(const Complex* a, const Complex* b, const Complex& gain, const Complex& offset,
               size_t count);

/// out[n] = sum of taps[m] * in[n + m].
void filter(const Complex* in, const Complex* taps, size_t tap_count, Complex* out, size_t count);

/// Copies samples, with zero for those that are not finite or exceed 1e12. Returns their number.
size_t copy_finite(const Complex* in, Complex* out, size_t count);

/// Pulls samples into the unit circle, and zeroes those that are not finite. Returns their number.
size_t limit_magnitude(Complex* samples, size_t count);

constexpr size_t matrix_width = 56;

/// out = sum of weights[r] * row r of a real matrix.
void combine_rows(const float* matrix, const Complex* weights, size_t rows, Complex* out);

constexpr size_t moment_span = 16;

struct Moments {
    Complex sum;
    Complex lagged; ///< Correlation with the span before.
    float energy;
};

/// The moments of `count` consecutive spans. Reads one span before `in`.
void span_moments(const Complex* in, Moments* out, size_t count);

} // namespace gr::wnc::core::kernels
