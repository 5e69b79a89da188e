// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/source_block.h"

#include "blocks/surroundings.h"

#include <gnuradio/block_detail.h>

#include <utility>

namespace gr::wnc {

namespace {

/// A source that is to send a set number of rounds gives up after this many probes in a row.
constexpr int64_t patience = 1000;
/// A source that is to end with its packets gives up after so many stalled rounds.
constexpr int64_t rounds_of_dead_link = 5000;
constexpr size_t max_held_feedback = 1024;

std::string dropped(const std::string& reason)
{
    return "dropped a packet because " + reason + "; the statistics count any more";
}

void (*waiting_room)(const std::function<void()>&) = [](const std::function<void()>& wait) {
    wait();
};

constexpr const char* feedback_advice =
    "connect the relay's feedback to the air's feedback_in, and its feedback_out to both sources";

} // namespace

void packet_source::set_waiting_room(void (*room)(const std::function<void()>&))
{
    waiting_room = room;
}

SourceBlock::SourceBlock(core::Source source, SourceSettings settings, Pacing pacing)
    : d_source(std::move(source)),
      d_settings(std::move(settings)),
      d_rounds(core::in_range("rounds", pacing.rounds, 0, 1e15)),
      d_idle_fill(pacing.idle_fill),
      d_lockstep(pacing.lockstep)
{
    message_port_register_in(d_packet_port);
    set_msg_handler(d_packet_port, [this](const pmt::pmt_t& message) {
        const std::scoped_lock lock(d_mutex);
        take_packet(message);
    });
    message_port_register_in(pmt::mp("feedback"));
    set_msg_handler(pmt::mp("feedback"),
                    [this](const pmt::pmt_t& message) { on_feedback(message); });
}

bool SourceBlock::start()
{
    Reporter::start();
    std::vector<const Supply*> supplies;
    for (block* each : joined_blocks(*this)) {
        if (const auto* source = dynamic_cast<const SourceBlock*>(each))
            supplies.push_back(&source->d_supply);
    }
    const std::scoped_lock lock(d_mutex);
    d_supplies = Supplies(std::move(supplies));
    d_last_round_time = Clock::now();
    d_running = true;
    if (std::exchange(d_ran_to_its_end, false) && d_rounds == 0) {
        d_supply.closed = d_supply.ends_run = false;
        d_supply.last_round = INT64_MAX;
        d_ended &= !std::exchange(d_ended_with_supply, false);
        d_rejoin_round = d_supplies.furthest_round();
        d_source.allow_data(d_source.round() < d_rejoin_round ? 0 : INT64_MAX);
    }
    return true;
}

bool SourceBlock::stop()
{
    {
        const std::scoped_lock lock(d_mutex);
        d_running = false;
        d_ran_to_its_end = detail()->done();
        d_room_made.notify_all();
    }
    return Reporter::stop();
}

void SourceBlock::post(pmt::pmt_t port, pmt::pmt_t message)
{
    if (port == d_packet_port) {
        waiting_room([&] { hold_back(message); });
    } else if (port == d_system_port) {
        // One of its senders has ended. GNU Radio would end this block too, with packets queued.
        d_supply.closed = true;
        d_supply.ends_run = d_rounds == 0;
        _post(d_packet_port, d_wake_up);
    } else {
        _post(port, message);
    }
}

void SourceBlock::hold_back(const pmt::pmt_t& message)
{
    std::unique_lock lock(d_mutex);
    d_supply.has_supplier = true;
    const size_t size = read_pdu(message).value_or(BytePdu{}).size;
    // The same sender may be the one for whose packets the other source waits.
    for (int starved = 0; d_running && d_source.lacks_room(size) && starved < 20;) {
        d_room_made.wait_for(lock, std::chrono::milliseconds(100));
        starved = d_supplies.any(&Supply::starving) ? starved + 1 : 0;
    }
    take_packet(message);
    if (!d_idle_fill)
        _post(d_packet_port, d_wake_up);
}

bool SourceBlock::send(const std::string& packet)
{
    const std::scoped_lock lock(d_mutex);
    const bool was_waiting = !d_source.can_fill_frame();
    const bool queued =
        d_source.offer(reinterpret_cast<const uint8_t*>(packet.data()), packet.size());
    d_supply.queue_empty = d_source.is_done();
    if (!d_idle_fill && was_waiting && d_source.can_fill_frame())
        _post(d_packet_port, d_wake_up);
    return queued;
}

void SourceBlock::allow_data(int64_t rounds)
{
    const std::scoped_lock lock(d_mutex);
    d_source.allow_data(core::in_range("rounds", rounds, 0, 1e18));
}

void SourceBlock::end_after(const std::vector<int64_t>& bytes)
{
    core::in_range("flows", bytes.size(), 1, core::most_flows);
    const std::scoped_lock lock(d_mutex);
    d_room = bytes;
}

void SourceBlock::end_when_delivered(bool awaited)
{
    const std::scoped_lock lock(d_mutex);
    d_ends_when_delivered = true;
    d_is_awaited = awaited;
    d_supply.dispensable = !awaited;
    d_supply.has_supplier = d_supply.ends_run = true;
}

void SourceBlock::name_stream(uint32_t stream)
{
    const std::scoped_lock lock(d_mutex);
    d_source.name_stream(stream);
}

void SourceBlock::limit_queue(int64_t bytes)
{
    const std::scoped_lock lock(d_mutex);
    d_source.limit_queue(core::in_range("queue_bytes", bytes, 1, 1 << 24));
}

void SourceBlock::set_idle_fill(bool idle_fill)
{
    const std::scoped_lock lock(d_mutex);
    if (std::exchange(d_idle_fill, idle_fill) != idle_fill)
        _post(d_packet_port, d_wake_up);
}

void SourceBlock::set_prerotation(bool prerotation)
{
    const std::scoped_lock lock(d_mutex);
    d_source.set_prerotation(prerotation);
}

void SourceBlock::take_packet(const pmt::pmt_t& message)
{
    if (message == d_wake_up)
        return;
    if (pmt::is_eof_object(message)) {
        d_supply.closed = true;
    } else if (const auto pdu = read_pdu(message)) {
        if (!d_source.offer(pdu->data, pdu->size) && !d_source.is_at_limit())
            warn_once(dropped(pdu->size > core::max_packet_bytes ? "it is longer than 1 MiB"
                                                                 : "32 MiB are queued already"));
    } else {
        ++d_dropped_malformed;
        warn_once(dropped("it is not a PDU of bytes"));
    }
    d_supply.queue_empty = d_source.is_done();
}

void SourceBlock::on_feedback(const pmt::pmt_t& message)
{
    const std::scoped_lock lock(d_mutex);
    const BytePdu pdu = read_pdu(message).value_or(BytePdu{ pmt::PMT_NIL, nullptr, 0 });
    const auto round = read_count(pdu.metadata, d_round_key);
    // Reports come this way too, where no mode controller takes them out.
    if (!round && (d_acknowledgements.take(pdu, d_source) || take_order(pdu.metadata) ||
                   read_count(pdu.metadata, observer_key())))
        return;
    if (round)
        d_cleared_round = std::max(d_cleared_round, *round);
    const auto slot = read_count(pdu.metadata, d_slot_key);
    if (const auto period = read_count(pdu.metadata, d_period_key); period && *period < INT32_MAX)
        d_source.set_period(*period);
    const auto heard_time = d_lockstep ? read_count(pdu.metadata, d_heard_key) : std::nullopt;
    if (heard_time) {
        d_acknowledgements.pace();
        d_lead_rounds = std::min(read_count(pdu.metadata, d_delay_key).value_or(0), patience);
    }
    if (round && pdu.size == 0 && !slot && !heard_time)
        return;
    if (round && d_lockstep && d_held.size() < max_held_feedback)
        d_held.push_back({ *round, core::Bytes(pdu.data, pdu.data + pdu.size), slot, heard_time });
    else if (pdu.size > 0 || !heard_time)
        d_source.take_feedback(pdu.data, pdu.size);
}

/// False if it is something else.
bool SourceBlock::take_order(const pmt::pmt_t& metadata)
{
    try {
        const auto order = read_order(metadata, d_settings);
        if (order)
            d_source.take_order(*order);
        return order.has_value();
    } catch (const std::exception&) {
        d_source.reject_order();
        return true;
    }
}

bool SourceBlock::round_may_start()
{
    // Round 0 needs no leave: it is what starts the feedback channel's clock.
    if (d_lockstep && d_source.rounds_sent() > d_cleared_round)
        return false;
    for (; !d_held.empty() && d_held.front().round <= d_source.rounds_sent(); d_held.pop_front()) {
        const HeldFeedback& held = d_held.front();
        if (held.slot)
            d_source.skip_to(*held.slot);
        if (held.heard_time)
            d_acknowledgements.release(*held.heard_time, d_source);
        if (!held.bytes.empty())
            d_source.take_feedback(held.bytes.data(), held.bytes.size());
    }
    d_supply.starving = !d_idle_fill && !d_supply.closed && !d_source.probing() &&
                        !d_source.can_fill_frame() && !d_supplies.has_run_dry(d_supply);
    return !d_supply.starving;
}

/// No round may start. False if none ever will, which GNU Radio sees only once the buffers are
/// full.
bool SourceBlock::goes_on_waiting()
{
    const Clock::time_point now = Clock::now();
    if (now < d_next_look)
        return true;
    d_next_look = now + std::chrono::milliseconds(100);
    // A missing wire stops the first rounds. Later, only a slow flowgraph does.
    constexpr int64_t first_rounds = 256;
    if (now - d_last_round_time > fault_time && d_source.rounds_sent() < first_rounds) {
        if (!d_supplies.any(&Supply::starving))
            warn_once(std::string("waiting in lockstep, but no round is let through; ") +
                      feedback_advice + ", and with await_reports each node's report to the air");
        else if (d_supply.starving && d_supplies.any_has_packets())
            warn_once("holding up the other source, because idle_fill is off and this one has too "
                      "few packets to fill a frame");
    }
    return !has_ended_downstream(*this);
}

void SourceBlock::explain_probes()
{
    if (d_no_feedback.lasts(d_source.lacks_feedback()))
        warn_once(std::string("sending only probes, because no feedback has come; the relay must "
                              "hear both sources, and in a loopback ") +
                  feedback_advice);
    if (const std::string problem = d_source.steering_problem(); d_held_up.lasts(!problem.empty()))
        warn_once("sending only probes, because " + problem);
    if (d_no_orders.lasts(d_source.lacks_orders()))
        warn_once("no order has come from a Mode Controller; it must get each node's report, and "
                  "its output must go to the sources' feedback");
}

void SourceBlock::watch_delivery()
{
    const int64_t stalled = d_source.resender().stalled_rounds();
    if (stalled <= 1)
        d_last_delivery_time = d_last_round_time;
    if (stalled == patience && !d_source.probing())
        warn_once(
            d_source.resender().unanswered_rounds() >= patience
                ? "no acknowledgement comes, so the data waits; the link is dead, or the "
                  "destination's report does not lead to this source's feedback"
                : "the destination answers, but hardly a frame reaches it, so the data waits; the "
                  "SNR is too low for this mode");
    // On a radio, a node may take a while to come back.
    const bool is_dead = stalled >= rounds_of_dead_link &&
                         (d_acknowledgements.is_paced() ||
                          d_last_round_time - d_last_delivery_time > std::chrono::minutes(1));
    d_supply.dispensable = is_dead || !d_is_awaited;
}

bool SourceBlock::has_had_room() const
{
    // A flow that is left out for so long may never get its room.
    const auto is_served = [&](int64_t bytes, core::Role flow) {
        return d_source.room_sent(flow) >= bytes ||
               (d_source.room_sent(flow) == 0 && d_source.data_rounds() >= patience);
    };
    return !d_room.empty() &&
           std::equal(d_room.begin(), d_room.end(), core::all_roles.begin(), is_served);
}

void SourceBlock::next_round()
{
    d_probes_in_a_row = d_source.probing() ? d_probes_in_a_row + 1 : 0;
    explain_probes();
    d_last_round_time = Clock::now();
    watch_delivery();
    // A terminal cannot see the other one if that runs elsewhere.
    d_ended_with_supply = d_supplies.any(&Supply::ends_run) &&
                          (d_supplies.size() > 1 || d_ends_when_delivered || !is_terminal()) &&
                          d_supplies.all_sent(d_source.rounds_sent());
    // On a radio, receipts come at any time, and the other source may have begun a round more.
    if (d_ends_when_delivered && !d_acknowledgements.is_paced() && d_source.is_reliable())
        d_ended_with_supply =
            d_supplies.agree_to_end(d_supply, d_source.rounds_sent(), d_ended_with_supply);
    if (!d_source.is_done())
        d_supply.rounds_needed =
            d_source.rounds_sent() + 1 + (d_source.is_reliable() ? d_lead_rounds : 0);
    const auto [header, labels] = d_source.next_labels();
    d_supply.queue_empty = d_source.is_done();

    const bool limited =
        d_rounds > 0 || !d_room.empty() || (d_ends_when_delivered && !d_source.is_reliable());
    d_ended = (d_rounds > 0 && d_source.data_rounds() >= d_rounds) || has_had_room() ||
              d_ended_with_supply || (limited && d_probes_in_a_row >= patience);
    queue_round(header, labels, d_ended);
    // The silent round takes a number, so that both sources' numbers still go by the slots.
    if (d_ended_with_supply)
        d_source.skip_to(d_source.round() + 1);
    d_supply.next_round = d_source.round();
    if (d_rejoin_round && d_source.round() >= *d_rejoin_round) {
        d_source.allow_data(INT64_MAX);
        d_rejoin_round.reset();
    }
    report_at(d_source.rounds_sent() * core::round_symbols(header.format) * core::symbol_size);
}

core::Stats SourceBlock::collect_stats() const
{
    core::Stats stats = d_source.stats();
    stats["flow"] = int64_t{ core::index(d_source.role()) };
    stats["dropped_malformed"] = d_dropped_malformed;
    return stats;
}

} // namespace gr::wnc
