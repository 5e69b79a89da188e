// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/reorderer.h>

namespace gr::wnc::core {

namespace {

/// An acknowledgement may be as of an earlier round.
constexpr int most_receipts = 2 * Acknowledgement::rounds_told;

} // namespace

void Reorderer::hear(uint16_t round)
{
    d_round = round;
    if (d_heard.size() == Acknowledgement::rounds_told)
        d_heard.pop_front();
    d_heard.push_back({ round, d_reached });
    const auto is_old = [&](const Receipt& receipt) {
        return static_cast<uint16_t>(round - receipt.round) >= most_receipts;
    };
    d_receipts.erase(std::remove_if(d_receipts.begin(), d_receipts.end(), is_old),
                     d_receipts.end());
}

std::vector<Packet> Reorderer::take(const ReliableFrame& frame, uint16_t round,
                                    Reassembler& packets)
{
    if (frame.start)
        start(*frame.start, packets);
    if (d_place.stream == 0)
        return {};
    int64_t end = d_reached;
    bool is_new = false;
    for (const auto& [sent, data] : frame.segments) {
        const int64_t offset =
            frame.brief ? unwrap_offset(sent, reached_in(round) - ReliableFrame::brief_span,
                                        ReliableFrame::brief_wrap)
                        : unwrap_offset(sent, d_reached - offset_wrap / 2);
        if (offset > d_reached + reliable_window)
            continue;
        is_new |= hold(offset, data);
        end = std::max(end, offset + static_cast<int64_t>(data.size()));
    }
    d_duplicates += is_new || frame.segments.empty() ? 0 : 1;
    if (d_receipts.size() == most_receipts)
        d_receipts.pop_front();
    d_receipts.push_back({ round, end });
    return pass_on(packets);
}

/// A brief offset is near that, and may be far behind by the time that the relay repeats it.
int64_t Reorderer::reached_in(uint16_t round) const
{
    const auto found = std::find_if(d_heard.rbegin(), d_heard.rend(),
                                    [&](const Heard& heard) { return heard.round == round; });
    return found == d_heard.rend() ? d_reached : found->reached;
}

void Reorderer::start(const StreamStart& start, Reassembler& packets)
{
    if (start.stream != d_place.stream || start.resets) {
        d_place.stream = start.stream;
        const bool is_back = start.stream == d_delivered.stream;
        forget_from(is_back ? d_delivered.boundary : start.offset, packets);
        if (!is_back)
            packets.join_late();
    }
    const int64_t offset = unwrap_offset(start.offset, d_reached - offset_wrap / 2);
    if (offset > d_reached) {
        // The sender has let go of what comes before, since it does not hear this listener.
        const auto skipped = std::min(offset - d_reached, static_cast<int64_t>(d_held.size()));
        d_held.erase(d_held.begin(), d_held.begin() + skipped);
        move_to(offset, packets);
    } else if (offset > d_place.boundary) {
        // The packet that it awaits had a wrong length.
        forget_from(offset, packets);
    }
}

void Reorderer::forget_from(int64_t boundary, Reassembler& packets)
{
    d_held.clear();
    d_receipts.clear();
    d_heard.clear();
    move_to(boundary, packets);
}

void Reorderer::move_to(int64_t boundary, Reassembler& packets)
{
    d_reached = d_place.boundary = boundary;
    packets.drop_partial();
}

/// False if it had all of these bytes.
bool Reorderer::hold(int64_t offset, const Bytes& data)
{
    const int64_t first = offset - d_reached;
    const int64_t end = first + static_cast<int64_t>(data.size());
    if (end > static_cast<int64_t>(d_held.size()))
        d_held.resize(end);
    bool is_new = false;
    for (int64_t n = std::max<int64_t>(first, 0); n < end; ++n) {
        is_new |= !d_held[n];
        d_held[n] = data[n - first];
    }
    return is_new;
}

std::vector<Packet> Reorderer::pass_on(Reassembler& packets)
{
    Bytes ready;
    for (; !d_held.empty(); d_held.pop_front()) {
        const std::optional<uint8_t> next = d_held.front();
        if (!next)
            break;
        ready.push_back(*next);
    }
    d_reached += static_cast<int64_t>(ready.size());
    std::vector<Packet> done;
    const bool passed = packets.append(ready, done);
    for (const Packet& packet : done) {
        d_place.boundary += static_cast<int64_t>(packet.data.size() + packet_overhead);
        d_delivered = d_place;
    }
    if (!passed) {
        // A wrong frame has passed its check. Going back makes the sender repeat from there.
        ++d_spoilt;
        forget_from(d_place.boundary, packets);
    }
    return done;
}

Acknowledgement Reorderer::acknowledgement(std::optional<uint16_t> as_of) const
{
    Acknowledgement told{ d_place.stream, static_cast<uint32_t>(d_reached % offset_wrap),
                          as_of.value_or(d_round) };
    for (const Receipt& receipt : d_receipts) {
        const uint16_t age = told.round - receipt.round;
        if (receipt.end > d_reached && age < Acknowledgement::rounds_told)
            told.arrived |= uint64_t{ 1 } << age;
    }
    return told;
}

Stats Reorderer::stats() const
{
    return { { "duplicate_frames", d_duplicates },
             { "packets_spoilt", d_spoilt },
             { "held_bytes", static_cast<int64_t>(d_held.size()) } };
}

} // namespace gr::wnc::core
