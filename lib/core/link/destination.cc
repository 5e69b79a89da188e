// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/destination.h>
#include <gnuradio/wnc/core/link/relay.h>

#include <algorithm>

namespace gr::wnc::core {

namespace {

/// A frame of data is never all zeros, even if it holds no packet.
bool is_probe_frame(const Bytes& frame)
{
    return std::all_of(frame.begin(), frame.end(), [](uint8_t byte) { return byte == 0; });
}

} // namespace

Destination::Destination(Role flow, int memory, SharedBook book)
    : d_flow(flow), d_overheard(memory), d_codec(std::move(book))
{
}

std::optional<Destination::Reply> Destination::settle_overdue(const Header& next, bool with_guess)
{
    std::optional<Burst> burst =
        scheme_of(next.format).has(Scheme::joins) ? d_overheard.take_overdue(next) : std::nullopt;
    if (!burst)
        return std::nullopt;
    const Arrival arrival = burst->arrival;
    std::optional<Header> header = broadcast_header(arrival);
    Codec* codec = header ? d_codec.get(header->format) : nullptr;
    if (!header || codec == nullptr || !scheme_of(header->format).has(Scheme::joins))
        return Reply();
    // To its codec, the relay has passed nothing on.
    header->passed = 0;
    KnownChannels silence({});
    return settle(*header, arrival, *codec, silence, std::move(burst), with_guess);
}

Destination::Reply Destination::receive(Burst burst, bool with_guess)
{
    const Scheme& scheme = scheme_of(burst.arrival.header().format);
    if (!is_of_pair(d_flow) && !scheme.has(Scheme::shares)) {
        ++d_foreign_bursts;
        return {};
    }
    const Header header = header_of(burst.arrival);
    if (!is_broadcast(header)) {
        overhear(std::move(burst));
        return {};
    }
    d_unanswered = 0;
    Codec* codec = d_codec.get(header.format);
    if (codec == nullptr) {
        ++d_foreign_bursts;
        return { {}, {}, true };
    }
    burst.rows.resize(preamble_rows + header.symbols());
    if (header.repeat)
        return receive_repair(burst, header, *codec);
    const bool amplified = scheme.has(Scheme::repeats);
    const int lane = amplified ? index(d_flow) : lane_of(header.sender);
    if (amplified)
        d_broadcast.estimate_amplified(burst, 1 - lane);
    else
        d_broadcast.estimate_alone(burst, lane);
    d_snr_broadcast.add(d_broadcast.snr(lane));
    std::optional<Burst> overheard = d_overheard.take(header);
    if (!overheard && d_overheard.was_given_up(header.round))
        return {};
    return settle(header, burst.arrival, *codec, d_broadcast, std::move(overheard), with_guess);
}

Destination::Reply Destination::settle(Header header, const Arrival& arrival, Codec& codec,
                                       Reception& broadcast, std::optional<Burst> overheard,
                                       bool with_guess)
{
    if (overheard)
        measure_side(*overheard);
    const Plan& plan = codec.plan();
    const bool has_broadcast = &broadcast == &d_broadcast;
    // Probes are decoded too, so that a mode controller can try its mode before any data.
    const SideInformation side = side_information(header, plan, overheard.has_value());
    const int64_t rescues = d_memory.rescues();
    Delivery delivery = decode(header, codec, broadcast, side);
    const bool is_delivered = delivery.fate == Fate::delivered;
    // Nothing shows that there was such a round.
    if (arrival.presumed && !has_broadcast && !is_delivered)
        return {};
    d_repairs.hear(header);
    // The header may have been presumed, here or at the relay, so the frame has the last word.
    if (is_delivered && (arrival.presumed || !header.is_probe(d_flow)))
        header.probes = is_probe_frame(delivery.frame) ? 3 : 0;
    // Nor does a presumed header tell whether the relay failed, so no link is blamed.
    if (arrival.presumed && !is_delivered)
        header.passed = 0;
    d_tally.count_round(header, arrival.start, d_flow, plan);
    d_shown = std::move(delivery.constellation);
    d_shown_symbols = plan.labels(d_flow);
    Reply reply;
    reply.round = header.round;
    reply.lacks_frames =
        delivery.fate == Fate::lost_on_side_link && scheme_of(header.format).has(Scheme::shares);
    // A controller must know of a failure that combining has made good.
    const Fate first_try = d_memory.rescues() == rescues ? delivery.fate : Fate::lost_on_broadcast;
    if (has_broadcast)
        reply.report = report(header, codec, overheard.has_value(), first_try);
    if (!header.is_probe(d_flow)) {
        ++d_fates[static_cast<int>(delivery.fate)];
        reply.wants_repair = header.reliable && delivery.fate == Fate::lost_on_broadcast &&
                             header.sender == Sender::relay &&
                             d_repairs.ask({ header.round, std::move(overheard) });
        if (is_delivered)
            reply.content = d_tally.deliver(delivery.frame, header.round, d_flow, plan);
        else if (with_guess)
            reply.guess = codec.guess(std::move(delivery), d_flow, header, broadcast, side);
    }
    d_reliable = header.reliable;
    if (d_reliable)
        reply.acknowledgement = d_tally.acknowledgement(d_repairs.settled_round());
    return reply;
}

SideInformation Destination::side_information(const Header& header, const Plan& plan,
                                              bool overheard)
{
    SideInformation side{ overheard ? &d_side : nullptr };
    for (size_t flow = 0; flow < scheme_of(header.format).flows(); ++flow)
        side.known[flow] = d_known.find(all_roles[flow], header.round, plan);
    side.sent = side.known[index(other(d_flow))];
    return side;
}

Delivery Destination::decode(const Header& header, Codec& codec, Reception& broadcast,
                             SideInformation side)
{
    const bool may_repeat = header.reliable && !header.is_probe(d_flow) && !d_tally.is_plain();
    broadcast.memory = may_repeat ? &d_memory : nullptr;
    return codec.deliver(d_flow, header, broadcast, side);
}

/// It stands in for a round that the relay has failed, and counts as that one.
Destination::Reply Destination::receive_repair(const Burst& burst, const Header& header,
                                               Codec& codec)
{
    Reply reply;
    Fate fate = Fate::lost_at_relay;
    if (const auto awaited = d_repairs.take(header.round)) {
        d_broadcast.estimate_alone(burst, lane_of(header.sender));
        if (awaited->overheard)
            estimate_side(*awaited->overheard);
        const Delivery delivery =
            decode(header, codec, d_broadcast,
                   side_information(header, codec.plan(), awaited->overheard.has_value()));
        if (delivery.fate == Fate::delivered && !is_probe_frame(delivery.frame)) {
            fate = Fate::delivered;
            ++d_repaired;
            reply.content = d_tally.deliver(delivery.frame, header.round, d_flow, codec.plan());
        }
    }
    ++d_fates[static_cast<int>(fate)];
    return reply;
}

void Destination::overhear(Burst burst)
{
    const Arrival& arrival = burst.arrival;
    const Scheme& scheme = scheme_of(arrival.header().format);
    if (!arrival.presumed) {
        // A terminal knows what it sent, and need overhear nobody.
        d_overhears_own = !d_known.has_any(other(d_flow)) && !scheme.has(Scheme::joins) &&
                          arrival.headers[index(d_flow)] && !arrival.headers[side_lane()];
        // With a relay, each burst is measured when its broadcast comes.
        constexpr int64_t without_relay = 4;
        if (++d_unanswered > without_relay && !scheme.has(Scheme::joins))
            measure_side(burst);
    }
    if (scheme.has(Scheme::overhears))
        d_overheard.keep(std::move(burst));
}

/// An amplified burst has both terminals' headers. Ours stands in if the other's is unreadable.
Header Destination::header_of(const Arrival& arrival) const
{
    Header header = arrival.header();
    if (scheme_of(header.format).has(Scheme::shares)) {
        // A flow that is left out has no frame to lose, and no word to try.
        const bool is_added = (header.correction >> index(d_flow) & 1) != 0;
        header.passed = is_added ? streams::all : 0;
        header.probes = is_added ? header.probes : 3;
    }
    if (!scheme_of(header.format).has(Scheme::repeats))
        return header;
    header = arrival.headers[index(d_flow)].value_or(header);
    header.probes = header.probes != 0 ? 3 : 0;
    header.passed = streams::all;
    return header;
}

Samples Destination::broadcast_constellation() const
{
    Samples symbols = d_shown.empty() ? d_broadcast.equalised() : d_shown;
    symbols.resize(std::min(symbols.size(), d_shown_symbols));
    return symbols;
}

/// A link is blamed only for a frame that reached it whole.
std::optional<Bytes> Destination::report(const Header& broadcast, const Codec& codec,
                                         bool overheard, Fate fate)
{
    const auto add = [&](int link, const Observation& seen) {
        d_report.add_channel(link, seen.h_a, seen.noise);
    };
    add(0, d_broadcast.summary());
    if (overheard) {
        const Observation side = d_side.summary();
        add(1, side);
        if (side.h_b != nullptr)
            d_report.add_direct(side.h_b);
    }
    if (broadcast.passed == streams::all) {
        d_report.add_outcome(0, fate != Fate::lost_on_broadcast);
        if (overheard && codec.needs_side_link() && fate != Fate::lost_on_broadcast)
            d_report.add_outcome(1, fate == Fate::delivered);
    }
    return d_report.end_round(broadcast.round);
}

void Destination::estimate_side(const Burst& burst)
{
    if (scheme_of(burst.arrival.header().format).has(Scheme::joins))
        d_side.estimate(burst);
    else
        d_side.estimate_overheard(burst, side_lane());
}

void Destination::measure_side(const Burst& burst)
{
    estimate_side(burst);
    const bool joins = scheme_of(burst.arrival.header().format).has(Scheme::joins);
    d_snr_side.add(d_side.snr(joins ? index(d_flow) : side_lane()));
    d_snr_direct.add(d_side.snr(index(d_flow)));
}

Stats Destination::stats() const
{
    const auto count = [&](Fate fate) { return d_fates[static_cast<int>(fate)]; };
    Stats stats{ { "foreign_bursts", d_foreign_bursts },
                 { "reliable", d_reliable },
                 { "words_combined", d_memory.rescues() },
                 { "frames_repaired", d_repaired },
                 { "lost_at_relay", count(Fate::lost_at_relay) },
                 { "lost_on_broadcast", count(Fate::lost_on_broadcast) },
                 { "lost_on_side_link", count(Fate::lost_on_side_link) },
                 { "missed_broadcasts", d_overheard.missed_broadcasts() },
                 { "snr_bc_db", decibels(d_snr_broadcast.mean()) },
                 { "snr_hsi_db", decibels(d_snr_side.mean()) },
                 { "snr_direct_db", decibels(d_snr_direct.mean()) } };
    stats.merge(d_tally.stats());
    return stats;
}

} // namespace gr::wnc::core
