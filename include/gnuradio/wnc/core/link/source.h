// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/feedback/mode_schedule.h>
#include <gnuradio/wnc/core/feedback/prerotator.h>
#include <gnuradio/wnc/core/feedback/steerer.h>
#include <gnuradio/wnc/core/link/resender.h>
#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc::core {

/// A source: packets and feedback in, one frame out per round.
class Source
{
public:
    /// With `await_order`, data waits a while for a mode controller to settle.
    Source(Role role, const Format& format, bool prerotation, bool await_order, SharedBook book);

    /// The bytes of packets that a frame carries.
    static size_t frame_room(const Plan& plan, Role role)
    {
        return std::max(plan.frame_bytes(role), frame_overhead) - frame_overhead;
    }

    /// Throws if its own format's frames are too small. Call before the first round.
    void make_reliable();
    /// See Resender. Call before the first round.
    void name_stream(uint32_t stream);
    bool is_reliable() const { return d_reliable; }
    const Resender& resender() const { return d_resender; }
    /// A record of its own flow's receiver.
    void take_acknowledgement(const Bytes& record);
    /// A record of its own node's receiver. Only reliable frames have room for it, so they begin.
    void carry_acknowledgement(const Bytes& record);
    /// Every packet has gone, and if it retransmits, has arrived.
    bool is_done() const { return queued() == 0 && d_resender.is_settled(); }

    /// From `first_round` on, or from the next round if that has passed.
    void set_format(const Format& later, int64_t first_round);
    /// One for a round that has passed holds for what is left of it.
    void take_order(const Order& order);
    void reject_order() { ++d_orders_rejected; }
    void set_prerotation(bool on);

    /// False, and counted, if the packet is too long or the queue is full.
    bool offer(const uint8_t* packet, size_t size);
    /// Whether `offer` would find the queue too full.
    bool lacks_room(size_t size) const
    {
        return size <= max_packet_bytes && queued() + size + packet_overhead > max_queued_bytes;
    }
    void limit_queue(size_t bytes) { d_queue_limit = bytes; }
    bool is_at_limit() const { return queued() >= d_queue_limit; }
    size_t queued() const { return d_packets.queued(); }
    void take_feedback(const uint8_t* bytes, size_t size);
    /// For a source whose labels go to other blocks than `modulate`, which cannot move its bursts.
    void ignore_steering() { d_steerable = false; }

    /// Until the relay reports a lock, frames are probes and packets wait.
    bool probing() const;
    /// What it lacks of the others, if anything. It sends probes, or a safe mode, meanwhile.
    bool lacks_feedback() const
    {
        return d_prerotation && !d_prerotator.has_feedback() && !d_steerer.holds();
    }
    /// Why the relay has told it to wait, if it has.
    std::string steering_problem() const { return d_steerer.problem(); }
    bool lacks_orders() const { return d_await_order && !d_schedule.has_orders(); }
    bool can_fill_frame() const;
    Role role() const { return d_role; }
    int64_t round() const { return d_round; }
    int64_t data_rounds() const { return d_progress.data_rounds; }
    /// The bytes of packets that the data rounds have had room for, in any flow.
    int64_t room_sent(Role flow) const { return d_progress.room_sent[index(flow)]; }
    /// That of the next round.
    const Plan& plan() const;

    /// Sends only this many more data rounds, and then probes.
    void allow_data(int64_t rounds);
    /// A source with a radio of its own counts its rounds by that radio's time.
    void skip_to(int64_t round) { d_round = round; }
    /// In samples, where a radio's padding makes it longer than its format says.
    void set_period(int64_t period) { d_period = period; }
    int64_t rounds_sent() const { return d_rounds_sent; }
    /// The latest frame's bytes, which a node that receives too needs again.
    const Bytes& sent() const { return d_sent; }

    /// The next round's header and labels. `modulate` makes a frame of them.
    std::pair<Header, Bytes> next_labels();
    Frame modulate(const Header& header, const Bytes& labels);
    Stats stats() const;

private:
    struct Progress {
        int64_t allowed = INT64_MAX;
        int64_t data_rounds = 0;
        int64_t first_data_round = -1;
        std::array<int64_t, most_flows> room_sent{};
        int64_t rounds_left_out = 0;
        int64_t bits = 0;
    };

    /// The next round's, which steering may have made A's.
    int64_t round_number() const { return d_round + d_steerer.renumbering(); }
    void take_steering(const Steering& steering);
    void keep_first_data();
    void trust_link();
    OwnRound own_round() const;
    bool prerotates() const;
    bool awaits_order() const;
    void count_data_round();
    Bytes next_frame(size_t size);

    Role d_role;
    ModeSchedule d_schedule;
    Plan d_sent_plan;
    bool d_prerotation;
    bool d_await_order;
    CodecCache d_codec;
    Bytes d_sent;
    Packetizer d_packets;
    size_t d_queue_limit = SIZE_MAX;
    Resender d_resender{ 1 };
    bool d_reliable = false;
    Prerotator d_prerotator;
    Steerer d_steerer{ d_role };
    bool d_steerable;
    std::optional<Trim> d_trim;
    /// The latest plan, and the scheduled format and the prerotation that it was for.
    mutable Plan d_plan;
    mutable std::optional<std::pair<Format, bool>> d_planned_for;

    int64_t d_round = 0;
    int64_t d_rounds_sent = 0;
    int64_t d_period = 0;
    Progress d_progress;
    /// What it was before the first data, while that may have to go again.
    std::optional<Progress> d_before_data;
    bool d_trusts_link = false;
    int64_t d_mode_changes = 0;
    int64_t d_orders_rejected = 0;
    bool d_sent_by_order = false;
    bool d_sent_prerotated = false;
    int64_t d_accepted = 0;
    int64_t d_dropped_oversize = 0;
    int64_t d_dropped_queue_full = 0;
};

} // namespace gr::wnc::core
