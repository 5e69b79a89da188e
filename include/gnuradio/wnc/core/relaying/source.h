// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/relaying/butterfly.h>
#include <gnuradio/wnc/core/relaying/feedback.h>
#include <gnuradio/wnc/core/relaying/packets.h>

namespace gr::wnc::core {

/// A source: packets and feedback in, one frame out per round.
class Source
{
public:
    Source(Role role, const Format& format, bool prerotation);

    /// The bytes of packets that a frame carries.
    static size_t frame_room(const Format& format) { return format.frame_bytes() - frame_overhead; }

    /// From `first_round` on, or from the next round if that has passed.
    void set_format(const Format& later, int64_t first_round);
    void set_prerotation(bool on);

    /// False, and counted, if the packet is too long or the queue is full.
    bool offer(const uint8_t* packet, size_t size);
    void take_feedback(const uint8_t* bytes, size_t size);

    /// Until the relay reports a lock, frames are probes and packets wait.
    bool probing() const { return d_prerotation && !d_feedback.locked; }
    bool can_fill_frame() const;
    int64_t round() const { return d_round; }
    int64_t data_rounds() const { return d_data_rounds; }
    /// That of the next round.
    const Format& format() const { return d_round >= d_switch_round ? d_later_format : d_format; }

    Frame next_frame();
    Stats stats() const;

private:
    Role d_role;
    Format d_format;
    Format d_later_format;
    int64_t d_switch_round = 0;
    bool d_prerotation;
    ButterflyCache d_butterfly;
    Packetizer d_packets;
    Feedback d_feedback;
    int64_t d_feedback_round = -1;

    int64_t d_round = 0;
    int64_t d_data_rounds = 0;
    int64_t d_first_data_round = -1;
    int64_t d_accepted = 0;
    int64_t d_dropped_oversize = 0;
    int64_t d_dropped_queue_full = 0;
    int64_t d_feedback_used = 0;
    int64_t d_feedback_rejected = 0;
};

} // namespace gr::wnc::core
