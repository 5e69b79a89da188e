// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

namespace gr::wnc::core {

/// Demaps one sender's labels that lie in a part of the payload, and says nothing of the rest.
class SpanDemapper final : public SymbolDemapper
{
public:
    SpanDemapper(const Samples& alphabet, size_t first, size_t count)
        : d_whole(alphabet), d_first(first), d_count(count)
    {
    }

    int bits() const override { return d_whole.bits(); }

    void decide(const Observation& seen, uint8_t* labels, KnownBits known) const override
    {
        d_whole.decide(span(seen), labels, known);
    }

    void llrs(const Observation& seen, LlrMethod method, float* out, KnownBits known) const override
    {
        d_whole.llrs(span(seen), method, out, known);
    }

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits known) const override
    {
        std::fill_n(error_a, seen.count, Complex());
        d_whole.channel_errors(span(seen), error_a + d_first, error_b, known);
        std::fill_n(error_b, seen.count, Complex());
    }

private:
    Observation span(const Observation& seen) const
    {
        return { seen.y + d_first, seen.h_a + d_first, nullptr, d_count, seen.noise };
    }

    Demapper d_whole;
    size_t d_first;
    size_t d_count;
};

} // namespace gr::wnc::core
