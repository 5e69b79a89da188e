// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/source.h>

#include <utility>

namespace gr::wnc::core {

Source::Source(Role role, const Format& format, bool prerotation, bool await_order, SharedBook book)
    : d_role(role),
      d_schedule(format),
      d_sent_plan(plan_of(format).value_or(Plan())),
      d_prerotation(prerotation && scheme_of(format).has(Scheme::prerotates)),
      d_await_order(await_order),
      d_codec(std::move(book)),
      d_steerable(!scheme_of(format).has(Scheme::shares))
{
}

void Source::make_reliable()
{
    const size_t size = plan().frame_bytes(d_role);
    require(size == 0 || size >= ReliableFrame::least_size, "retransmission needs frames of ",
            ReliableFrame::least_size, " bytes or more, and this mode's have ", size,
            "; use more payload symbols, or turn it off");
    d_reliable = true;
}

void Source::name_stream(uint32_t stream)
{
    require(d_rounds_sent == 0, "a stream is named before its first round");
    d_resender = Resender(in_range("stream", stream, 1, most_stream_name));
}

void Source::take_acknowledgement(const Bytes& record)
{
    if (const auto acknowledgement = Acknowledgement::parse(d_role, record))
        d_resender.take(*acknowledgement);
    else
        d_resender.reject();
}

void Source::carry_acknowledgement(const Bytes& record)
{
    const auto acknowledgement = Acknowledgement::parse(other(d_role), record);
    if (!acknowledgement) {
        d_resender.reject();
        return;
    }
    d_resender.carry(*acknowledgement);
    if (!d_reliable && plan().frame_bytes(d_role) >= ReliableFrame::least_size) {
        trust_link();
        d_reliable = true;
    }
}

void Source::set_format(const Format& later, int64_t first_round)
{
    d_schedule.set_own(later, first_round, d_round);
}

void Source::take_order(const Order& order)
{
    // A controller that started late knows the rounds only from headers, in which they wrap.
    constexpr int64_t wrap = 1 << 16;
    Order placed = order;
    if (d_steerer.follows_other())
        placed.first_round = d_round + rounds_between(round_number(), order.first_round);
    else if (order.first_round + order.rounds <= d_round)
        placed.first_round += (d_round - order.first_round + wrap / 2) / wrap * wrap;
    // The air and the radios keep their slots, so no order may change the length of a round.
    const Format& own = d_schedule.own(d_round);
    const bool fits = round_symbols(order.format) == round_symbols(own) &&
                      scheme_of(order.format).flows() == scheme_of(own).flows();
    if (!fits || !d_schedule.add(placed, d_round))
        reject_order();
}

bool Source::awaits_order() const
{
    // A controller declares itself settled within 60 reports, which are 240 rounds.
    constexpr int64_t longest_wait = 500;
    const Order* order = d_schedule.order(d_round);
    return d_await_order && d_rounds_sent < longest_wait && (order == nullptr || !order->settled);
}

bool Source::prerotates() const
{
    const Order* order = d_schedule.order(d_round);
    return d_prerotation && (order == nullptr || order->prerotation);
}

bool Source::probing() const
{
    return (prerotates() && !d_prerotator.locked()) || d_steerer.holds() || awaits_order() ||
           d_progress.allowed == 0;
}

const Plan& Source::plan() const
{
    const std::pair wanted(d_schedule.at(d_round), prerotates());
    if (d_planned_for != wanted) {
        const Format& format = wanted.first;
        d_plan =
            plan_of(wanted.second ? format : scheme_of(format).unaligned(format, d_codec.book()))
                .value_or(Plan());
        d_planned_for = wanted;
    }
    return d_plan;
}

void Source::set_prerotation(bool on)
{
    on = on && scheme_of(d_schedule.own(d_round)).has(Scheme::prerotates);
    if (on != d_prerotation)
        d_prerotator.forget();
    d_prerotation = on;
}

bool Source::offer(const uint8_t* packet, size_t size)
{
    if (size > max_packet_bytes) {
        ++d_dropped_oversize;
        return false;
    }
    const bool queued = !is_at_limit() && d_packets.push(packet, size);
    ++(queued ? d_accepted : d_dropped_queue_full);
    return queued;
}

void Source::take_feedback(const uint8_t* bytes, size_t size)
{
    const FeedbackParts parts(bytes, size);
    if (parts.spoilt)
        d_steerer.reject();
    if (parts.steering && d_steerable)
        take_steering(*parts.steering);
    if (d_prerotation && parts.has_rest)
        d_prerotator.take(parts.rest, parts.rest_size, round_number());
}

void Source::take_steering(const Steering& steering)
{
    const bool was_held = d_steerer.holds();
    d_steerer.take(steering);
    if (steering.moves_b())
        d_prerotator.forget();
    if (was_held && !d_steerer.holds()) {
        trust_link();
    } else if (d_steerer.holds() && d_before_data && !steering.forwarded[index(d_role)]) {
        d_packets.put_back();
        d_progress = *std::exchange(d_before_data, std::nullopt);
    }
}

/*
 * Without prerotation a source sends data at once, since it may never get any feedback. If the
 * relay then says that it has forwarded none of it, that data goes again after the lock.
 */
void Source::keep_first_data()
{
    // More than the rounds by which feedback can be late.
    constexpr int64_t longest_doubt = 256;
    if (d_trusts_link)
        return;
    // A destination that joins the slots may have had it without the relay.
    if (d_prerotator.locked() || scheme_of(plan().format).has(Scheme::joins) ||
        (d_before_data && data_rounds() - d_before_data->data_rounds >= longest_doubt)) {
        trust_link();
    } else if (!d_before_data && queued() > 0) {
        d_packets.keep();
        d_before_data = d_progress;
    }
}

void Source::trust_link()
{
    d_trusts_link = true;
    d_before_data.reset();
    d_packets.let_go();
}

void Source::allow_data(int64_t rounds)
{
    d_progress.allowed = rounds;
    if (d_before_data)
        d_before_data->allowed = rounds;
}

OwnRound Source::own_round() const
{
    const int64_t length = int64_t{ round_symbols(plan().format) } * symbol_size;
    return { d_round, std::max(length, d_period),
             length - int64_t{ slot_symbols(plan().format.symbols) } * symbol_size };
}

bool Source::can_fill_frame() const { return d_packets.queued() >= frame_room(plan(), d_role); }

std::pair<Header, Bytes> Source::next_labels()
{
    const Codec& codec = *d_codec.get(plan().format);
    const size_t size = codec.plan().frame_bytes(d_role);
    Header header{ sender_of(d_role), static_cast<uint16_t>(round_number()), codec.plan().format };

    const bool probe = probing();
    if (probe)
        header.probes = probe_bit(d_role);
    else
        count_data_round();
    d_await_order = awaits_order();
    d_sent_plan = codec.plan();
    d_sent_prerotated = prerotates();
    d_sent_by_order = d_schedule.order(d_round) != nullptr;
    header.reliable = d_reliable;
    d_resender.start_round(header.round, d_reliable && queued() > 0);
    d_sent = probe || size == 0 ? Bytes(size) : next_frame(size);
    d_trim = d_steerer.next(own_round());
    ++d_round;
    ++d_rounds_sent;
    return { header, codec.encode(d_role, header.round, d_sent.data()) };
}

Bytes Source::next_frame(size_t size)
{
    if (!d_reliable)
        return d_packets.pop(size);
    if (d_packets.is_within_packet())
        return d_packets.pop_rest(size);
    return d_resender.next(d_packets, size);
}

Frame Source::modulate(const Header& header, const Bytes& labels)
{
    Frame frame{ header, {}, d_codec.get(header.format)->source_symbols(d_role, labels) };
    if (d_sent_prerotated)
        d_prerotator.apply(frame);
    frame.trim = d_trim;
    return frame;
}

void Source::count_data_round()
{
    keep_first_data();
    if (d_progress.data_rounds++ == 0)
        d_progress.first_data_round = d_rounds_sent;
    else if (plan().format != d_sent_plan.format)
        ++d_mode_changes;
    --d_progress.allowed;
    d_progress.rounds_left_out += plan().frame_bytes(d_role) == 0 ? 1 : 0;
    for (const Role flow : all_roles)
        d_progress.room_sent[index(flow)] += static_cast<int64_t>(frame_room(plan(), flow));
    d_progress.bits += static_cast<int64_t>(plan().information_bits(d_role));
}

Stats Source::stats() const
{
    Stats stats{ { "rounds", d_rounds_sent },
                 { "nb", int64_t{ d_sent_plan.choice.nb } },
                 { "ns", int64_t{ d_sent_plan.choice.ns } },
                 { "rate_b", d_sent_plan.choice.rate_b },
                 { "rate_s", d_sent_plan.choice.rate_s },
                 { "variant", int64_t{ d_sent_plan.choice.variant } },
                 { "rounds_left_out", d_progress.rounds_left_out },
                 { "scheme", std::string(scheme_of(d_sent_plan.format).name()) },
                 { "prerotation", d_sent_prerotated },
                 { "by_order", d_sent_by_order },
                 { "mode_changes", d_mode_changes },
                 { "orders_rejected", d_orders_rejected },
                 { "bits", d_progress.bits },
                 { "room_bytes", room_sent(d_role) },
                 { "data_rounds", d_progress.data_rounds },
                 { "first_data_round", d_progress.first_data_round },
                 { "probing", probing() },
                 { "reliable", d_reliable },
                 { "packets", d_accepted },
                 { "queued_bytes", static_cast<int64_t>(d_packets.queued()) },
                 { "dropped_oversize", d_dropped_oversize },
                 { "dropped_queue_full", d_dropped_queue_full } };
    stats.merge(d_prerotator.stats());
    stats.merge(d_steerer.stats());
    stats.merge(d_resender.stats());
    return stats;
}

} // namespace gr::wnc::core
