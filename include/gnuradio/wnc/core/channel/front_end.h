// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/channel/noise.h>

namespace gr::wnc::core {

/// What a receiver's own hardware adds: noise, then DC, then clipping.
class FrontEnd
{
public:
    FrontEnd(double snr_db, Complex dc, float clip, uint64_t seed);

    /// The SNR per data carrier of a burst that arrives at the level it was sent. May be infinite.
    void set_snr_db(double snr_db);
    void set_dc(Complex dc);
    /// The largest real or imaginary part, or 0 for no limit.
    void set_clip(float clip);

    void process(Complex* samples, size_t count);

private:
    Noise d_noise;
    float d_deviation = 0;
    Complex d_dc;
    float d_clip = 0;
};

} // namespace gr::wnc::core
