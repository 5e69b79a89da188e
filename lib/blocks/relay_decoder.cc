// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/relay.h>
#include <gnuradio/wnc/node_blocks.h>

#include "blocks/burst_reader.h"
#include "blocks/decoders.h"
#include "blocks/dictionary.h"
#include "blocks/outbox.h"
#include "blocks/ports.h"

namespace gr::wnc {
namespace {

class RelayBlock final : public relay_decoder, public BurstReader
{
public:
    RelayBlock(double balance_db, const core::SharedBook& book)
        : block("relay_decoder", streams(1, received_row_size), streams(1, payload_row_size)),
          d_relay(balance_db, book)
    {
        set_min_output_buffer(0, buffer_rows);
        message_port_register_in(d_request_port);
        set_msg_handler(d_request_port, [this](const pmt::pmt_t& message) {
            const std::scoped_lock lock(d_mutex);
            take_request(message);
        });
        message_port_register_out(d_feedback_port);
        message_port_register_out(d_report_port);
        message_port_register_out(d_collision_port);
    }

    void set_balance_db(double balance_db) override
    {
        const std::scoped_lock lock(d_mutex);
        d_relay.set_balance_db(balance_db);
    }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        needed[0] = d_outbox.empty() ? 1 : 0;
    }

    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        // One that is due with these samples may have come since the handlers last ran.
        while (const pmt::pmt_t message = delete_head_nowait(d_request_port))
            take_request(message);
        return ending_on_error([&] {
            if (d_outbox.empty()) {
                d_input_end = symbol_time() + waiting[0];
                read_bursts(inputs[0], waiting[0]);
                notice_silence();
                d_outbox.pad_to(d_input_end);
            }
            return d_outbox.flush(*this, outputs[0], room);
        });
    }

private:
    void on_burst(core::Burst burst) override
    {
        notice_silence();
        d_silent_since = symbol_time();
        const core::Relay::Reply reply = d_relay.receive(burst);
        const int64_t start = burst.arrival.start;
        // Feedback goes first: a feedback_channel counts on having it once the slot is over.
        send_feedback(reply, start, symbol_time());
        d_report_bytes += static_cast<int64_t>(reply.report ? reply.report->size() : 0);
        if (reply.report && has_listener(d_report_port))
            message_port_pub(d_report_port,
                             make_report(core::Observer::relay, start, *reply.report));
        explain(reply.refusal);
        if (!reply.broadcast)
            return;
        const int64_t heard_at = std::min(core::nearest_symbol(start), d_input_end);
        d_outbox.pad_to(heard_at + core::slot_symbols(reply.broadcast->header.format.symbols));
        d_outbox.append(*reply.broadcast);
        if (d_snapshots.due(start) && has_listener(d_collision_port))
            message_port_pub(d_collision_port, make_pdu(d_relay.constellation()));
    }

    /// Emulated air sends all of the feedback this way, and says how late each request is.
    void take_request(const pmt::pmt_t& message)
    {
        const Entries entries(read_pdu(message).value_or(BytePdu{}).metadata);
        if (const auto round = entries.count(repair_key(), UINT16_MAX))
            d_relay.request_repair(
                *round, static_cast<int>(entries.count(d_delay_key, INT16_MAX).value_or(0)));
    }

    /// Sources that collide on different carriers may leave nothing that can be read.
    void notice_silence()
    {
        constexpr int64_t interval = core::SteeringLoop::silence_symbols;
        while (d_silent_since + interval < symbol_time()) {
            d_silent_since += interval;
            const int64_t now = d_silent_since * core::symbol_size;
            send_feedback(d_relay.hear_nothing(now), now, d_silent_since + 1);
        }
    }

    /// It is about the sample `time`, and is known once so many `items` have been read.
    void send_feedback(const core::Relay::Reply& reply, int64_t time, int64_t items)
    {
        core::Bytes records = reply.steering ? core::pack_steering(*reply.steering) : core::Bytes();
        d_steering_bytes += static_cast<int64_t>(records.size());
        if (reply.feedback) {
            const core::Bytes record = core::pack_feedback(*reply.feedback);
            d_feedback_bytes += static_cast<int64_t>(record.size());
            records.insert(records.end(), record.begin(), record.end());
        }
        if (records.empty())
            return;
        const pmt::pmt_t pdu = make_pdu(d_time_key, time, records);
        pmt::pmt_t metadata = pmt::car(pdu);
        put(metadata, d_known_key, items * core::symbol_size);
        message_port_pub(d_feedback_port, pmt::cons(metadata, pmt::cdr(pdu)));
    }

    void explain(core::Relay::Refusal refusal)
    {
        using Refusal = core::Relay::Refusal;
        if (refusal == Refusal::foreign) {
            warn_once(foreign_warning);
            return;
        }
        if (!d_refusing.lasts(refusal != Refusal::none))
            return;
        if (refusal == Refusal::unsteered)
            warn_once("forwarding nothing, because " + d_relay.steering_problem());
        else
            warn_once(refusal == Refusal::lone
                          ? "forwarding nothing, because only one source is heard; is the other "
                            "connected, with the other role?"
                          : "forwarding nothing, because the sources differ in round or mode");
    }

    core::Stats collect_stats() const override
    {
        core::Stats stats = with_reader_stats(d_relay.stats());
        stats["feedback_bytes"] = d_feedback_bytes;
        stats["steering_bytes"] = d_steering_bytes;
        stats["report_bytes"] = d_report_bytes;
        return stats;
    }

    const pmt::pmt_t d_feedback_port = pmt::mp("feedback");
    const pmt::pmt_t d_report_port = pmt::mp("report");
    const pmt::pmt_t d_collision_port = pmt::mp("collision");
    const pmt::pmt_t d_request_port = pmt::mp("requests");
    const pmt::pmt_t d_delay_key = pmt::mp("delay");
    const pmt::pmt_t d_time_key = pmt::mp("time");
    const pmt::pmt_t d_known_key = pmt::mp("known");
    core::Relay d_relay;
    Outbox d_outbox{ core::data_carriers };
    Snapshots d_snapshots;
    int64_t d_input_end = 0;
    int64_t d_silent_since = 0;
    /// Sources on different radios start some rounds apart, which is no fault.
    Lasting d_refusing{ 200 };
    int64_t d_feedback_bytes = 0;
    int64_t d_steering_bytes = 0;
    int64_t d_report_bytes = 0;
};

} // namespace

std::shared_ptr<relay_decoder> relay_decoder::make(double balance_db, const core::SharedBook& book)
{
    return gnuradio::make_block_sptr<RelayBlock>(balance_db, book);
}

} // namespace gr::wnc
