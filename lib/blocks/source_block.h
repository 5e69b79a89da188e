// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/source.h>
#include <gnuradio/wnc/node_blocks.h>

#include "blocks/acknowledgement_inbox.h"
#include "blocks/reporter.h"
#include "blocks/source_settings.h"
#include "blocks/supply.h"

#include <condition_variable>

namespace gr::wnc {

/// When a source's rounds start and end. See source_encoder.
struct Pacing {
    int64_t rounds;
    bool idle_fill;
    bool lockstep;
};

/// A core::Source with its message ports. What a round looks like on the stream is for a subclass.
class SourceBlock : virtual public packet_source, public Reporter
{
public:
    bool send(const std::string& packet) final;
    void finish() final { _post(d_packet_port, pmt::PMT_EOF); }
    void allow_data(int64_t rounds) final;
    void end_after(const std::vector<int64_t>& bytes) final;
    void end_when_delivered(bool awaited) final;
    void name_stream(uint32_t stream) final;
    void limit_queue(int64_t bytes) final;
    void set_idle_fill(bool idle_fill) final;
    void set_prerotation(bool prerotation) final;

    /// Runs on the sender's thread, which is the only place to hold a fast one back.
    void post(pmt::pmt_t port, pmt::pmt_t message) final;
    bool start() final;
    bool stop() final;

protected:
    SourceBlock(core::Source source, SourceSettings settings, Pacing pacing);

    /// Call with the lock held. Queues rounds until `room` items wait, as far as they may start.
    template <class Box>
    int produce_rounds(Box& outbox, void* output, int room)
    {
        return ending_on_error([&]() -> int {
            if (outbox.empty()) {
                if (d_ended)
                    return WORK_DONE;
                while (!d_ended && outbox.waiting() < room && round_may_start())
                    next_round();
                d_room_made.notify_all();
                if (outbox.empty() && !goes_on_waiting())
                    return WORK_DONE;
            }
            return outbox.flush(*this, output, room);
        });
    }

    /// Called with the lock held. The `last` round is followed by a silent one, which lets the
    /// final broadcast through before the streams end.
    virtual void queue_round(const core::Header& header, const core::Bytes& labels, bool last) = 0;

    /// Whether its node receives too, and so must go on sending for the other terminal's sake.
    virtual bool is_terminal() { return false; }

    core::Source d_source;
    const SourceSettings d_settings;

private:
    struct HeldFeedback {
        int64_t round;
        core::Bytes bytes;
        std::optional<int64_t> slot;       ///< The number that this round is to have.
        std::optional<int64_t> heard_time; ///< See AcknowledgementInbox.
    };

    /// Called with the lock held.
    void take_packet(const pmt::pmt_t& message);
    void hold_back(const pmt::pmt_t& message);
    bool goes_on_waiting();
    void explain_probes();
    void watch_delivery();
    void on_feedback(const pmt::pmt_t& message);
    bool take_order(const pmt::pmt_t& metadata);
    bool round_may_start();
    bool has_had_room() const;
    void next_round();
    core::Stats collect_stats() const final;

    const pmt::pmt_t d_packet_port = pmt::mp("in");
    const pmt::pmt_t d_system_port = pmt::mp("system");
    const pmt::pmt_t d_round_key = pmt::mp("round");
    const pmt::pmt_t d_slot_key = pmt::mp("slot");
    const pmt::pmt_t d_period_key = pmt::mp("period");
    const pmt::pmt_t d_heard_key = pmt::mp("heard");
    const pmt::pmt_t d_delay_key = pmt::mp("delay");
    const pmt::pmt_t d_wake_up = pmt::make_u8vector(0, 0);

    int64_t d_rounds;
    /// By flow. Empty if it does not end by them.
    std::vector<int64_t> d_room;
    bool d_idle_fill;
    bool d_lockstep;
    std::deque<HeldFeedback> d_held;
    AcknowledgementInbox d_acknowledgements;
    /// The other source may be this many rounds ahead, and must end on the same one.
    int64_t d_lead_rounds = 0;
    bool d_ends_when_delivered = false;
    bool d_is_awaited = true;
    Clock::time_point d_last_delivery_time;
    int64_t d_cleared_round = 0;
    int64_t d_probes_in_a_row = 0;
    bool d_ended = false;
    bool d_ended_with_supply = false;
    bool d_ran_to_its_end = false;
    /// After a run in which the other source went further, data waits for this round.
    std::optional<int64_t> d_rejoin_round;
    bool d_running = false;
    Supply d_supply;
    Supplies d_supplies;
    std::condition_variable d_room_made;
    Clock::time_point d_last_round_time;
    Clock::time_point d_next_look;
    /// Feedback may be 200 rounds late.
    Lasting d_no_feedback{ 256 };
    Lasting d_no_orders{ 256 };
    Lasting d_held_up{ 256 };
    int64_t d_dropped_malformed = 0;
};

} // namespace gr::wnc
