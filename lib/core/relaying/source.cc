// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/relaying/source.h>

namespace gr::wnc::core {

Source::Source(Role role, const Format& format, bool prerotation)
    : d_role(role), d_format(format), d_later_format(format), d_prerotation(prerotation)
{
}

void Source::set_format(const Format& later, int64_t first_round)
{
    d_format = format();
    d_later_format = later;
    d_switch_round = first_round;
}

void Source::set_prerotation(bool on)
{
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

bool Source::can_fill_frame() const { return d_packets.queued() >= frame_room(format()); }

Frame Source::next_frame()
{
    const Butterfly& butterfly = d_butterfly.get(format());
    const size_t size = format().frame_bytes();
    const auto round = static_cast<uint16_t>(d_round);
    Header header{ sender_of(d_role), round, format(), d_feedback.correction };
    if (probing())
        header.probes = 1U << index(d_role);
    else if (d_data_rounds++ == 0)
        d_first_data_round = d_round;
    const Bytes data = probing() ? Bytes(size) : d_packets.pop(size);
    ++d_round;
    return { header, d_feedback.precoding(d_role, round),
             butterfly.source_symbols(d_role, butterfly.encode(d_role, round, data.data())) };
}

Stats Source::stats() const
{
    return { { "rounds", d_round },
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
