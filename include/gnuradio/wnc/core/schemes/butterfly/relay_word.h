// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/plan.h>
#include <gnuradio/wnc/core/schemes/butterfly/linear_map.h>
#include <gnuradio/wnc/core/schemes/butterfly/superposition.h>

namespace gr::wnc::core {

// A source's two words.
constexpr Part basic_part = Part::first;
constexpr Part superposed_part = Part::second;

/// The relay's three streams are the XOR of the basic words, and each source's superposed word.
constexpr Part part_of(int stream) { return stream == streams::sum ? basic_part : superposed_part; }

/// Where a stream lies in the relay's labels.
BitField field_of(Superposition mode, int stream);

/// What the relay makes of a round. A stream that the mode does not have counts as passed.
struct RelayWord {
    std::array<Bytes, streams::count> words; ///< Still scrambled.
    uint8_t passed = 0;
    uint8_t map = 0; ///< The LinearMap of the basic words.

    bool has(int stream) const { return (passed & streams::bit(stream)) != 0; }
};

/// What the checks of the relay's streams depend on.
struct Keying {
    uint16_t round;
    size_t rails = 1; ///< Of a basic word.
    uint8_t map = 0;
};

/// The words that a terminal has sent itself in a round, still scrambled.
struct OwnWords {
    Role role;
    std::array<Bytes, 2> by_part;
};

/// All of a stream's word but the data that may come again: the scramblers, and any `own` word.
Bytes stream_disguise(int stream, Keying key, size_t bytes, const OwnWords* own = nullptr);

/// Whether this is the right word for one of the relay's streams.
bool stream_passes(int stream, Keying key, Bytes word);

} // namespace gr::wnc::core
