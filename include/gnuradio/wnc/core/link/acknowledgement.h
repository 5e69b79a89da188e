// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/role.h>

#include <optional>

namespace gr::wnc::core {

/// Offsets in a stream of packets count bytes, and are sent modulo this.
constexpr int64_t offset_wrap = int64_t{ 1 } << 23U;
/// A sender keeps at most this many bytes, which must be more than the longest packet.
constexpr int64_t reliable_window = offset_wrap / 4;
constexpr uint32_t most_stream_name = (1U << 24U) - 1;

/// The first offset from `least` on that equals `sent`, modulo a power of two.
constexpr int64_t unwrap_offset(uint32_t sent, int64_t least, int64_t wrap = offset_wrap)
{
    return least + static_cast<int64_t>(static_cast<uint64_t>(sent - least) % wrap);
}

/// What a flow's receiver has. Each one says it all, so any may be lost.
struct Acknowledgement {
    static constexpr int rounds_told = 64;

    /// A number that the sender draws each time it starts. 0 until the receiver has learnt it.
    uint32_t stream = 0;
    /// Every byte before this offset has arrived.
    uint32_t reached = 0;
    /// The latest that the receiver has heard of, whether its frame passed or not.
    uint16_t round = 0;
    /// Bit n is set if the frame of n rounds before that brought bytes beyond `reached`.
    uint64_t arrived = 0;

    /// As a record for the control network.
    Bytes pack(Role flow) const;
    /// Empty unless it is a whole record of this flow's.
    static std::optional<Acknowledgement> parse(Role flow, const Bytes& record);
};

} // namespace gr::wnc::core
