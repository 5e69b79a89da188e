// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/code_cache.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>

#include "core/schemes/per_sink/gf64.h"

namespace gr::wnc::core {
namespace {

constexpr unsigned width = Gf64Code::symbol_bits;
using gf64::most_surprise;

size_t symbols_for(size_t info_bits) { return (info_bits + width - 1) / width; }

size_t checked_checks(size_t info_bits, size_t coded_bits)
{
    require(Gf64Code::fits(info_bits, coded_bits), "no GF(64) code has ", info_bits,
            " information bits in ", coded_bits,
            ": it needs 6 or more, at least 24 of parity, and at most ", Gf64Code::most_coded_bits,
            " in all");
    return coded_bits / width - symbols_for(info_bits);
}

class Gf64Codes final : public ChannelCode
{
public:
    uint8_t number() const override { return 2; }
    bool fits(size_t info_bits, size_t coded_bits) const override
    {
        return Gf64Code::fits(info_bits, coded_bits);
    }

    std::shared_ptr<const SizedCode> sized(size_t info_bits, size_t coded_bits) const override
    {
        return cached_code<Gf64Code>(info_bits, coded_bits);
    }
};

} // namespace

std::shared_ptr<const ChannelCode> gf64_codes() { return std::make_shared<Gf64Codes>(); }

bool Gf64Code::fits(size_t info_bits, size_t coded_bits)
{
    constexpr size_t least_checks = 4;
    return info_bits >= width && info_bits < coded_bits && coded_bits <= most_coded_bits &&
           symbols_for(info_bits) + least_checks <= coded_bits / width;
}

Gf64Code::Gf64Code(size_t info_bits, size_t coded_bits)
    : d_info_bits(info_bits),
      d_coded_bits(coded_bits),
      d_graph(symbols_for(info_bits), checked_checks(info_bits, coded_bits))
{
}

Bytes Gf64Code::codeword(const uint8_t* bits) const
{
    Bytes word(symbols());
    Bytes padded(bits, bits + d_info_bits);
    padded.resize(symbols_for(d_info_bits) * width);
    put_bits(padded, { 0, width }, word.data());

    Bytes sums;
    sums.reserve(d_graph.checks.size());
    for (const auto& edges : d_graph.checks) {
        uint8_t sum = 0;
        for (size_t n = 2; n < edges.size(); ++n)
            sum ^= gf64::times[edges[n].factor][word[edges[n].symbol]];
        sums.push_back(sum);
    }
    // Each check gives its parity symbol from the one before, and the last must be the first's.
    const auto walk_ring = [&](uint8_t last) {
        for (size_t check = 0; check < sums.size(); ++check) {
            const auto& edges = d_graph.checks[check];
            last = gf64::times[gf64::inverse(edges[1].factor)]
                              [sums[check] ^ gf64::times[edges[0].factor][last]];
            word[edges[1].symbol] = last;
        }
        return last;
    };
    // A walk multiplies its start by x and adds a constant, and x + 1 is x^6.
    walk_ring(gf64::times[gf64::inverse(6)][walk_ring(0)]);
    return word;
}

void Gf64Code::encode(const uint8_t* bits, BitField field, uint8_t* labels) const
{
    const Bytes word = codeword(bits);
    if (field.width == width) {
        for (size_t n = 0; n < word.size(); ++n)
            labels[n] |= field.put(word[n]);
        return;
    }
    Bytes coded(d_coded_bits);
    for (size_t n = 0; n < word.size() * width; ++n)
        coded[n] = word[n / width] >> (width - 1 - n % width) & 1U;
    put_bits(coded, field, labels);
}

void Gf64Code::decode(const float* llrs, uint8_t* bits) const
{
    const auto of_three = [](const float* three) {
        std::array<float, 8> values{};
        for (unsigned bit = 0; bit < 3; ++bit) {
            const float llr =
                std::isnan(three[bit]) ? 0 : std::clamp(three[bit], -most_surprise, most_surprise);
            for (unsigned value = 0; value < values.size(); ++value)
                values[value] += (value >> (2 - bit) & 1U) != 0 ? llr : 0;
        }
        return values;
    };
    std::vector<Gf64Odds> odds(symbols());
    for (size_t n = 0; n < odds.size(); ++n)
        odds[n] = { of_three(llrs + n * width), of_three(llrs + n * width + 3) };
    decode_odds(std::move(odds), bits);
}

bool Gf64Code::decode_qam(const Observation& seen, const uint8_t* known, uint8_t* bits) const
{
    const Samples qam = qam_alphabet(width);
    std::vector<Gf64Odds> odds(symbols());
    for (size_t n = 0; n < odds.size(); ++n) {
        const Complex matched = 2 / seen.noise * seen.y[n] * std::conj(seen.h_a[n]);
        const float snr = std::norm(seen.h_a[n]) / seen.noise;
        const unsigned added = known != nullptr ? known[n] : 0;
        for (unsigned value = 0; value < 8; ++value) {
            // Both axes have the same levels.
            const float level = qam[value].imag();
            odds[n].upper[value ^ (added >> 3U & 7U)] = level * (matched.real() - snr * level);
            odds[n].lower[value ^ (added & 7U)] = level * (matched.imag() - snr * level);
        }
    }
    return decode_odds(std::move(odds), bits);
}

bool Gf64Code::decode_odds(std::vector<Gf64Odds> logarithms, uint8_t* bits) const
{
    Bytes word(symbols());
    const bool passed = gf64::decode(d_graph, logarithms, word);
    for (size_t n = 0; n < d_info_bits; ++n)
        bits[n] = word[n / width] >> (width - 1 - n % width) & 1U;
    return passed;
}

} // namespace gr::wnc::core
