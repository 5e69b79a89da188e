// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/warnings.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <vector>

namespace gr::wnc {

/*!
 * How far a source's packets have come, for the other source to see.
 *
 * A relay needs both sources, so neither may end before the other's last packet has gone.
 */
struct Supply {
    /// A block has sent PDUs, so more may come until it says otherwise.
    std::atomic<bool> has_supplier = false;
    /// No more will come.
    std::atomic<bool> closed = false;
    /// The flowgraph is to end with it.
    std::atomic<bool> ends_run = false;
    /// It has nothing left to send, or to send again.
    std::atomic<bool> queue_empty = true;
    /// The run does not wait for it: its packets only fill frames, or its link is dead.
    std::atomic<bool> dispensable = false;
    /// It holds up the rounds, for want of packets.
    std::atomic<bool> starving = false;
    /// The rounds that were sent when its queue was last in use.
    std::atomic<int64_t> rounds_needed = 0;
    std::atomic<int64_t> next_round = 0;
    /// For Supplies::agree_to_end, which holds one of the sources' `agreeing` meanwhile.
    std::atomic<int64_t> rounds_begun = 0;
    std::atomic<int64_t> last_round = INT64_MAX;
    mutable std::mutex agreeing;
};

/// Those of the sources that share some air.
class Supplies
{
public:
    Supplies() = default;
    explicit Supplies(std::vector<const Supply*> all) : d_all(std::move(all)) {}

    size_t size() const { return d_all.size(); }

    bool any(std::atomic<bool> Supply::*flag) const
    {
        return std::any_of(d_all.begin(), d_all.end(),
                           [&](const Supply* each) { return (each->*flag).load(); });
    }

    int64_t furthest_round() const
    {
        int64_t furthest = 0;
        for (const Supply* each : d_all)
            furthest = std::max<int64_t>(furthest, each->next_round);
        return furthest;
    }

    bool any_has_packets() const
    {
        return std::any_of(d_all.begin(), d_all.end(), [](const Supply* each) {
            return !each->starving && !each->queue_empty;
        });
    }

    /// Whether the run is to end, and this source can expect no more packets.
    bool has_run_dry(const Supply& own) const
    {
        // A supplier's first PDU may come after the other's last.
        constexpr std::chrono::milliseconds head_start(500);
        return any(&Supply::ends_run) &&
               (own.closed || (!own.has_supplier && Clock::now() - d_start > head_start));
    }

    /// Whether a source that has sent so many rounds may end.
    bool all_sent(int64_t rounds) const
    {
        return std::all_of(d_all.begin(), d_all.end(), [&](const Supply* each) {
            return each->dispensable ||
                   (has_run_dry(*each) && each->queue_empty && each->rounds_needed <= rounds);
        });
    }

    /// Whether this round is the last. Once any source `wants` to end, all do on the first round
    /// that none has begun.
    bool agree_to_end(Supply& own, int64_t round, bool wants) const
    {
        if (d_all.empty())
            return wants;
        const std::scoped_lock lock((*std::min_element(d_all.begin(), d_all.end()))->agreeing);
        int64_t last = INT64_MAX;
        int64_t begun = round;
        for (const Supply* each : d_all) {
            last = std::min<int64_t>(last, each->last_round);
            begun = std::max<int64_t>(begun, each->rounds_begun);
        }
        own.last_round = wants ? std::min(last, begun) : last;
        own.rounds_begun = round + 1;
        return round >= own.last_round;
    }

private:
    std::vector<const Supply*> d_all;
    Clock::time_point d_start = Clock::now();
};

} // namespace gr::wnc
