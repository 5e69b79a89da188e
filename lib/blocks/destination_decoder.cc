// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/destination.h>
#include <gnuradio/wnc/core/link/slot_watch.h>
#include <gnuradio/wnc/node_blocks.h>

#include "blocks/burst_reader.h"
#include "blocks/decoders.h"
#include "blocks/ports.h"
#include "blocks/surroundings.h"

#include <utility>

namespace gr::wnc {
namespace {

/// In broadcasts. Each tells of 64 rounds, so losing most of them only delays the sender.
constexpr int acknowledgement_interval = 2;

class DestinationBlock final : public destination_decoder, public BurstReader
{
public:
    DestinationBlock(core::Role role, int memory, const core::SharedBook& book)
        : block("destination_decoder", streams(1, received_row_size), streams(0, 0)),
          d_destination(role, memory, book)
    {
        message_port_register_in(d_sent_port);
        set_msg_handler(d_sent_port, [this](const pmt::pmt_t& message) {
            const std::scoped_lock lock(d_mutex);
            take_sent(message);
        });
        for (const pmt::pmt_t& port : { d_packet_port, d_report_port, d_broadcast_port,
                                        d_overheard_port, d_guess_port, d_own_source_port })
            message_port_register_out(port);
    }

    void forecast(int /*room*/, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int /*room*/, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        const std::scoped_lock lock(d_mutex);
        // A frame that these samples answer may have come since the handlers last ran.
        while (const pmt::pmt_t message = delete_head_nowait(d_sent_port))
            take_sent(message);
        return ending_on_error([&] {
            read_bursts(inputs[0], waiting[0]);
            tell_progress();
            return packets_are_refused() ? int{ WORK_DONE } : 0;
        });
    }

private:
    void on_burst(core::Burst burst) override
    {
        const int64_t start = burst.arrival.start;
        const core::Header header = burst.arrival.header();
        const bool is_broadcast = d_destination.is_broadcast(header);
        const bool with_guess = has_listener(d_guess_port);
        while (const auto overdue = d_destination.settle_overdue(header, with_guess))
            pass_on(*overdue, start);
        pass_on(d_destination.receive(std::move(burst), with_guess), start);
        if (is_broadcast || d_broadcasts == 0)
            watch_role();
        d_broadcasts += is_broadcast ? 1 : 0;
        if (is_broadcast && d_snapshots.due(start)) {
            show(d_broadcast_port, d_destination.broadcast_constellation());
            show(d_overheard_port, d_destination.overheard_constellation());
        }
    }

    void pass_on(const core::Destination::Reply& reply, int64_t time)
    {
        if (!reply.guess.empty())
            message_port_pub(d_guess_port, make_pdu(d_round_key, reply.round, reply.guess));
        if (reply.foreign)
            warn_once(foreign_warning);
        if (d_unknown_frames.lasts(reply.lacks_frames))
            warn_once("the other flows' frames are not known here, so nothing can be decoded; the "
                      "sender's port for this sink must lead to its sent");
        if (reply.report) {
            d_report_bytes += static_cast<int64_t>(reply.report->size());
            message_port_pub(d_report_port,
                             make_report(d_destination.observer(), time, *reply.report));
        }
        for (const core::Packet& packet : reply.content.packets)
            message_port_pub(d_packet_port, make_pdu(d_sequence_key, packet.sequence, packet.data));
        acknowledge(reply, time);
        if (reply.wants_repair)
            message_port_pub(d_report_port,
                             with_entry(make_acknowledgement(d_destination.flow(), time, {}),
                                        repair_key(), reply.round));
    }

    /// A terminal's go over the air, so its own source gets them, and the other terminal's too.
    void acknowledge(const core::Destination::Reply& reply, int64_t time)
    {
        const auto publish = [&](const pmt::pmt_t& port, core::Role flow,
                                 const core::Acknowledgement& told) {
            const core::Bytes record = told.pack(flow);
            message_port_pub(port, with_entry(make_acknowledgement(flow, time, record), d_own_key,
                                              port == d_own_source_port ? 1 : 0));
            return static_cast<int64_t>(record.size());
        };
        const core::Role flow = d_destination.flow();
        if (has_listener(d_own_source_port)) {
            if (reply.content.acknowledgement)
                publish(d_own_source_port, core::other(flow), *reply.content.acknowledgement);
            if (reply.acknowledgement)
                publish(d_own_source_port, flow, *reply.acknowledgement);
        } else if (reply.acknowledgement && ++d_unacknowledged >= acknowledgement_interval) {
            d_unacknowledged = 0;
            d_acknowledgement_bytes += publish(d_report_port, flow, *reply.acknowledgement);
        }
    }

    void watch_role()
    {
        if (!d_wrong_role.lasts(d_destination.overhears_own_source()))
            return;
        const bool of_a = d_destination.flow() == core::Role::a;
        warn_once(of_a ? "this is A's destination, which must overhear B, but it hears only A; "
                         "give it role B, or the other destination's samples"
                       : "this is B's destination, which must overhear A, but it hears only B; "
                         "give it role A, or the other destination's samples");
    }

    /// A broadcast that overlaps is mostly cut short.
    void on_arrival(const core::Arrival& arrival) override
    {
        const std::optional<int64_t> overlap = d_slots.overlap(arrival);
        if (!overlap)
            return;
        d_overlapping += *overlap > 0 ? 1 : 0;
        if (d_overlaps.lasts(*overlap > 0) && !std::exchange(d_has_named_overlap, true))
            d_logger->warn("the relay's broadcast overlaps the sources' slot by {} samples; the "
                           "blocks before and after the relay, such as filters, may delay it by "
                           "160 at most",
                           *overlap);
    }

    /// Walking the flowgraph at every call would cost too much.
    bool packets_are_refused()
    {
        if (Clock::now() < d_next_look)
            return false;
        d_next_look = Clock::now() + std::chrono::milliseconds(50);
        return has_ended_listener(*this, d_packet_port);
    }

    void take_sent(const pmt::pmt_t& message)
    {
        const auto pdu = read_pdu(message);
        const auto round = pdu ? read_count(pdu->metadata, d_round_key) : std::nullopt;
        if (!pdu || !round)
            return;
        const size_t flow = read_count(pdu->metadata, flow_key())
                                .value_or(core::index(core::other(d_destination.flow())));
        if (flow < core::most_flows)
            d_destination.remember_sent(core::all_roles[flow], *round,
                                        core::Bytes(pdu->data, pdu->data + pdu->size));
    }

    /// A feedback_channel that awaits reports needs to know that none is coming, too.
    void tell_progress()
    {
        constexpr int64_t least_step = 10;
        if (symbol_time() < d_told_time + least_step || !has_listener(d_report_port))
            return;
        d_told_time = symbol_time();
        message_port_pub(d_report_port, make_report(d_destination.observer(),
                                                    d_told_time * core::symbol_size, {}));
    }

    void show(const pmt::pmt_t& port, const core::Samples& symbols)
    {
        if (!symbols.empty())
            message_port_pub(port, make_pdu(symbols));
    }

    core::Stats collect_stats() const override
    {
        core::Stats stats = with_reader_stats(d_destination.stats());
        stats["report_bytes"] = d_report_bytes;
        stats["acknowledgement_bytes"] = d_acknowledgement_bytes;
        stats["overlapping_broadcasts"] = d_overlapping;
        return stats;
    }

    const pmt::pmt_t d_packet_port = pmt::mp("out");
    const pmt::pmt_t d_report_port = pmt::mp("report");
    const pmt::pmt_t d_broadcast_port = pmt::mp("broadcast");
    const pmt::pmt_t d_overheard_port = pmt::mp("overheard");
    const pmt::pmt_t d_sent_port = pmt::mp("sent");
    const pmt::pmt_t d_guess_port = pmt::mp("_guess");
    const pmt::pmt_t d_own_source_port = pmt::mp("_own_source");
    const pmt::pmt_t d_own_key = pmt::mp("own_node");
    const pmt::pmt_t d_round_key = pmt::mp("round");
    const pmt::pmt_t d_sequence_key = pmt::mp("sequence");
    core::Destination d_destination;
    core::SlotWatch d_slots;
    Lasting d_overlaps{ 16 };
    Lasting d_wrong_role{ 32 };
    Lasting d_unknown_frames{ 32 };
    bool d_has_named_overlap = false;
    int64_t d_overlapping = 0;
    int64_t d_broadcasts = 0;
    Clock::time_point d_next_look;
    int64_t d_told_time = 0;
    int64_t d_report_bytes = 0;
    int d_unacknowledged = 0;
    int64_t d_acknowledgement_bytes = 0;
    Snapshots d_snapshots;
};

} // namespace

std::shared_ptr<destination_decoder> destination_decoder::make(const std::string& role, int memory,
                                                               const core::SharedBook& book,
                                                               int flows)
{
    const core::Role flow =
        core::parse_role(role, core::in_range("flows", flows, 2, core::most_flows));
    return gnuradio::make_block_sptr<DestinationBlock>(flow, memory, book);
}

} // namespace gr::wnc
