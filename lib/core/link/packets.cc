// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/packets.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

#include <algorithm>
#include <array>

namespace gr::wnc::core {
namespace {

namespace endian = boost::endian;

constexpr size_t header_bytes = packet_length_bytes + 4;
/// Set in a packet's length, so that its first byte is never that of padding.
constexpr uint32_t packet_mark = 0x800000;
constexpr uint16_t no_packet_starts = 0xffff;

/// Not linear, unlike the words' check, so that no XOR of good packets passes it.
uint32_t packet_check(const Bytes& packet)
{
    const size_t size = packet.size() - 4;
    return static_cast<uint32_t>(
        random_word(crc32_z(0, packet.data(), size), adler32_z(1, packet.data(), size)));
}

} // namespace

size_t announced_size(const uint8_t* start)
{
    const uint32_t length = endian::load_big_u24(start) ^ packet_mark;
    return length <= max_packet_bytes ? length + packet_overhead : 0;
}

bool Packetizer::push(const uint8_t* data, size_t size)
{
    if (d_queue.size() + size + packet_overhead > max_queued_bytes)
        return false;
    Bytes packet(size + packet_overhead);
    endian::store_big_u24(packet.data(), packet_mark | size);
    endian::store_big_u32(&packet[packet_length_bytes], d_sequence++);
    std::copy_n(data, size, &packet[header_bytes]);
    endian::store_big_u32(&packet[header_bytes + size], packet_check(packet));
    d_queue.insert(d_queue.end(), packet.begin(), packet.end());
    return true;
}

Bytes Packetizer::pop(size_t size, size_t most)
{
    const size_t taken = std::min(size - frame_overhead, most);
    Bytes frame(size);
    endian::store_big_u16(frame.data(),
                          d_rest_of_packet < taken ? d_rest_of_packet : no_packet_starts);
    while (d_rest_of_packet < taken) {
        std::array<uint8_t, packet_length_bytes> length{};
        std::copy_n(d_queue.begin() + static_cast<ptrdiff_t>(d_rest_of_packet), packet_length_bytes,
                    length.begin());
        d_rest_of_packet += announced_size(length.data());
    }
    d_rest_of_packet -= taken;
    const auto end = d_queue.begin() + static_cast<ptrdiff_t>(taken);
    std::copy(d_queue.begin(), end, frame.begin() + frame_overhead);
    if (d_kept)
        d_kept->bytes.insert(d_kept->bytes.end(), d_queue.begin(), end);
    d_queue.erase(d_queue.begin(), end);
    return frame;
}

Bytes Packetizer::take(size_t count)
{
    const auto end = d_queue.begin() + static_cast<ptrdiff_t>(count);
    Bytes taken(d_queue.begin(), end);
    d_queue.erase(d_queue.begin(), end);
    return taken;
}

void Packetizer::put_back()
{
    if (!d_kept)
        return;
    d_queue.insert(d_queue.begin(), d_kept->bytes.begin(), d_kept->bytes.end());
    d_rest_of_packet = d_kept->rest_of_packet;
    d_kept.reset();
}

std::vector<Packet> Reassembler::push(const Bytes& frame)
{
    std::vector<Packet> done;
    if (frame.size() <= frame_overhead)
        return done;
    const uint8_t* next = frame.data() + frame_overhead;
    const uint8_t* const end = frame.data() + frame.size();
    const uint8_t* const first_start =
        next + std::min<size_t>(endian::load_big_u16(frame.data()), end - next);

    if (!d_partial.empty())
        take(next, first_start, done);
    for (next = first_start; next != end && *next != 0;) {
        d_partial.clear();
        next = take(next, end, done);
    }
    return done;
}

bool Reassembler::append(const Bytes& bytes, std::vector<Packet>& done)
{
    const uint8_t* const end = bytes.data() + bytes.size();
    for (const uint8_t* next = bytes.data(); next != end;) {
        const size_t before = done.size();
        next = take(next, end, done);
        if (d_partial.empty() && done.size() == before)
            return false;
    }
    return true;
}

/// Adds bytes to the partial packet, up to its end. Returns the first that it did not use.
const uint8_t* Reassembler::take(const uint8_t* next, const uint8_t* end, std::vector<Packet>& done)
{
    const auto fill_to = [&](size_t size) {
        const size_t count = std::min<size_t>(size - std::min(size, d_partial.size()), end - next);
        d_partial.insert(d_partial.end(), next, next + count);
        next += count;
        return d_partial.size() >= size;
    };
    if (!fill_to(packet_length_bytes))
        return next;
    const size_t size = announced_size(d_partial.data());
    if (!fill_to(size))
        return next;

    if (size > 0 && endian::load_big_u32(&d_partial[size - 4]) == packet_check(d_partial)) {
        const uint32_t sequence = endian::load_big_u32(&d_partial[packet_length_bytes]);
        // A step back is a source that started again.
        d_lost += std::max(0, static_cast<int32_t>(sequence - d_expected.value_or(sequence)));
        d_expected = sequence + 1;
        ++d_delivered;
        done.push_back({ sequence, Bytes(d_partial.begin() + header_bytes, d_partial.end() - 4) });
    }
    d_partial.clear();
    return next;
}

} // namespace gr::wnc::core
