// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/packets.h>
#include <gnuradio/wnc/core/link/reliable_frame.h>

namespace gr::wnc::core {

/// The receiving end of selective retransmission: it holds bytes until those before them have come.
class Reorderer
{
public:
    /// For each broadcast, whatever becomes of its frame.
    void hear(uint16_t round);

    /// The packets that a frame of this round completes, in order. It may hold anything.
    std::vector<Packet> take(const ReliableFrame& frame, uint16_t round, Reassembler& packets);

    /// As of an earlier round, it tells of no later loss.
    Acknowledgement acknowledgement(std::optional<uint16_t> as_of = {}) const;

    Stats stats() const;

private:
    struct Place {
        uint32_t stream = 0;
        /// The end of the last packet that was delivered.
        int64_t boundary = 0;
    };

    struct Receipt {
        uint16_t round;
        /// Of the bytes that it brought.
        int64_t end;
    };

    struct Heard {
        uint16_t round;
        int64_t reached;
    };

    int64_t reached_in(uint16_t round) const;

    void start(const StreamStart& start, Reassembler& packets);
    void forget_from(int64_t boundary, Reassembler& packets);
    void move_to(int64_t boundary, Reassembler& packets);
    bool hold(int64_t offset, const Bytes& data);
    std::vector<Packet> pass_on(Reassembler& packets);

    Place d_place;
    /// That of the latest packet, so that a false start makes none come twice.
    Place d_delivered;
    int64_t d_reached = 0;
    /// From `d_reached` on.
    std::deque<std::optional<uint8_t>> d_held;
    uint16_t d_round = 0;
    std::deque<Receipt> d_receipts;
    std::deque<Heard> d_heard;
    int64_t d_duplicates = 0;
    int64_t d_spoilt = 0;
};

} // namespace gr::wnc::core
