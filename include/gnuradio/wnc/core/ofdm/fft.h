// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/layout.h>

struct fftwf_plan_s;

namespace gr::wnc::core {

/// One OFDM symbol's FFT, or a shorter one, unscaled.
class Fft
{
public:
    enum class Direction : uint8_t { forward, inverse };

    explicit Fft(Direction direction, int size = fft_size);
    ~Fft();
    Fft(const Fft&) = delete;
    Fft& operator=(const Fft&) = delete;

    /// Transforms `in`, which it leaves as it is, into `out`.
    void run();

    /// Puts each carrier into its bin of `in`.
    void set_carriers(const Row& row);
    /// The carriers among the bins of `out`.
    Row carriers_out() const;

    alignas(64) std::array<Complex, fft_size> in{};
    alignas(64) std::array<Complex, fft_size> out{};

private:
    fftwf_plan_s* d_plan;
};

/// out[n] = exp(j step n).
void fill_ramp(double step, Complex* out, size_t count);

} // namespace gr::wnc::core
