// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/fec/word_code.h>

namespace gr::wnc::core {
namespace {
constexpr BitField one_bit{ 0, 1 };
} // namespace

WordCode::WordCode(size_t word_bytes, size_t coded_bits)
{
    if (8 * word_bytes < coded_bits)
        d_turbo.emplace(8 * word_bytes, coded_bits);
}

float WordCode::rate() const
{
    return d_turbo ? static_cast<float>(d_turbo->info_bits()) /
                         static_cast<float>(d_turbo->coded_bits())
                   : 1;
}

void WordCode::spread(const Bytes& word, BitField field, Bytes& labels) const
{
    if (!d_turbo) {
        spread_word(word, field, labels);
        return;
    }
    Bytes bits(d_turbo->info_bits());
    spread_word(word, one_bit, bits);
    d_turbo->encode(bits.data(), field, labels.data());
}

Bytes WordCode::decode(const float* llrs) const
{
    // Nearly every word stops early, so a generous limit costs little.
    constexpr TurboOptions options{ 12, true };
    Bytes bits(d_turbo->info_bits());
    d_turbo->decode(llrs, options, bits.data());
    return gather_word(bits, one_bit);
}

} // namespace gr::wnc::core
