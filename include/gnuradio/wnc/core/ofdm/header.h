// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/format.h>
#include <gnuradio/wnc/core/ofdm/layout.h>
#include <gnuradio/wnc/core/role.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

enum class Sender : uint8_t { a, b, relay };

constexpr Sender sender_of(Role role) { return role == Role::a ? Sender::a : Sender::b; }
constexpr int lane_of(Sender sender) { return sender == Sender::b ? 1 : 0; }

/// Flows that share a transmitter probe together, so two bits serve them all.
constexpr uint8_t probe_bit(Role role) { return 1U << index(role) % 2; }

/// Header::passed with the bit of each stream set.
constexpr uint8_t all_streams_passed = 7;

struct Header {
    Sender sender = Sender::a;
    uint16_t round = 0;
    Format format;
    /// The prerotation that a source applied, or 0 for none. From the relay: its Forward::map.
    /// From a transmitter that flows share: bit index(role) is set for each that it has added.
    uint8_t correction = 0;
    /// A flow's probe_bit is set if its frame is a probe, which carries no user data.
    uint8_t probes = 0;
    /// From the relay: one bit for each stream that passed its check there.
    uint8_t passed = 0;
    /// It goes on the air in this version, or in a later one if this has no room for it.
    uint8_t least_version = 1;
    /// Its source retransmits, or from the relay, either source does.
    bool reliable = false;
    /// From the relay: a broadcast of an earlier round again, in a slot that it had no use for.
    bool repeat = false;

    bool is_probe(Role role) const { return (probes & probe_bit(role)) != 0; }

    /// This burst's payload.
    int symbols() const
    {
        return sender == Sender::relay ? format.broadcast_symbols() : format.symbols;
    }
};

/// The sources' slot and the relay's, in OFDM symbols.
inline int relayed_round_symbols(const Format& format)
{
    return slot_symbols(format.symbols) + slot_symbols(format.broadcast_symbols());
}

constexpr size_t header_bits = 90;

/// One bit per byte, ending in a CRC-16.
using HeaderBits = std::array<uint8_t, header_bits>;

HeaderBits pack_header(const Header& header);

/// Whether a format is one that some scheme has. Noise passes a CRC-16 too often to go without.
using FormatTest = bool (*)(const Format&);

/// Empty if the check fails, the version is not ours or a field is out of range.
std::optional<Header> parse_header(const HeaderBits& bits, FormatTest is_valid);

/// How many rounds `later` is after `earlier`. Round numbers wrap.
constexpr int rounds_between(uint16_t earlier, uint16_t later)
{
    return static_cast<int16_t>(static_cast<uint16_t>(later - earlier));
}

} // namespace gr::wnc::core
