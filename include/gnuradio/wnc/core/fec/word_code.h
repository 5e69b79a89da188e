// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/channel_code.h>

namespace gr::wnc::core {

/// How a stream's words become label bits: as they are, or through a channel code.
class WordCode
{
public:
    WordCode() = default;
    /// With two `rails`, each half of a coded word is a codeword, and their bits take turns.
    WordCode(const ChannelCode& code, size_t word_bytes, size_t coded_bits, size_t rails = 1);

    bool coded() const { return d_code != nullptr; }
    float rate() const;
    /// Of a coded word.
    size_t bytes() const { return d_rails * d_info_bits / 8; }

    /// ORs the word's code bits into `field` of the labels.
    void spread(const Bytes& word, BitField field, Bytes& labels) const;

    /// The likeliest word, from the LLRs of its code bits. Only for a coded stream.
    Bytes decode(const float* llrs, bool hit = false) const;

private:
    std::shared_ptr<const SizedCode> d_code;
    size_t d_info_bits = 1; ///< Of one rail.
    size_t d_coded_bits = 1;
    size_t d_rails = 1;
};

} // namespace gr::wnc::core
