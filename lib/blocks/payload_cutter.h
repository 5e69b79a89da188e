// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/outbox.h"

#include <gnuradio/tags.h>

#include <deque>
#include <utility>

namespace gr::wnc {

/// On a frame_encoder's last frame.
inline const pmt::pmt_t& last_round_key()
{
    static const pmt::pmt_t key = pmt::mp("last_round");
    return key;
}

/// Adds a frame's labels as a PayloadCutter takes them.
inline void append_labels(BasicOutbox<uint8_t>& outbox, const core::Header& header,
                          const core::Bytes& labels, bool last)
{
    outbox.tag(burst_key(), to_pmt(core::Frame{ header, {}, {} }));
    if (last)
        outbox.tag(last_round_key(), pmt::PMT_T);
    outbox.append(labels.data(), labels.size());
}

/// Cuts a stream of labels or symbols into the payloads that its `burst` tags announce.
template <class Item>
class PayloadCutter
{
public:
    struct Payload {
        core::Arrival arrival;
        std::vector<Item> items;
        bool last = false;
    };

    /// Those that are whole, oldest first.
    std::deque<Payload> ready;

    /// `tags` are all on these items, of which the first has the index `first`. Where no tag
    /// announces a payload, `untagged()` may give a header for one.
    template <class Untagged>
    void cut(const Item* items, int count, uint64_t first, std::vector<tag_t>& tags,
             Untagged untagged)
    {
        std::stable_sort(tags.begin(), tags.end(),
                         [](const tag_t& x, const tag_t& y) { return x.offset < y.offset; });
        uint64_t done = 0;
        for (const tag_t& tag : tags) {
            add(items + done, tag.offset - first - done, untagged);
            done = tag.offset - first;
            if (tag.key == burst_key())
                announce(tag.value);
            d_open.last |= tag.key == last_round_key();
        }
        add(items + done, count - done, untagged);
    }

    void cut(const Item* items, int count, uint64_t first, std::vector<tag_t>& tags)
    {
        cut(items, count, first, tags, [] { return std::optional<core::Header>(); });
    }

    /// Items outside any payload, or in one that the next cut short.
    int64_t stray_items() const { return d_stray_items; }

private:
    static core::Arrival arrival_of(const core::Header& header)
    {
        core::Arrival arrival;
        arrival.headers[core::lane_of(header.sender)] = header;
        return arrival;
    }

    void announce(const pmt::pmt_t& tag)
    {
        std::optional<core::Arrival> arrival = read_arrival(tag);
        if (const auto frame = arrival ? std::nullopt : read_frame(tag))
            arrival = arrival_of(frame->header);
        // A block with two inputs passes on both their tags. The relay's says most.
        const bool has_relays = d_missing > 0 && d_open.items.empty() &&
                                d_open.arrival.header().sender == core::Sender::relay;
        if (arrival && !has_relays)
            open(*arrival);
    }

    void open(const core::Arrival& arrival)
    {
        d_stray_items += static_cast<int64_t>(d_open.items.size());
        d_open.items.clear();
        d_open.arrival = arrival;
        d_missing = core::payload_cells(arrival.symbols());
    }

    template <class Untagged>
    void add(const Item* items, size_t count, Untagged& untagged)
    {
        while (count > 0) {
            if (d_missing == 0) {
                const std::optional<core::Header> header = untagged();
                if (!header) {
                    d_stray_items += static_cast<int64_t>(count);
                    return;
                }
                open(arrival_of(*header));
            }
            const size_t taken = std::min(count, d_missing);
            d_open.items.insert(d_open.items.end(), items, items + taken);
            items += taken;
            count -= taken;
            d_missing -= taken;
            if (d_missing == 0)
                ready.push_back(std::exchange(d_open, {}));
        }
    }

    Payload d_open;
    size_t d_missing = 0;
    int64_t d_stray_items = 0;
};

} // namespace gr::wnc
