// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc {

/// A channel given per carrier, laid out so that any run of symbols can read it as an array.
class SymbolChannel
{
public:
    /// The most symbols that one call of `at` serves.
    static constexpr size_t piece = 512;

    SymbolChannel(const char* name, const core::Samples& per_carrier) : d_period(per_carrier.size())
    {
        core::require(d_period >= 1 && d_period <= 65536, name, " needs 1 to 65536 entries, not ",
                      d_period);
        for (const core::Complex h : per_carrier)
            core::require(std::isfinite(std::norm(h)), name, " must be finite, but holds ", h);
        for (size_t n = 0; n < d_period + piece; ++n)
            d_repeated.push_back(per_carrier[n % d_period]);
    }

    const core::Complex* at(uint64_t symbol) const { return &d_repeated[symbol % d_period]; }

private:
    size_t d_period;
    core::Samples d_repeated;
};

} // namespace gr::wnc
