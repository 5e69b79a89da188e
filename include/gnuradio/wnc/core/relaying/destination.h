// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/channel_estimator.h>
#include <gnuradio/wnc/core/relaying/codec.h>
#include <gnuradio/wnc/core/relaying/link_report.h>
#include <gnuradio/wnc/core/relaying/packets.h>

namespace gr::wnc::core {

/// A destination: it keeps what it overhears until the relay's broadcast for that round comes.
class Destination
{
public:
    /// It holds the overheard bursts of at most `memory` rounds.
    Destination(Role flow, int memory, SharedBook book);

    /// At a two-way terminal: the frame that it sent itself in this round.
    void remember_sent(uint16_t round, Bytes frame);

    struct Reply {
        std::vector<Packet> packets; ///< Those that this burst completes.
        std::optional<Bytes> report;
    };

    static bool is_broadcast(const Header& header)
    {
        return header.sender == Sender::relay || amplifies(header.format.scheme);
    }

    Reply receive(Burst burst);

    Observer observer() const
    {
        return d_flow == Role::a ? Observer::destination_a : Observer::destination_b;
    }

    /// The payload of the latest broadcast, or of the burst paired with it, equalised.
    Samples broadcast_constellation() const;
    Samples overheard_constellation() const { return d_side.equalised(); }

    Stats stats() const;

private:
    int side_lane() const { return index(other(d_flow)); }
    Header header_of(const Arrival& arrival) const;
    void remember(Burst burst);
    const Bytes* recall_sent(const Header& broadcast) const;
    bool recall(const Header& broadcast);
    void forget(size_t count);
    std::optional<Bytes> report(const Header& broadcast, bool overheard, Fate fate);
    void count_round(const Header& broadcast);

    Role d_flow;
    size_t d_memory;
    std::deque<Burst> d_overheard;
    std::deque<std::pair<uint16_t, Bytes>> d_sent;
    ChannelEstimator d_broadcast;
    ChannelEstimator d_side;
    Samples d_shown;
    size_t d_shown_symbols = 0;
    CodecCache d_codec;
    Reassembler d_packets;
    LinkReport d_report{ observer() };

    RunningMean d_snr_broadcast;
    RunningMean d_snr_side;
    RunningMean d_snr_direct;
    std::array<int64_t, 4> d_fates{};
    int64_t d_missed_broadcasts = 0;
    std::optional<uint16_t> d_last_data_round;
    int64_t d_foreign_bursts = 0;
    int64_t d_broadcasts = 0;
    int64_t d_rounds = 0;
    int64_t d_symbols = 0;
    int64_t d_bits = 0;
};

} // namespace gr::wnc::core
