// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/relaying/source.h>

namespace gr::wnc::core {

Source::Source(Role role, const Format& format, bool prerotation, bool await_order, SharedBook book)
    : d_role(role),
      d_schedule(format),
      d_sent_format(format),
      d_prerotation(prerotation && format.can_prerotate()),
      d_await_order(await_order),
      d_codec(std::move(book))
{
}

void Source::set_format(const Format& later, int64_t first_round)
{
    d_schedule.set_own(later, first_round, d_round);
}

void Source::take_order(const Order& order)
{
    if (!d_schedule.add(order, d_round))
        reject_order();
}

bool Source::awaits_order() const
{
    constexpr int64_t longest_wait = 500;
    const Order* order = d_schedule.order(d_round);
    return d_await_order && d_rounds_sent < longest_wait && (order == nullptr || !order->settled);
}

bool Source::probing() const
{
    return (d_prerotation && !d_feedback.locked) || awaits_order() || d_allowed == 0;
}

Format Source::format() const
{
    const Format& planned = d_schedule.at(d_round);
    return d_prerotation ? planned : planned.without_prerotation();
}

void Source::set_prerotation(bool on)
{
    on = on && format().can_prerotate();
    if (on != d_prerotation)
        d_feedback = Feedback();
    d_prerotation = on;
}

bool Source::offer(const uint8_t* packet, size_t size)
{
    if (size > max_packet_bytes) {
        ++d_dropped_oversize;
        return false;
    }
    const bool queued = d_packets.push(packet, size);
    ++(queued ? d_accepted : d_dropped_queue_full);
    return queued;
}

void Source::take_feedback(const uint8_t* bytes, size_t size)
{
    if (!d_prerotation)
        return;
    const auto feedback = parse_feedback(bytes, size);
    const int age = feedback ? rounds_between(feedback->round, static_cast<uint16_t>(d_round)) : 0;
    // It must be about a round that we have sent, and newer than what we hold.
    if (!feedback || age <= 0 || d_round - age <= d_feedback_round) {
        ++d_feedback_rejected;
        return;
    }
    d_feedback = *feedback;
    d_feedback_round = d_round - age;
    ++d_feedback_used;
}

bool Source::can_fill_frame() const { return d_packets.queued() >= frame_room(format(), d_role); }

Frame Source::next_frame()
{
    const Codec& codec = *d_codec.get(format());
    const size_t size = codec.format().frame_bytes(d_role);
    const auto round = static_cast<uint16_t>(d_round);
    Header header{ sender_of(d_role), round, codec.format(), d_feedback.correction };
    const bool probe = probing();
    if (probe)
        header.probes = 1U << index(d_role);
    else
        count_data_round();
    d_await_order = awaits_order();
    d_sent_format = codec.format();
    d_sent_by_order = d_schedule.order(d_round) != nullptr;
    d_sent = probe ? Bytes(size) : d_packets.pop(size);
    ++d_round;
    ++d_rounds_sent;
    return { header, d_feedback.precoding(d_role, round),
             codec.source_symbols(d_role, codec.encode(d_role, round, d_sent.data())) };
}

void Source::count_data_round()
{
    if (d_data_rounds++ == 0)
        d_first_data_round = d_rounds_sent;
    else if (format() != d_sent_format)
        ++d_mode_changes;
    --d_allowed;
    for (const Role flow : { Role::a, Role::b })
        d_room_sent[index(flow)] += static_cast<int64_t>(frame_room(format(), flow));
    d_bits += static_cast<int64_t>(format().information_bits(d_role));
}

Stats Source::stats() const
{
    return { { "rounds", d_rounds_sent },
             { "nb", int64_t{ d_sent_format.mode.nb() } },
             { "ns", int64_t{ d_sent_format.mode.ns() } },
             { "rate_b", double(d_sent_format.rate_b) / Format::rate_steps },
             { "rate_s", double(d_sent_format.rate_s) / Format::rate_steps },
             { "by_order", d_sent_by_order },
             { "mode_changes", d_mode_changes },
             { "orders_rejected", d_orders_rejected },
             { "bits", d_bits },
             { "room_bytes", room_sent(d_role) },
             { "data_rounds", d_data_rounds },
             { "first_data_round", d_first_data_round },
             { "probing", probing() },
             { "packets", d_accepted },
             { "queued_bytes", static_cast<int64_t>(d_packets.queued()) },
             { "dropped_oversize", d_dropped_oversize },
             { "dropped_queue_full", d_dropped_queue_full },
             { "feedback_used", d_feedback_used },
             { "feedback_rejected", d_feedback_rejected } };
}

} // namespace gr::wnc::core
