// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/burst.h>

#include <deque>

namespace gr::wnc::core {

/// The sources' bursts, kept until the broadcasts of their rounds come.
class Overheard
{
public:
    explicit Overheard(int memory) : d_memory(in_range("memory", memory, 1, 4096)) {}

    size_t memory() const { return d_memory; }

    void keep(Burst burst)
    {
        if (d_bursts.size() == d_memory)
            forget(1);
        d_latest_round = burst.arrival.header().round;
        d_bursts.push_back(std::move(burst));
    }

    /// The burst of this broadcast's round. Older ones are dropped, as their broadcasts never came.
    std::optional<Burst> take(const Header& broadcast)
    {
        const auto match =
            std::find_if(d_bursts.rbegin(), d_bursts.rend(), [&](const Burst& burst) {
                const Header header = burst.arrival.header();
                return header.round == broadcast.round &&
                       (burst.arrival.presumed || header.format == broadcast.format) &&
                       burst.arrival.symbols() == broadcast.format.symbols;
            });
        if (match == d_bursts.rend())
            return std::nullopt;
        forget(d_bursts.rend() - match - 1);
        return take_first();
    }

    /*!
     * For a destination that can do without broadcasts: the oldest burst, if the arrival of `next`
     * shows that its own will not come.
     *
     * On a radio, broadcasts come many rounds after their bursts. It waits as long as the slowest
     * one has taken.
     */
    std::optional<Burst> take_overdue(const Header& next)
    {
        const bool is_broadcast = next.sender == Sender::relay;
        if (const int lag = rounds_between(next.round, d_latest_round);
            is_broadcast && !next.repeat && lag < static_cast<int>(d_memory) - 1)
            d_longest_lag = std::max(d_longest_lag, lag);
        if (d_bursts.empty() || next.repeat)
            return std::nullopt;
        const uint16_t round = d_bursts.front().arrival.header().round;
        const int waited = rounds_between(round, next.round);
        // Sources that start again count from 0.
        if (is_broadcast ? waited <= 0 : waited >= 0 && waited <= d_longest_lag)
            return std::nullopt;
        d_missed_broadcasts += is_missed(d_bursts.front()) ? 1 : 0;
        d_given_up = round;
        return take_first();
    }

    /// Whether this broadcast has come after all.
    bool was_given_up(uint16_t round) const
    {
        const int since = d_given_up ? rounds_between(round, *d_given_up) : -1;
        return since >= 0 && since < static_cast<int>(d_memory);
    }

    int64_t missed_broadcasts() const { return d_missed_broadcasts; }

private:
    static bool is_missed(const Burst& burst)
    {
        return !burst.arrival.presumed && burst.arrival.header().probes == 0;
    }

    Burst take_first()
    {
        Burst first = std::move(d_bursts.front());
        d_bursts.pop_front();
        return first;
    }

    void forget(size_t count)
    {
        for (; count > 0; --count)
            d_missed_broadcasts += is_missed(take_first()) ? 1 : 0;
    }

    size_t d_memory;
    std::deque<Burst> d_bursts;
    int64_t d_missed_broadcasts = 0;
    uint16_t d_latest_round = 0;
    int d_longest_lag = 0;
    std::optional<uint16_t> d_given_up;
};

} // namespace gr::wnc::core
