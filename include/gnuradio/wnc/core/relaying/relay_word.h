// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/format.h>
#include <gnuradio/wnc/core/relaying/linear_map.h>

#include <array>

namespace gr::wnc::core {

/// The relay's three streams, as indices. Bit n of a mask stands for stream n.
namespace streams {
constexpr int count = 3;
constexpr int xor_word = 0;
constexpr int superposed(Role role) { return role == Role::a ? 2 : 1; }

constexpr uint8_t all = (1U << count) - 1;
constexpr uint8_t bit(int stream) { return 1U << stream; }
/// What a flow's destination cannot do without.
constexpr uint8_t of_flow(Role role) { return bit(xor_word) | bit(superposed(role)); }

constexpr Part part(int stream) { return stream == xor_word ? Part::basic : Part::superposed; }

/// Where a stream lies in the relay's labels.
BitField field(Mode mode, int stream);
} // namespace streams

/// What the relay makes of a round. A stream that the mode does not have counts as passed.
struct RelayWord {
    std::array<Bytes, streams::count> words; ///< Still scrambled.
    uint8_t passed = 0;
    uint8_t map = 0; ///< The LinearMap of the basic words.

    bool has(int stream) const { return (passed & streams::bit(stream)) != 0; }
};

/// What a word's check depends on, besides who sent it.
struct Keying {
    uint16_t round;
    bool railed = false; ///< Each half of a basic word has its own check.
    uint8_t map = 0;
};

/// Over GF(2).
void add_word(Bytes& sum, const Bytes& word);

/// A source's word as it goes on the air: data, check and scrambler.
Bytes seal_word(Role role, Part part, Keying key, const uint8_t* data, size_t word_bytes);

/// The data of a sealed word, if its check passes.
std::optional<Bytes> open_word(Role role, Part part, Keying key, Bytes word);

/// Whether this is the right word for one of the relay's streams.
bool stream_passes(int stream, Keying key, Bytes word);

} // namespace gr::wnc::core
