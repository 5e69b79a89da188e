// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

#include <deque>
#include <optional>

/*!
 * Packets run through frames as one stream of bytes, so the frame size may change at any time.
 *
 * A frame starts with the offset of the first packet that begins in it, from which a receiver
 * picks up again after a loss. A packet is its length, a sequence number, its data and a check.
 */
namespace gr::wnc::core {

constexpr size_t frame_overhead = 2;
constexpr size_t packet_overhead = 11;
/// Where a packet's data begins in a frame that it has to itself.
constexpr size_t first_data_byte = frame_overhead + 7;
constexpr size_t max_packet_bytes = size_t{ 1 } << 20U;
constexpr size_t max_queued_bytes = size_t{ 32 } << 20U;

constexpr size_t packet_length_bytes = 3;

/// The size of the whole packet that starts with these three bytes. Zero if none can.
size_t announced_size(const uint8_t* start);

class Packetizer
{
public:
    /// False if the queue has no room. `size` is at most max_packet_bytes.
    bool push(const uint8_t* data, size_t size);

    /// The bytes that wait, overhead included.
    size_t queued() const { return d_queue.size(); }

    /// The next frame of `size` bytes, padded if the queue runs out.
    Bytes pop(size_t size) { return pop(size, d_queue.size()); }
    /// The same, with nothing after the end of the packet that has been begun.
    Bytes pop_rest(size_t size) { return pop(size, d_rest_of_packet); }
    bool is_within_packet() const { return d_rest_of_packet > 0; }

    /// The next `count` bytes that wait, for frames of another kind. No `pop` may follow.
    Bytes take(size_t count);

    /// Keeps what is popped from now on, until that is put back or let go.
    void keep() { d_kept = Kept{ {}, d_rest_of_packet }; }
    void put_back();
    void let_go() { d_kept.reset(); }

private:
    struct Kept {
        Bytes bytes;
        size_t rest_of_packet;
    };

    Bytes pop(size_t size, size_t most);

    std::deque<uint8_t> d_queue;
    std::optional<Kept> d_kept;
    size_t d_rest_of_packet = 0;
    uint32_t d_sequence = 0;
};

struct Packet {
    uint32_t sequence;
    Bytes data;
};

class Reassembler
{
public:
    /// The packets that end in this frame. Frames may be missing, and their bytes may be anything.
    std::vector<Packet> push(const Bytes& frame);

    /// For bytes that come without gaps: adds the packets that end in them to `done`. False at the
    /// first that fails its check.
    bool append(const Bytes& bytes, std::vector<Packet>& done);
    void drop_partial() { d_partial.clear(); }

    /// Its receiver began after the source, so the packets before the next one were not lost.
    void join_late() { d_expected.reset(); }

    int64_t delivered() const { return d_delivered; }
    /// Sequence numbers that were skipped.
    int64_t lost() const { return d_lost; }

private:
    const uint8_t* take(const uint8_t* next, const uint8_t* end, std::vector<Packet>& done);

    Bytes d_partial;
    std::optional<uint32_t> d_expected = 0;
    int64_t d_delivered = 0;
    int64_t d_lost = 0;
};

} // namespace gr::wnc::core
