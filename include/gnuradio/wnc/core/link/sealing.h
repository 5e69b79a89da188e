// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/role.h>

#include <optional>

namespace gr::wnc::core {

/// A flow's frame is one word or two, each with its own check and code.
enum class Part : uint8_t { first, second };

/// What a word's check and scrambler depend on.
struct Seal {
    Role role;
    Part part;
    uint16_t round;
    /// With two, each half of the word has its own check.
    size_t rails = 1;

    /// The word as it goes on the air: data, check and scrambler.
    Bytes close(const uint8_t* data, size_t word_bytes) const;
    /// The data of a sealed word, if its check passes.
    std::optional<Bytes> open(Bytes word) const;
    /// Its data, right or wrong. What the word lacks of `word_bytes` is a guess.
    Bytes peek(Bytes word, size_t word_bytes) const;
    /// What `close` adds to a word of this size.
    Bytes scrambler(size_t word_bytes) const;
};

/// Over GF(2).
void add_word(Bytes& sum, const Bytes& word);

/// What a relay says of its streams, in a header's `passed`. Bit n stands for stream n.
namespace streams {

constexpr int count = 3;
/// The combination that both flows need.
constexpr int sum = 0;
/// What only one flow needs.
constexpr int own(Role role) { return role == Role::a ? 2 : 1; }

constexpr uint8_t all = (1U << count) - 1;
constexpr uint8_t bit(int stream) { return 1U << stream; }
/// What a flow's destination cannot do without.
constexpr uint8_t of_flow(Role role) { return bit(sum) | bit(own(role)); }
constexpr bool carry(uint8_t passed, Role flow)
{
    return (passed & of_flow(flow)) == of_flow(flow);
}

constexpr bool carry_nothing(uint8_t passed)
{
    return !carry(passed, Role::a) && !carry(passed, Role::b);
}

} // namespace streams

} // namespace gr::wnc::core
