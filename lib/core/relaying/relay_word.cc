// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/relaying/relay_word.h>

namespace gr::wnc::core {
namespace {

uint64_t scrambler_key(Role role, Part part, uint16_t round)
{
    return 4U * round + 2U * index(role) + (part == Part::basic ? 1 : 0);
}

Role source_of(int stream) { return stream == streams::superposed(Role::b) ? Role::b : Role::a; }

} // namespace

BitField streams::field(Mode mode, int stream)
{
    return stream == xor_word ? mode.relayed_xor() : mode.relayed_superposed(source_of(stream));
}

Bytes seal_word(Role role, Part part, uint16_t round, const uint8_t* data, size_t word_bytes)
{
    Bytes word(word_bytes);
    std::copy_n(data, word_bytes - check_bytes, word.begin());
    append_check(word);
    scramble(word, scrambler_key(role, part, round));
    return word;
}

std::optional<Bytes> open_word(Role role, Part part, uint16_t round, Bytes word)
{
    scramble(word, scrambler_key(role, part, round));
    if (!passes_check(word))
        return std::nullopt;
    word.resize(word.size() - check_bytes);
    return word;
}

bool stream_passes(int stream, uint16_t round, Bytes word)
{
    // Without B's scrambler, the XOR is a word that A might have sent.
    if (stream == streams::xor_word)
        scramble(word, scrambler_key(Role::b, Part::basic, round));
    return open_word(source_of(stream), streams::part(stream), round, std::move(word)).has_value();
}

} // namespace gr::wnc::core
