// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/reliable_frame.h>

namespace gr::wnc::core {

namespace {

// A plain frame starts with 0xffff, or with an offset that leaves the top two bits clear.
constexpr uint8_t brief_mark = 0x80;
constexpr uint8_t full_mark = 0x40;
constexpr uint8_t has_start = 0x20;
constexpr uint8_t has_acknowledgement = 0x10;
constexpr uint8_t bitmap_length = 0x0f;
// The top bit of a segment's offset, and of a start's.
constexpr uint32_t runs_to_end = offset_wrap;
constexpr uint32_t reset_flag = offset_wrap;

enum class Direction : uint8_t { sending, receiving };

/*
 * Each group of bytes is keyed by the one before as it is sent, so frames that differ anywhere look
 * unrelated from there on. A node can then tell a frame's repeat from its soft bits, whatever the
 * user's data.
 */
void whiten(Bytes& frame, Direction direction)
{
    constexpr size_t plain_bytes = 2;
    uint64_t chain = frame[0] << 8U | frame[1];
    for (size_t first = plain_bytes; first < frame.size(); first += sizeof(chain)) {
        uint64_t key = random_word(chain, 0);
        chain = 0;
        for (size_t n = first; n < std::min(frame.size(), first + sizeof(chain)); ++n, key >>= 8U) {
            const uint8_t before = frame[n];
            frame[n] ^= static_cast<uint8_t>(key);
            chain = chain << 8U | (direction == Direction::sending ? frame[n] : before);
        }
    }
}

void put(Bytes& frame, uint64_t value, size_t bytes)
{
    while (bytes-- > 0)
        frame.push_back(static_cast<uint8_t>(value >> (8 * bytes)));
}

class Reader
{
public:
    explicit Reader(const Bytes& frame) : d_frame(frame) {}

    size_t left() const { return d_frame.size() - d_used; }
    bool overran() const { return d_overran; }

    Bytes bytes(size_t count)
    {
        d_overran |= count > left();
        const uint8_t* first = d_frame.data() + d_used;
        d_used += std::min(count, left());
        return { first, d_frame.data() + d_used };
    }

    uint64_t number(size_t count)
    {
        uint64_t value = 0;
        for (const uint8_t byte : bytes(count))
            value = value << 8U | byte;
        return value;
    }

    uint32_t triple() { return static_cast<uint32_t>(number(3)); }

private:
    const Bytes& d_frame;
    size_t d_used = 0;
    bool d_overran = false;
};

} // namespace

size_t ReliableFrame::bitmap_bytes(uint64_t arrived)
{
    size_t bytes = 0;
    for (; arrived != 0; arrived >>= 8U)
        ++bytes;
    return bytes;
}

Bytes ReliableFrame::pack(size_t size) const
{
    Bytes frame;
    frame.reserve(size);
    const size_t bitmap = acknowledgement ? bitmap_bytes(acknowledgement->arrived) : 0;
    if (!brief)
        put(frame,
            full_mark | (start ? has_start : 0) | (acknowledgement ? has_acknowledgement : 0) |
                bitmap,
            flag_bytes);
    if (start) {
        put(frame, start->stream, 3);
        put(frame, (start->resets ? reset_flag : 0) | start->offset, offset_bytes);
    }
    if (acknowledgement) {
        put(frame, acknowledgement->stream, 3);
        put(frame, acknowledgement->reached, offset_bytes);
        put(frame, acknowledgement->round, 2);
        put(frame, acknowledgement->arrived, bitmap);
    }
    for (const auto& [offset, data] : segments) {
        if (brief) {
            put(frame, brief_mark << 8U | offset % brief_wrap, brief_overhead);
        } else if (frame.size() + offset_bytes + data.size() == size) {
            put(frame, runs_to_end | offset, offset_bytes);
        } else {
            put(frame, offset, offset_bytes);
            put(frame, data.size(), length_bytes);
        }
        frame.insert(frame.end(), data.begin(), data.end());
    }
    frame.resize(size);
    whiten(frame, Direction::sending);
    return frame;
}

bool ReliableFrame::is_one(const Bytes& frame)
{
    return frame.size() >= least_size && frame[0] >= full_mark && (frame[0] & frame[1]) != 0xff;
}

std::optional<ReliableFrame> ReliableFrame::parse(Bytes frame)
{
    if (!is_one(frame))
        return std::nullopt;
    whiten(frame, Direction::receiving);
    Reader read(frame);
    ReliableFrame found;
    const uint8_t flags = frame[0];
    if ((flags & brief_mark) != 0) {
        found.brief = true;
        found.segments.push_back({ static_cast<uint32_t>(read.number(brief_overhead) % brief_wrap),
                                   read.bytes(read.left()) });
        return found;
    }
    read.number(flag_bytes);
    const size_t bitmap = flags & bitmap_length;
    // Longer ones are for later versions.
    if (8 * bitmap > Acknowledgement::rounds_told)
        return std::nullopt;
    if ((flags & has_start) != 0) {
        const uint32_t stream = read.triple();
        const uint32_t offset = read.triple();
        found.start = StreamStart{ stream, offset % reset_flag, offset >= reset_flag };
    }
    if ((flags & has_acknowledgement) != 0)
        found.acknowledgement =
            Acknowledgement{ read.triple(), read.triple() % runs_to_end,
                             static_cast<uint16_t>(read.number(2)), read.number(bitmap) };
    while (read.left() > offset_bytes) {
        const uint32_t offset = read.triple();
        const bool is_last = offset >= runs_to_end;
        const size_t length =
            is_last ? read.left() : read.number(std::min(length_bytes, read.left()));
        if (length == 0)
            break;
        found.segments.push_back({ offset % runs_to_end, read.bytes(length) });
    }
    return read.overran() ? std::nullopt : std::optional(std::move(found));
}

} // namespace gr::wnc::core
