// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/relaying/destination.h>

#include <algorithm>

namespace gr::wnc::core {

Destination::Destination(Role flow, int memory, SharedBook book)
    : d_flow(flow), d_memory(in_range("memory", memory, 1, 4096)), d_codec(std::move(book))
{
}

Destination::Reply Destination::receive(Burst burst)
{
    const Header header = header_of(burst.arrival);
    if (!is_broadcast(header)) {
        if (!header.format.two_way())
            remember(std::move(burst));
        return {};
    }
    Codec* codec = d_codec.get(header.format);
    if (codec == nullptr) {
        ++d_foreign_bursts;
        return {};
    }
    burst.rows.resize(preamble_rows + header.format.symbols);
    const bool amplified = amplifies(header.format.scheme);
    const int lane = amplified ? index(d_flow) : lane_of(Sender::relay);
    if (amplified)
        d_broadcast.estimate_amplified(burst, 1 - lane);
    else
        d_broadcast.estimate_alone(burst, lane);
    d_snr_broadcast.add(d_broadcast.snr(lane));
    const bool overheard = recall(header);
    count_round(header);
    // Probes are decoded too, so that a mode controller can try its mode before any data.
    Delivery delivery = codec->deliver(d_flow, header, d_broadcast,
                                       { overheard ? &d_side : nullptr, recall_sent(header) });
    d_shown = std::move(delivery.constellation);
    d_shown_symbols = header.format.labels();
    Reply reply{ {}, report(header, overheard, delivery.fate) };
    if (header.is_probe(d_flow))
        return reply;
    ++d_fates[static_cast<int>(delivery.fate)];
    if (delivery.fate == Fate::delivered)
        d_bits += static_cast<int64_t>(header.format.information_bits(d_flow));
    reply.packets = d_packets.push(delivery.frame);
    return reply;
}

/// An amplified burst has both terminals' headers. Ours stands in if the other's is unreadable.
Header Destination::header_of(const Arrival& arrival) const
{
    Header header = arrival.header();
    if (!amplifies(header.format.scheme))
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
std::optional<Bytes> Destination::report(const Header& broadcast, bool overheard, Fate fate)
{
    d_report.add_channel(0, d_broadcast.observation().h_a, d_broadcast.observation().noise);
    if (overheard)
        d_report.add_channel(1, d_side.observation().h_a, d_side.observation().noise);
    if (broadcast.passed == streams::all) {
        d_report.add_outcome(0, fate != Fate::lost_on_broadcast);
        if (overheard && broadcast.format.mode.nb() > 0 && fate != Fate::lost_on_broadcast)
            d_report.add_outcome(1, fate == Fate::delivered);
    }
    return d_report.end_round(broadcast.round);
}

/// The round numbers tell of broadcasts that were not heard at all.
void Destination::count_round(const Header& broadcast)
{
    ++d_broadcasts;
    if (broadcast.is_probe(d_flow)) {
        d_last_data_round.reset();
        return;
    }
    const int rounds =
        std::max(1, rounds_between(d_last_data_round.value_or(broadcast.round), broadcast.round));
    d_last_data_round = broadcast.round;
    d_rounds += rounds;
    d_symbols += rounds * static_cast<int64_t>(broadcast.format.data_cells());
}

void Destination::remember_sent(uint16_t round, Bytes frame)
{
    if (d_sent.size() == d_memory)
        d_sent.pop_front();
    d_sent.emplace_back(round, std::move(frame));
}

const Bytes* Destination::recall_sent(const Header& broadcast) const
{
    const auto match = std::find_if(d_sent.rbegin(), d_sent.rend(), [&](const auto& sent) {
        return sent.first == broadcast.round &&
               sent.second.size() == broadcast.format.frame_bytes(other(d_flow));
    });
    return match == d_sent.rend() ? nullptr : &match->second;
}

void Destination::remember(Burst burst)
{
    if (d_overheard.size() == d_memory)
        forget(1);
    d_overheard.push_back(std::move(burst));
}

/// Drops the oldest bursts, whose broadcasts never came.
void Destination::forget(size_t count)
{
    for (; count > 0; --count) {
        const Arrival& arrival = d_overheard.front().arrival;
        if (!arrival.presumed && arrival.header().probes == 0)
            ++d_missed_broadcasts;
        d_overheard.pop_front();
    }
}

/// Estimates the side link from the burst of the broadcast's round, if there is one.
bool Destination::recall(const Header& broadcast)
{
    const auto match =
        std::find_if(d_overheard.rbegin(), d_overheard.rend(), [&](const Burst& burst) {
            const Header header = burst.arrival.header();
            return header.round == broadcast.round &&
                   (burst.arrival.presumed || header.format == broadcast.format) &&
                   burst.arrival.symbols() == broadcast.format.symbols;
        });
    if (match == d_overheard.rend())
        return false;
    d_side.estimate_overheard(*match, side_lane());
    d_snr_side.add(d_side.snr(side_lane()));
    d_snr_direct.add(d_side.snr(index(d_flow)));
    forget(d_overheard.rend() - match - 1);
    d_overheard.pop_front();
    return true;
}

Stats Destination::stats() const
{
    const auto count = [&](Fate fate) { return d_fates[static_cast<int>(fate)]; };
    return { { "rounds", d_rounds },
             { "broadcasts", d_broadcasts },
             { "foreign_bursts", d_foreign_bursts },
             { "symbols", d_symbols },
             { "bits", d_bits },
             { "frames", count(Fate::delivered) },
             { "lost_at_relay", count(Fate::lost_at_relay) },
             { "lost_on_broadcast", count(Fate::lost_on_broadcast) },
             { "lost_on_side_link", count(Fate::lost_on_side_link) },
             { "missed_broadcasts", d_missed_broadcasts },
             { "packets", d_packets.delivered() },
             { "packets_lost", d_packets.lost() },
             { "snr_bc_db", decibels(d_snr_broadcast.mean()) },
             { "snr_hsi_db", decibels(d_snr_side.mean()) },
             { "snr_direct_db", decibels(d_snr_direct.mean()) } };
}

} // namespace gr::wnc::core
