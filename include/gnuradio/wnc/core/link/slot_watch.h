// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc::core {

/// Tells from the bursts' starts whether the relay's reach into the sources' slot.
class SlotWatch
{
public:
    /// For a broadcast, the samples by which it overlaps a burst of the sources, or 0.
    std::optional<int64_t> overlap(const Arrival& arrival)
    {
        const Header header = arrival.header();
        if (header.sender != Sender::relay) {
            if (!arrival.presumed)
                follow(arrival.start, header);
            return std::nullopt;
        }
        if (d_period == 0)
            return std::nullopt;
        // Clocks drift, so the sources' latest burst soon says nothing of their slot.
        constexpr int64_t most_rounds = 32;
        const int64_t since = arrival.start - d_start;
        if (since > most_rounds * d_period)
            return std::nullopt;
        const int64_t into_round = since % d_period;
        const auto length = [](int symbols) { return (preamble_symbols + symbols) * symbol_size; };
        const int64_t samples = std::max(into_round + length(header.symbols()) - d_period,
                                         length(header.format.symbols) - into_round);
        return samples > prefix_size ? samples : 0;
    }

private:
    /// A radio's padding may lengthen a round, so the period is measured where it can be.
    void follow(int64_t start, const Header& header)
    {
        const int64_t nominal = int64_t{ round_symbols(header.format) } * symbol_size;
        const bool next = d_period > 0 && rounds_between(d_round, header.round) == 1;
        if (next && start - d_start > nominal && start - d_start < 2 * nominal)
            d_period = start - d_start;
        else if (d_period < nominal || d_period >= 2 * nominal || next)
            d_period = nominal;
        d_start = start;
        d_round = header.round;
    }

    int64_t d_start = 0;
    uint16_t d_round = 0;
    int64_t d_period = 0;
};

} // namespace gr::wnc::core
