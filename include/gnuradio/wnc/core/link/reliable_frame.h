// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/acknowledgement.h>

namespace gr::wnc::core {

/// Where a receiver that knows nothing of a stream can begin: the start of a packet.
struct StreamStart {
    uint32_t stream;
    uint32_t offset;
    /// The receiver claims bytes that were never sent, and is to forget all but whole packets.
    bool resets = false;
};

struct Segment {
    uint32_t offset;
    Bytes data;
};

/*!
 * A frame of a flow that is retransmitted. Its bytes say where in the stream they belong, so they
 * can go again in frames of any size.
 *
 * Most frames are brief: two bytes of offset and then data, which is as much as a plain frame has.
 */
struct ReliableFrame {
    // What each part takes, in bytes.
    static constexpr size_t brief_overhead = 2;
    static constexpr size_t flag_bytes = 1;
    static constexpr size_t start_bytes = 6;
    static constexpr size_t acknowledgement_bytes = 8;
    static constexpr size_t offset_bytes = 3;
    /// A segment that runs to the frame's end needs none.
    static constexpr size_t length_bytes = 2;
    /// Room for a start and some data, or for an acknowledgement.
    static constexpr size_t least_size = 12;

    static constexpr int64_t brief_wrap = 1 << 15;
    /// A brief offset lies at most this far before the receiver's, and the rest of `brief_wrap`
    /// after it. Ahead needs more, for a listener whom nobody answers, such as a replay.
    static constexpr int64_t brief_span = 12 << 10;

    /// It has one segment, which fills it, and nothing else.
    bool brief = false;
    std::optional<StreamStart> start;
    /// Of the flow that comes the other way.
    std::optional<Acknowledgement> acknowledgement;
    std::vector<Segment> segments;

    /// The last brief offset would look like a plain frame's first two bytes.
    static bool has_brief_form(int64_t offset) { return offset % brief_wrap != brief_wrap - 1; }
    /// What `arrived` adds to an acknowledgement.
    static size_t bitmap_bytes(uint64_t arrived);

    /// The parts must fit.
    Bytes pack(size_t size) const;

    /// False for a plain frame.
    static bool is_one(const Bytes& frame);
    /// The bytes may be anything.
    static std::optional<ReliableFrame> parse(Bytes frame);
};

} // namespace gr::wnc::core
