// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/direct_link.h>
#include <gnuradio/wnc/core/relaying/broadcast.h>

namespace gr::wnc::core {

enum class Fate : uint8_t { delivered, lost_at_relay, lost_on_broadcast, lost_on_side_link };

struct Delivery {
    Fate fate;
    Bytes frame;
};

/*!
 * Every node's part in one round of the butterfly, between bytes and symbols.
 *
 * A source splits its frame into a basic and a superposed word, each with its own check and code.
 * So the relay can tell which of its three streams are right, and a bad one costs only the flows
 * that need it.
 */
class Butterfly
{
public:
    explicit Butterfly(const Format& format);

    const Format& format() const { return d_format; }

    /// A source's labels for a frame of format().frame_bytes().
    Bytes encode(Role role, uint16_t round, const uint8_t* frame) const;
    Samples source_symbols(Role role, const Bytes& labels) const;

    RelayWord decode_collision(uint16_t round, Reception& collision) const;
    Samples broadcast_symbols(const RelayWord& word) { return broadcast(word.passed).encode(word); }

    /// A destination's frame, given the streams that `passed` at the relay. `side` is null if it
    /// overheard nothing, which only a mode without basic bits survives. Its h_b is the direct
    /// link.
    Delivery deliver(Role flow, uint16_t round, uint8_t passed, Reception& from_relay,
                     Reception* side);

private:
    const WordCode& code(Part part) const { return d_codes[static_cast<int>(part)]; }
    const Broadcast& broadcast(uint8_t passed);
    std::optional<Bytes> decode_side(Role overheard, uint16_t round, const RelayWord& relayed,
                                     Reception& side);
    const SymbolDemapper& direct_link(Role overheard, const RelayWord& relayed);

    Format d_format;
    std::array<WordCode, 2> d_codes;
    std::array<Samples, 2> d_alphabets;
    Demapper d_collision;
    std::array<Demapper, 2> d_overheard;
    // Built when first needed.
    std::map<uint8_t, Broadcast> d_broadcasts;
    std::map<std::pair<Role, uint8_t>, DirectLinkDemapper> d_direct_links;
};

/// Keeps the Butterfly of the latest format, since building one takes a while.
class ButterflyCache
{
public:
    Butterfly& get(const Format& format);

private:
    std::optional<Butterfly> d_latest;
};

} // namespace gr::wnc::core
