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

size_t rails(Part part, Keying key) { return key.railed && part == Part::basic ? 2 : 1; }

} // namespace

BitField streams::field(Mode mode, int stream)
{
    return stream == xor_word ? mode.relayed_xor() : mode.relayed_superposed(source_of(stream));
}

void add_word(Bytes& sum, const Bytes& word)
{
    std::transform(sum.begin(), sum.end(), word.begin(), sum.begin(), std::bit_xor<>());
}

Bytes seal_word(Role role, Part part, Keying key, const uint8_t* data, size_t word_bytes)
{
    Bytes word;
    for (Bytes rail(word_bytes / rails(part, key)); word.size() < word_bytes;) {
        std::copy_n(data, rail.size() - check_bytes, rail.begin());
        data += rail.size() - check_bytes;
        append_check(rail);
        word.insert(word.end(), rail.begin(), rail.end());
    }
    scramble(word, scrambler_key(role, part, key.round));
    return word;
}

std::optional<Bytes> open_word(Role role, Part part, Keying key, Bytes word)
{
    scramble(word, scrambler_key(role, part, key.round));
    Bytes second;
    if (rails(part, key) == 2) {
        second.assign(word.begin() + static_cast<ptrdiff_t>(word.size() / 2), word.end());
        word.resize(second.size());
        if (!passes_check(second))
            return std::nullopt;
        second.resize(second.size() - check_bytes);
    }
    if (!passes_check(word))
        return std::nullopt;
    word.resize(word.size() - check_bytes);
    word.insert(word.end(), second.begin(), second.end());
    return word;
}

bool stream_passes(int stream, Keying key, Bytes word)
{
    // Without B's scrambler, the sum is a word that A might have sent.
    if (stream == streams::xor_word) {
        Bytes scrambler(word.size());
        scramble(scrambler, scrambler_key(Role::b, Part::basic, key.round));
        add_word(word, LinearMap(key.map).apply(std::move(scrambler)));
    }
    return open_word(source_of(stream), streams::part(stream), key, std::move(word)).has_value();
}

} // namespace gr::wnc::core
