// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/format.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

enum class Sender : uint8_t { a, b, relay };

constexpr Sender sender_of(Role role) { return role == Role::a ? Sender::a : Sender::b; }
constexpr int lane_of(Sender sender) { return sender == Sender::b ? 1 : 0; }

struct Header {
    Sender sender = Sender::a;
    uint16_t round = 0;
    Format format;
    /// The prerotation that a source applied, or 0 for none. The relay's LinearMap.
    uint8_t correction = 0;
    /// Bit index(role) is set if that flow's frame is a probe, which carries no user data.
    uint8_t probes = 0;
    /// One bit for each stream that passed its check at the relay.
    uint8_t passed = 0;

    bool is_probe(Role role) const { return (probes >> index(role) & 1) != 0; }
};

constexpr unsigned header_version = 1;
constexpr size_t header_bits = 90;

/// One bit per byte, ending in a CRC-16.
using HeaderBits = std::array<uint8_t, header_bits>;

HeaderBits pack_header(const Header& header);

/// Empty if the check fails, the version is not ours or a field is out of range.
std::optional<Header> parse_header(const HeaderBits& bits);

/// How many rounds `later` is after `earlier`. Round numbers wrap.
constexpr int rounds_between(uint16_t earlier, uint16_t later)
{
    return static_cast<int16_t>(static_cast<uint16_t>(later - earlier));
}

} // namespace gr::wnc::core
