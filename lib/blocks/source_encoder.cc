// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/butterfly_blocks.h>
#include <gnuradio/wnc/core/relaying/source.h>

#include "blocks/outbox.h"
#include "blocks/ports.h"
#include "blocks/reporter.h"

#include <set>

namespace gr::wnc {
namespace {

/// A source that is to send a set number of rounds gives up after this many probes in a row.
constexpr int64_t patience = 1000;
constexpr size_t max_held_feedback = 1024;

class SourceBlock final : public source_encoder, public Reporter
{
public:
    SourceBlock(core::Source source, bool gray, int64_t rounds, bool idle_fill, bool lockstep)
        : block("source_encoder", streams(0, 0), streams(1, payload_row_size)),
          d_source(std::move(source)),
          d_symbols(d_source.format().symbols),
          d_scheme(d_source.own_format().scheme),
          d_gray(gray),
          d_rounds(core::in_range("rounds", rounds, 0, 1e15)),
          d_wait_for_packets(!idle_fill),
          d_lockstep(lockstep)
    {
        message_port_register_out(d_sent_port);
        message_port_register_in(d_packet_port);
        set_msg_handler(d_packet_port, [this](const pmt::pmt_t& message) { on_packet(message); });
        message_port_register_in(pmt::mp("feedback"));
        set_msg_handler(pmt::mp("feedback"),
                        [this](const pmt::pmt_t& message) { on_feedback(message); });
        // GNU Radio would end this block when a supplier of PDUs ends, with packets still queued.
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t&) { on_packet(pmt::PMT_EOF); });
    }

    bool send(const std::string& packet) override
    {
        const std::scoped_lock lock(d_mutex);
        const bool was_waiting = !d_source.can_fill_frame();
        const bool queued =
            d_source.offer(reinterpret_cast<const uint8_t*>(packet.data()), packet.size());
        if (d_wait_for_packets && was_waiting && d_source.can_fill_frame())
            _post(d_packet_port, d_wake_up);
        return queued;
    }

    void finish() override { _post(d_packet_port, pmt::PMT_EOF); }

    void allow_data(int64_t rounds) override
    {
        const std::scoped_lock lock(d_mutex);
        d_source.allow_data(core::in_range("rounds", rounds, 0, 1e18));
    }

    void end_after(int64_t bytes_a, int64_t bytes_b) override
    {
        const std::scoped_lock lock(d_mutex);
        d_room = { core::in_range("bytes_a", bytes_a, 0, 1e18),
                   core::in_range("bytes_b", bytes_b, 0, 1e18) };
    }

    void set_mode(int nb, int ns, std::optional<double> rate_b, std::optional<double> rate_s,
                  const std::shared_ptr<source_encoder>& partner) override
    {
        const auto format = core::Format::checked(core::mode_of(d_scheme, nb, ns, d_gray),
                                                  d_symbols, rate_b, rate_s, d_scheme);
        auto* other = dynamic_cast<SourceBlock*>(partner.get());
        core::require(other == nullptr ||
                          (other->d_symbols == d_symbols && other->d_scheme == d_scheme),
                      "partners need the same scheme and number of symbols");
        if (other == nullptr || other == this) {
            const std::scoped_lock lock(d_mutex);
            d_source.set_format(format, d_source.round());
            return;
        }
        const std::scoped_lock lock(d_mutex, other->d_mutex);
        const int64_t first_round = std::max(d_source.round(), other->d_source.round());
        d_source.set_format(format, first_round);
        other->d_source.set_format(format, first_round);
    }

    void set_prerotation(bool prerotation) override
    {
        const std::scoped_lock lock(d_mutex);
        d_source.set_prerotation(prerotation);
    }

    int general_work(int room, gr_vector_int& /*waiting*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        if (d_outbox.empty()) {
            if (d_ended)
                return WORK_DONE;
            while (!d_ended && d_outbox.waiting() < room && round_may_start())
                queue_round();
        }
        return d_outbox.flush(*this, outputs[0], room);
    }

private:
    struct HeldFeedback {
        int64_t round;
        core::Bytes bytes;
        std::optional<int64_t> slot; ///< The number that this round is to have.
    };

    void on_packet(const pmt::pmt_t& message)
    {
        const std::scoped_lock lock(d_mutex);
        if (message == d_wake_up)
            return;
        if (pmt::is_eof_object(message)) {
            d_wait_for_packets = false;
        } else if (const auto pdu = read_pdu(message)) {
            if (!d_source.offer(pdu->data, pdu->size))
                warn_once(pdu->size > core::max_packet_bytes ? "it is longer than 1 MiB"
                                                             : "32 MiB are queued already");
        } else {
            ++d_dropped_malformed;
            warn_once("it is not a PDU of bytes");
        }
    }

    void warn_once(const std::string& reason)
    {
        if (d_warned.insert(reason).second)
            d_logger->warn("dropped a packet because {}; the statistics count any more", reason);
    }

    void on_feedback(const pmt::pmt_t& message)
    {
        const std::scoped_lock lock(d_mutex);
        const BytePdu pdu = read_pdu(message).value_or(BytePdu{ pmt::PMT_NIL, nullptr, 0 });
        const auto round = read_count(pdu.metadata, d_round_key);
        if (!round && take_order(pdu.metadata))
            return;
        if (round)
            d_cleared_round = std::max(d_cleared_round, *round);
        const auto slot = read_count(pdu.metadata, d_slot_key);
        if (round && pdu.size == 0 && !slot)
            return;
        if (round && d_lockstep && d_held.size() < max_held_feedback)
            d_held.push_back({ *round, core::Bytes(pdu.data, pdu.data + pdu.size), slot });
        else
            d_source.take_feedback(pdu.data, pdu.size);
    }

    /// False if it is something else.
    bool take_order(const pmt::pmt_t& metadata)
    {
        try {
            const auto order = read_order(metadata, d_source.own_format(), d_gray);
            if (order)
                d_source.take_order(*order);
            return order.has_value();
        } catch (const std::invalid_argument&) {
            d_source.reject_order();
            return true;
        }
    }

    bool round_may_start()
    {
        // Round 0 needs no leave: it is what starts the feedback channel's clock.
        if (d_lockstep && d_source.rounds_sent() > d_cleared_round)
            return false;
        for (; !d_held.empty() && d_held.front().round <= d_source.rounds_sent();
             d_held.pop_front()) {
            const HeldFeedback& held = d_held.front();
            if (held.slot)
                d_source.skip_to(*held.slot);
            if (!held.bytes.empty())
                d_source.take_feedback(held.bytes.data(), held.bytes.size());
        }
        return !d_wait_for_packets || d_source.probing() || d_source.can_fill_frame();
    }

    void queue_round()
    {
        d_probes_in_a_row = d_source.probing() ? d_probes_in_a_row + 1 : 0;
        const core::Frame frame = d_source.next_frame();
        if (frame.header.format.two_way())
            message_port_pub(d_sent_port,
                             make_pdu(d_round_key, frame.header.round, d_source.sent()));
        d_outbox.append(frame);
        const bool limited = d_rounds > 0 || d_room[0] < INT64_MAX;
        const bool had_room = d_source.room_sent(core::Role::a) >= d_room[0] &&
                              d_source.room_sent(core::Role::b) >= d_room[1];
        d_ended = (d_rounds > 0 && d_source.data_rounds() >= d_rounds) || had_room ||
                  (limited && d_probes_in_a_row >= patience);
        // A last silent round lets the final broadcast through before the streams end.
        d_outbox.pad_to((d_source.rounds_sent() + (d_ended ? 1 : 0)) *
                        core::round_symbols(d_symbols));
        report_at(d_outbox.end() * core::symbol_size);
    }

    core::Stats collect_stats() const override
    {
        core::Stats stats = d_source.stats();
        stats["dropped_malformed"] = d_dropped_malformed;
        return stats;
    }

    const pmt::pmt_t d_packet_port = pmt::mp("in");
    const pmt::pmt_t d_round_key = pmt::mp("round");
    const pmt::pmt_t d_slot_key = pmt::mp("slot");
    const pmt::pmt_t d_sent_port = pmt::mp("sent");
    const pmt::pmt_t d_wake_up = pmt::make_u8vector(0, 0);
    core::Source d_source;
    const int d_symbols;
    const core::Scheme d_scheme;
    const bool d_gray;
    Outbox d_outbox{ core::data_carriers };
    int64_t d_rounds;
    std::array<int64_t, 2> d_room{ INT64_MAX, INT64_MAX };
    bool d_wait_for_packets;
    bool d_lockstep;
    std::deque<HeldFeedback> d_held;
    int64_t d_cleared_round = 0;
    int64_t d_probes_in_a_row = 0;
    bool d_ended = false;
    int64_t d_dropped_malformed = 0;
    std::set<std::string> d_warned;
};

} // namespace

std::shared_ptr<source_encoder>
source_encoder::make(const std::string& role, int nb, int ns, std::optional<double> rate_b,
                     std::optional<double> rate_s, bool gray, int symbols, bool prerotation,
                     int64_t rounds, bool idle_fill, bool lockstep, const std::string& scheme,
                     bool await_order, const core::SharedBook& book)
{
    const core::Scheme kind = core::parse_scheme(scheme);
    const bool two_way = core::needs_book(kind);
    core::require(!two_way || book != nullptr, "a two-way scheme needs a book of maps");
    const core::Format format = two_way ? book->format(kind, symbols, rate_b)
                                        : core::Format::checked(core::mode_of(kind, nb, ns, gray),
                                                                symbols, rate_b, rate_s, kind);
    return gnuradio::make_block_sptr<SourceBlock>(
        core::Source(core::parse_role(role), format, prerotation, await_order, book), gray, rounds,
        idle_fill, lockstep);
}

} // namespace gr::wnc
