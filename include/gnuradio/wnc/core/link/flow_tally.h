// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/reorderer.h>
#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc::core {

/// The end of one flow: it makes packets of the frames that arrive, and counts what did not.
class FlowTally
{
public:
    /// For each broadcast, with the sample at which it began. The round numbers tell of those that
    /// were not heard at all.
    void count_round(const Header& broadcast, int64_t start, Role flow, const Plan& plan)
    {
        // Clocks may differ by 1000 ppm, and a round may have begun before this time did.
        const double passed = static_cast<double>(start - d_last_start) /
                              (round_symbols(broadcast.format) * symbol_size);
        const double most = 1.001 * passed + 1;
        d_last_start = start;
        d_reorderer.hear(broadcast.round);
        if (d_broadcasts++ == 0 && broadcast.round > most)
            d_packets.join_late();
        if (broadcast.is_probe(flow)) {
            d_last_data_round.reset();
            return;
        }
        const int64_t rounds =
            d_last_data_round ? rounds_since(*d_last_data_round, broadcast.round, most) : 1;
        d_last_data_round = broadcast.round;
        d_rounds += rounds;
        d_symbols += rounds * static_cast<int64_t>(plan.data_cells);
    }

    struct Content {
        std::vector<Packet> packets;
        /// At a terminal: what the other one has of this one's flow.
        std::optional<Acknowledgement> acknowledgement{};
    };

    /// What a good frame of this round completes.
    Content deliver(const Bytes& frame, uint16_t round, Role flow, const Plan& plan)
    {
        ++d_frames;
        d_bits += static_cast<int64_t>(plan.information_bits(flow));
        Content content;
        d_is_plain = !ReliableFrame::is_one(frame);
        if (d_is_plain)
            content = { d_packets.push(frame) };
        else if (const auto parsed = ReliableFrame::parse(frame))
            content = { d_reorderer.take(*parsed, round, d_packets), parsed->acknowledgement };
        if (!content.packets.empty())
            d_rounds_to_last_packet = d_rounds;
        return content;
    }

    Acknowledgement acknowledgement(std::optional<uint16_t> as_of) const
    {
        return d_reorderer.acknowledgement(as_of);
    }
    /// Its latest frame was not a reliable one, whatever the other flow's are.
    bool is_plain() const { return d_is_plain; }

    Stats stats() const
    {
        Stats stats{ { "rounds", d_rounds },
                     { "rounds_since_packet", d_rounds - d_rounds_to_last_packet },
                     { "broadcasts", d_broadcasts },
                     { "symbols", d_symbols },
                     { "bits", d_bits },
                     { "frames", d_frames },
                     { "packets", d_packets.delivered() },
                     { "packets_lost", d_packets.lost() } };
        stats.merge(d_reorderer.stats());
        return stats;
    }

private:
    /// No more than `most` rounds fit the samples in between, but a radio may have dropped some.
    static int64_t rounds_since(uint16_t last, uint16_t round, double most)
    {
        constexpr int64_t wrap = 1 << 16;
        const int64_t counted = static_cast<uint16_t>(round - last);
        const int64_t whole =
            counted + wrap * std::llround((most - static_cast<double>(counted)) / wrap);
        // Over a long gap, the numbers count only where the time bears them out.
        if (const double spare = most - static_cast<double>(whole);
            whole > 0 && spare >= 0 && spare < 0.003 * most + 2)
            return whole;
        // A source that starts again counts from 0.
        const bool restarted = round <= most && round < last;
        return restarted && static_cast<double>(counted) > most
                   ? 1
                   : std::max(1, rounds_between(last, round));
    }

    Reassembler d_packets;
    Reorderer d_reorderer;
    std::optional<uint16_t> d_last_data_round;
    bool d_is_plain = false;
    int64_t d_last_start = 0;
    int64_t d_broadcasts = 0;
    int64_t d_rounds = 0;
    int64_t d_rounds_to_last_packet = 0;
    int64_t d_symbols = 0;
    int64_t d_frames = 0;
    int64_t d_bits = 0;
};

} // namespace gr::wnc::core
