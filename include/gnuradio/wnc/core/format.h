// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/mode.h>

#include <optional>

namespace gr::wnc::core {

/// The two words that a source splits its frame into.
enum class Part : uint8_t { basic, superposed };

/// Everything that the nodes must agree on for a round. Each burst's header carries it.
struct Format {
    /// Rates count in these, which makes 0.005, 1/3 and 1/8 exact.
    static constexpr int rate_steps = 600;

    Mode mode{ 2, 0 };
    int symbols = 1;
    /// Both are 0 without a code, and so is that of a part that the mode does not have.
    int rate_b = 0;
    int rate_s = 0;

    /// A format that can carry packets, or an error that says which rates would. A rate of 0 is
    /// the same as none.
    static Format checked(Mode mode, int symbols, std::optional<double> rate_b,
                          std::optional<double> rate_s);

    /// Whether its words can be built at all. A header may say anything.
    bool valid() const;

    bool coded() const { return rate_b != 0 || rate_s != 0; }
    size_t labels() const;
    BitField field(Part part) const
    {
        return part == Part::basic ? mode.basic() : mode.superposed();
    }
    size_t coded_bits(Part part) const { return labels() * field(part).width; }
    /// With the check. A coded word has the whole number of bytes that comes nearest to its rate.
    size_t word_bytes(Part part) const;
    /// Both words, without their checks.
    size_t frame_bytes() const;
    /// Both words, with their checks.
    size_t information_bits() const
    {
        return 8 * (word_bytes(Part::basic) + word_bytes(Part::superposed));
    }

    bool operator==(const Format& rhs) const
    {
        return mode == rhs.mode && symbols == rhs.symbols && rate_b == rhs.rate_b &&
               rate_s == rhs.rate_s;
    }
    bool operator!=(const Format& rhs) const { return !(*this == rhs); }
};

} // namespace gr::wnc::core
