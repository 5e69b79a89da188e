// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_tags.h"
#include "blocks/ports.h"
#include "blocks/reporter.h"

namespace gr::wnc {

/// A block that takes whole bursts from an ofdm_receiver.
class BurstReader : public Reporter
{
protected:
    /// Called with the lock held.
    virtual void on_burst(core::Burst burst) = 0;
    /// The same as a burst begins, so also for one that the next will cut short.
    virtual void on_arrival(const core::Arrival& /*arrival*/) {}

    /// Call with the lock held. Consumes `count` items of input 0.
    void read_bursts(const void* input, int count)
    {
        const auto* rows = static_cast<const core::Row*>(input);
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + count);
        uint64_t done = 0;
        for (const tag_t& tag : d_tags) {
            add_rows(rows + done, tag.offset - first - done);
            done = tag.offset - first;
            if (tag.key == burst_key())
                start_burst(tag.value);
            else if (tag.key == row_noise_key())
                d_burst.row_noise = read_row_noise(tag.value);
        }
        add_rows(rows + done, count - done);
        consume(0, count);
        report_at(d_time * core::symbol_size);
    }

    /// The items read so far. In `on_burst`, those up to the burst's end.
    int64_t symbol_time() const { return d_time; }

    core::Stats with_reader_stats(core::Stats stats) const
    {
        stats["broken_bursts"] = d_broken;
        return stats;
    }

private:
    void start_burst(const pmt::pmt_t& tag)
    {
        const auto arrival = read_arrival(tag);
        ++d_bursts_seen;
        d_broken += (d_missing > 0 ? 1 : 0) + (arrival ? 0 : 1);
        if (!arrival)
            warn_once("ignoring a burst whose tag is not an OFDM Receiver's");
        else
            on_arrival(*arrival);
        d_missing = arrival ? core::preamble_rows + arrival->symbols() : 0;
        d_burst = { arrival.value_or(core::Arrival()), {} };
        d_burst.rows.reserve(d_missing);
    }

    void add_rows(const core::Row* rows, size_t count)
    {
        const size_t taken = std::min(count, d_missing);
        const int64_t end = d_time + static_cast<int64_t>(count);
        if (taken < count && d_bursts_seen == 0 && !is_silent(rows + taken, count - taken))
            warn_once(
                "ignoring carriers without a burst tag; they must come from an OFDM Receiver, "
                "through blocks that pass tags on");
        d_burst.rows.insert(d_burst.rows.end(), rows, rows + taken);
        d_missing -= taken;
        d_time += static_cast<int64_t>(taken);
        if (taken > 0 && d_missing == 0)
            on_burst(std::move(d_burst));
        d_time = end;
    }

    std::vector<tag_t> d_tags;
    core::Burst d_burst;
    size_t d_missing = 0;
    int64_t d_time = 0;
    int64_t d_broken = 0;
    int64_t d_bursts_seen = 0;
};

} // namespace gr::wnc
