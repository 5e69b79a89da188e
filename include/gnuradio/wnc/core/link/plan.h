// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/channel_code.h>
#include <gnuradio/wnc/core/format.h>
#include <gnuradio/wnc/core/link/sealing.h>

#include <array>

namespace gr::wnc::core {

/// Where a word lies in a source's labels, and how much of it is data.
struct WordShape {
    BitField field{ 0, 0 };
    size_t labels = 0;
    /// In rate_steps, or 0 without a code.
    int rate = 0;
    /// With two, each half of the word is a codeword with its own check.
    size_t rails = 1;

    size_t coded_bits() const { return labels * field.width; }
    /// With the check. A coded word has the whole number of bytes that comes nearest to its rate.
    size_t bytes() const;
    size_t data_bytes() const;

    /// Null stands for a code that only the nodes' Book knows, which is taken on trust.
    bool fits(const ChannelCode* code) const;
};

/// A flow's words, by Part. One that it does not have has no bits.
using Words = std::array<WordShape, 2>;

/// What a format means, as its scheme reads it.
struct Plan {
    Format format;
    Choice choice;
    /// The payload symbols that throughput counts.
    size_t data_cells = 0;
    /// By Role. A flow without words is left out of the round.
    std::array<Words, most_flows> flows;
    /// For a scheme whose mode says which code its words have, whatever the nodes' Book is.
    std::shared_ptr<const ChannelCode> own_code{};

    const WordShape& word(Role flow, Part part) const
    {
        return flows[index(flow)][static_cast<int>(part)];
    }

    size_t cells() const;
    size_t broadcast_cells() const;
    size_t labels(Role flow) const;
    bool coded() const;
    /// A flow's words, without their checks and with them.
    size_t frame_bytes(Role flow) const;
    size_t information_bits(Role flow) const;

    /// Each word fits. Without `own_code`, all are coded or none is.
    bool fits(const ChannelCode* code) const;
};

/// The plan in which each flow is one word that fills its labels.
Plan one_word_each(const Format& format, std::array<int, 2> bits, size_t labels, int rate);

/// Turns the rates that users ask for into steps, or throws an error that says which would fit.
struct RateCheck {
    const ChannelCode& code;
    /// For the message.
    Choice mode;
    int symbols;

    /// 0 for a word without bits. A rate of 0 is refused.
    int needed(const char* name, double rate, size_t coded_bits) const;
    /// A rate of 0 stays.
    int if_any(const char* name, double rate, size_t coded_bits) const
    {
        return rate == 0 ? 0 : needed(name, rate, coded_bits);
    }
};

} // namespace gr::wnc::core
