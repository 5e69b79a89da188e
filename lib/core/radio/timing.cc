// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/layout.h>
#include <gnuradio/wnc/core/radio/timing.h>

namespace gr::wnc::core {

SampleClock::SampleClock(double samp_rate) : d_rate(in_range("samp_rate", samp_rate, 1, 1e9)) {}

int64_t SampleClock::sample_at(DeviceTime time) const
{
    const auto rate = static_cast<long double>(d_rate);
    return std::llround(rate * time.seconds + rate * time.fraction);
}

DeviceTime SampleClock::time_of(int64_t sample) const
{
    const auto rate = static_cast<long double>(d_rate);
    const auto seconds = static_cast<int64_t>(std::floor(sample / rate));
    return { seconds, std::max(0.0, static_cast<double>((sample - rate * seconds) / rate)) };
}

Padding::Padding(int before, int after)
    : d_before(in_range("pad_before", before, 0, 1e5)),
      d_after(in_range("pad_after", after, 0, 1e5))
{
}

int Padding::extra_guard() const
{
    // The rest of the usual guard is for the relay's rounding to symbols, and the receiver's
    // margin.
    constexpr int spare = 64;
    const int excess = std::max(0, std::max(d_before, d_after) - spare);
    return (excess + symbol_size - 1) / symbol_size * symbol_size;
}

int64_t Padding::slot(int64_t burst) const
{
    return burst + guard_symbols * symbol_size + extra_guard();
}

} // namespace gr::wnc::core
