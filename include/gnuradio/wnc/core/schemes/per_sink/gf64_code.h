// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/channel_code.h>
#include <gnuradio/wnc/core/modulation/demapper.h>

#include <array>

namespace gr::wnc::core {

/// A symbol is in two checks, each of which multiplies it by a power of the field's generator.
struct Gf64Graph {
    struct Edge {
        uint32_t symbol;
        uint8_t factor;
        /// Which of the symbol's two edges this is, and where the other leads.
        uint8_t end;
        uint32_t other_check;
    };

    Gf64Graph(size_t info_symbols, size_t check_count);

    /// Check n starts with parity symbols n - 1 and n, which thus form a ring. They come after the
    /// information symbols.
    std::vector<std::vector<Edge>> checks;
};

/// How likely each value of a symbol's upper and lower three bits is, in any scale.
struct Gf64Odds {
    std::array<float, 8> upper;
    std::array<float, 8> lower;
};

/// An LDPC code over GF(64), whose symbols are six bits each. It is systematic.
class Gf64Code final : public SizedCode
{
public:
    static constexpr unsigned symbol_bits = 6;
    static constexpr size_t most_coded_bits = 6 * 12288;

    Gf64Code(size_t info_bits, size_t coded_bits);
    static bool fits(size_t info_bits, size_t coded_bits);

    size_t info_bits() const { return d_info_bits; }
    size_t coded_bits() const { return d_coded_bits; }
    /// Any code bits beyond these symbols are zeros.
    size_t symbols() const { return d_coded_bits / symbol_bits; }

    void encode(const uint8_t* bits, BitField field, uint8_t* labels) const override;
    void decode(const float* llrs, uint8_t* bits) const override;
    /// From Gray 64QAM whose labels are the code's symbols plus any `known` ones. True if the
    /// result meets every check.
    bool decode_qam(const Observation& seen, const uint8_t* known, uint8_t* bits) const;

    const Gf64Graph& graph() const { return d_graph; }

private:
    Bytes codeword(const uint8_t* bits) const;
    bool decode_odds(std::vector<Gf64Odds> logarithms, uint8_t* bits) const;

    size_t d_info_bits;
    size_t d_coded_bits;
    Gf64Graph d_graph;
};

/// Those codes as a kind, which is number 2.
std::shared_ptr<const ChannelCode> gf64_codes();

} // namespace gr::wnc::core
