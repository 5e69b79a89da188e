// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/reception.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

/// Bits that mark the relay's three streams.
namespace streams {
constexpr uint8_t xor_word = 1;
constexpr uint8_t superposed(Role role) { return role == Role::a ? 4 : 2; }
constexpr uint8_t all = 7;
/// What a flow's destination cannot do without.
constexpr uint8_t of_flow(Role role) { return xor_word | superposed(role); }
} // namespace streams

/// The relay's labels for a round, and which streams in them passed their checks.
struct RelayWord {
    Bytes labels;
    uint8_t passed = 0;

    bool has(uint8_t wanted) const { return (passed & wanted) == wanted; }
};

enum class Fate : uint8_t { delivered, lost_at_relay, lost_on_broadcast, lost_on_side_link };

struct Delivery {
    Fate fate;
    Bytes frame;
};

/*!
 * Every node's part in one round of the butterfly, between bytes and symbols.
 *
 * A source splits its frame into a basic and a superposed word, each with its own check. So the
 * relay can tell which of its three streams are right, and a bad one costs only the flows that
 * need it. A stream that the mode does not have counts as passed.
 */
class Butterfly
{
public:
    /// `symbols` OFDM symbols of 48 carriers.
    Butterfly(Mode mode, int symbols);

    /// A frame's bytes, checks not included. Zero or less if the checks alone do not fit.
    static int capacity(Mode mode, int symbols);

    Mode mode() const { return d_mode; }
    int symbols() const { return d_symbols; }
    size_t label_count() const { return d_count; }

    /// A source's labels for `capacity` bytes.
    Bytes encode(Role role, uint16_t round, const uint8_t* frame) const;
    Samples source_symbols(Role role, const Bytes& labels) const;

    RelayWord decode_collision(uint16_t round, Reception& collision) const;
    Samples broadcast_symbols(const RelayWord& word) const;

    /// A destination's frame, given the streams that `passed` at the relay. `side` is null if it
    /// overheard nothing, which only a mode without basic bits survives.
    Delivery deliver(Role flow, uint16_t round, uint8_t passed, Reception& broadcast,
                     Reception* side) const;

private:
    struct Stream {
        uint8_t flag;
        BitField field;
        std::array<std::optional<uint64_t>, 2> scramblers;

        Bytes word(const Bytes& labels) const;
    };

    Stream basic_stream(Role role, uint16_t round) const;
    Stream superposed_stream(Role role, uint16_t round) const;
    std::vector<Stream> relay_streams(uint16_t round) const;
    static uint8_t decode(const Demapper& demapper, Reception& reception,
                          const std::vector<Stream>& streams, uint8_t wanted, uint8_t known,
                          Bytes& labels);

    Mode d_mode;
    int d_symbols;
    size_t d_count;
    std::array<Samples, 2> d_alphabets;
    Samples d_qam;
    Demapper d_collision;
    Demapper d_broadcast;
    std::array<Demapper, 2> d_overheard;
};

/// Keeps the Butterfly of the latest mode and length, since building one takes a while.
class ButterflyCache
{
public:
    const Butterfly& get(Mode mode, int symbols);

private:
    std::optional<Butterfly> d_latest;
};

} // namespace gr::wnc::core
