// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/channel/front_end.h>
#include <gnuradio/wnc/core/ofdm/layout.h>

#include <algorithm>

namespace gr::wnc::core {

FrontEnd::FrontEnd(double snr_db, Complex dc, float clip, uint64_t seed) : d_noise(seed)
{
    set_snr_db(snr_db);
    set_dc(dc);
    set_clip(clip);
}

void FrontEnd::set_snr_db(double snr_db)
{
    require(snr_db >= -100, "snr_db must be -100 or more, not ", snr_db);
    // The noise fills every bin and the burst only its carriers.
    const double noise_to_signal = std::pow(10, -snr_db / 10) * fft_size / carriers;
    d_deviation = burst_amplitude * static_cast<float>(std::sqrt(noise_to_signal));
}

void FrontEnd::set_dc(Complex dc)
{
    in_range("the size of dc", std::abs(dc), 0, 1e6);
    d_dc = dc;
}

void FrontEnd::set_clip(float clip) { d_clip = in_range("clip", clip, 0, 1e6); }

void FrontEnd::process(Complex* samples, size_t count)
{
    if (d_deviation > 0)
        d_noise.add(samples, count, d_deviation);
    if (d_dc != Complex())
        std::for_each(samples, samples + count, [dc = d_dc](Complex& x) { x += dc; });
    if (d_clip > 0) {
        std::for_each(samples, samples + count, [clip = d_clip](Complex& x) {
            x = { std::clamp(x.real(), -clip, clip), std::clamp(x.imag(), -clip, clip) };
        });
    }
}

} // namespace gr::wnc::core
