// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/reliable_frame.h>
#include <gnuradio/wnc/core/link/send_window.h>

namespace gr::wnc::core {

/*!
 * The sending end of selective retransmission: it makes frames of packets, and of what was lost.
 *
 * It has no timers. A frame is lost once the receiver has heard of its round or a later one, and
 * does not have it. A lost frame goes again unchanged while the frame size allows, so that soft
 * bits can be combined. Rounds with nothing else to carry repeat what is still on its way.
 */
class Resender
{
public:
    /// `stream` is from 1 to most_stream_name, and must differ from that of the last start.
    explicit Resender(uint32_t stream) : d_stream(stream) {}

    /// Call for every round, before any `next`, and for probes too.
    void start_round(uint16_t round, bool packets_wait);
    Bytes next(Packetizer& packets, size_t size);

    /// From this flow's receiver. It may say anything.
    void take(const Acknowledgement& acknowledgement);
    void reject() { ++d_rejected; }
    /// From this node's own receiver, for the terminal that it listens to.
    void carry(const Acknowledgement& acknowledgement) { d_carried = acknowledgement; }

    /// Everything that it has sent has arrived.
    bool is_settled() const { return d_window.first() == d_window.end(); }
    /// The rounds for which data has waited, less 100 for each sign that some has arrived.
    int64_t stalled_rounds() const { return d_stalled_rounds; }
    /// The same for any acknowledgement at all.
    int64_t unanswered_rounds() const { return d_unanswered_rounds; }

    Stats stats() const;

private:
    struct Sent {
        Bytes frame;
        std::vector<Range> ranges;
        bool brief = false;
        bool has_start = false;
        int64_t round = 0;
    };

    bool is_needed(const Sent& sent) const;
    bool can_repeat(const Sent& sent, size_t size) const;
    std::optional<Sent> next_lost(size_t size);
    std::optional<Sent> next_copy(size_t size);
    Bytes send(Sent sent);
    Sent compose(Packetizer& packets, size_t size);
    size_t add_control(ReliableFrame& frame, size_t size, bool has_spare_room);
    std::optional<Range> next_range(Packetizer& packets, size_t room);
    size_t sendable(const Packetizer& packets) const;
    bool has_scraps();
    double acknowledgement_urgency(size_t size) const;
    void judge_oldest(bool arrived);
    void doubt_from(int64_t offset);

    uint32_t d_stream;
    SendWindow d_window;
    /// In the order sent. The first `d_copied` have a later copy, which stands for them.
    std::deque<Sent> d_under_way;
    size_t d_copied = 0;
    std::deque<Sent> d_lost;
    /// Lost bytes that must go in frames of another shape.
    std::deque<Range> d_scraps;

    /// Rounds are counted on here, as the headers' numbers wrap and may jump.
    int64_t d_round = 0;
    int64_t d_answered_round = INT64_MIN;
    int64_t d_reached = 0;
    bool d_needs_start = true;
    bool d_needs_reset = false;
    int64_t d_bytes_since_start = 0;
    std::optional<Acknowledgement> d_carried;
    int64_t d_rounds_since_carried = 0;

    int64_t d_stalled_rounds = 0;
    int64_t d_unanswered_rounds = 0;
    int64_t d_frames_resent = 0;
    int64_t d_spare_copies = 0;
    int64_t d_taken = 0;
    int64_t d_rejected = 0;
    int64_t d_rewinds = 0;
};

} // namespace gr::wnc::core
