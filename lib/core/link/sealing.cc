// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/sealing.h>

namespace gr::wnc::core {

namespace {

uint64_t scrambler_key(const Seal& seal)
{
    const auto flow = static_cast<uint64_t>(index(seal.role));
    return flow / 2 << 32U | (4U * seal.round + flow % 2 * 2 + (seal.part == Part::first ? 1 : 0));
}

} // namespace

Bytes Seal::close(const uint8_t* data, size_t word_bytes) const
{
    Bytes word;
    for (Bytes rail(word_bytes / rails); word.size() < word_bytes;) {
        std::copy_n(data, rail.size() - check_bytes, rail.begin());
        data += rail.size() - check_bytes;
        append_check(rail);
        word.insert(word.end(), rail.begin(), rail.end());
    }
    scramble(word, scrambler_key(*this));
    return word;
}

std::optional<Bytes> Seal::open(Bytes word) const
{
    scramble(word, scrambler_key(*this));
    Bytes second;
    if (rails == 2) {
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

Bytes Seal::peek(Bytes word, size_t word_bytes) const
{
    word.resize(word_bytes);
    scramble(word, scrambler_key(*this));
    Bytes data;
    const size_t rail = word_bytes / rails;
    for (size_t first = 0; first < word_bytes; first += rail)
        data.insert(data.end(), word.data() + first, word.data() + first + rail - check_bytes);
    return data;
}

Bytes Seal::scrambler(size_t word_bytes) const
{
    Bytes sequence(word_bytes);
    scramble(sequence, scrambler_key(*this));
    return sequence;
}

void add_word(Bytes& sum, const Bytes& word)
{
    std::transform(sum.begin(), sum.end(), word.begin(), sum.begin(), std::bit_xor<>());
}

} // namespace gr::wnc::core
