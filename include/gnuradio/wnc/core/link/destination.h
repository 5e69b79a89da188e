// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/feedback/link_report.h>
#include <gnuradio/wnc/core/link/flow_tally.h>
#include <gnuradio/wnc/core/link/known_frames.h>
#include <gnuradio/wnc/core/link/overheard.h>
#include <gnuradio/wnc/core/link/repairs.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/link/soft_memory.h>
#include <gnuradio/wnc/core/ofdm/channel_estimator.h>

namespace gr::wnc::core {

/// A destination: it keeps what it overhears until the relay's broadcast for that round comes.
class Destination
{
public:
    /// It holds the overheard bursts of at most `memory` rounds.
    Destination(Role flow, int memory, SharedBook book);

    /// Another flow's frame, such as the one that a terminal sent itself. Its own is refused.
    void remember_sent(Role flow, uint16_t round, Bytes frame)
    {
        if (flow != d_flow)
            d_known.keep(flow, round, std::move(frame));
    }

    struct Reply {
        FlowTally::Content content; ///< What this burst completes.
        std::optional<Bytes> report;
        bool foreign = false; ///< It needs another book.
        /// Of a lost data frame, if it was asked for and anything can be told.
        Bytes guess{};
        /// After each broadcast of a source that retransmits.
        std::optional<Acknowledgement> acknowledgement{};
        /// It asks the relay for this broadcast again.
        bool wants_repair = false;
        /// It was not given a frame that it must cancel.
        bool lacks_frames = false;
        uint16_t round = 0;
    };

    /// Whether this is the burst that brings its flow.
    bool is_broadcast(const Header& header) const
    {
        const Scheme& scheme = scheme_of(header.format);
        return header.sender == Sender::relay || scheme.has(Scheme::repeats) ||
               scheme.has(Scheme::shares) ||
               (scheme.has(Scheme::unrelayed) && header.sender == sender_of(d_flow));
    }

    /// Call until it is empty, before `receive`: a round that has to do without its broadcast.
    std::optional<Reply> settle_overdue(const Header& next, bool with_guess = false);
    Reply receive(Burst burst, bool with_guess = false);

    /// Its latest sources' burst had its own source and not the other, which it needs.
    bool overhears_own_source() const { return d_overhears_own; }

    Role flow() const { return d_flow; }
    Observer observer() const { return observer_of(d_flow); }

    /// The payload of the latest broadcast, or of the burst paired with it, equalised.
    Samples broadcast_constellation() const;
    Samples overheard_constellation() const { return d_side.equalised(); }

    Stats stats() const;

private:
    int side_lane() const { return index(other(d_flow)); }
    Header header_of(const Arrival& arrival) const;
    SideInformation side_information(const Header& header, const Plan& plan, bool overheard);
    Reply settle(Header header, const Arrival& arrival, Codec& codec, Reception& broadcast,
                 std::optional<Burst> overheard, bool with_guess);
    Reply receive_repair(const Burst& burst, const Header& header, Codec& codec);
    Delivery decode(const Header& header, Codec& codec, Reception& broadcast, SideInformation side);
    void overhear(Burst burst);
    void estimate_side(const Burst& burst);
    void measure_side(const Burst& burst);
    std::optional<Bytes> report(const Header& broadcast, const Codec& codec, bool overheard,
                                Fate fate);

    Role d_flow;
    Overheard d_overheard;
    KnownFrames d_known{ d_overheard.memory() };
    ChannelEstimator d_broadcast;
    ChannelEstimator d_side;
    Samples d_shown;
    size_t d_shown_symbols = 0;
    CodecCache d_codec;
    FlowTally d_tally;
    SoftMemory d_memory;
    RepairWait d_repairs;
    int64_t d_repaired = 0;
    LinkReport d_report{ observer() };

    RunningMean d_snr_broadcast;
    RunningMean d_snr_side;
    RunningMean d_snr_direct;
    std::array<int64_t, 4> d_fates{};
    int64_t d_foreign_bursts = 0;
    int64_t d_unanswered = 0; ///< The sources' bursts since the last broadcast.
    bool d_overhears_own = false;
    bool d_reliable = false;
};

} // namespace gr::wnc::core
