// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/mode.h>

#include <array>
#include <optional>

namespace gr::wnc::core {

/// The two words that a source splits its frame into.
enum class Part : uint8_t { basic, superposed };

enum class Scheme : uint8_t {
    butterfly,
    three_step_nc,
    three_step_routing,
    multi_user,
    two_way,
    three_slot,
    four_slot,
    /// The butterfly with its basic word on two rails, for a LinearMap.
    butterfly_linear,
    nested,
    analog,
    analog_single_carrier
};

/// In the order of Scheme.
constexpr std::array<const char*, 11> scheme_names{ "butterfly",
                                                    "three-step-nc",
                                                    "three-step-routing",
                                                    "multi-user",
                                                    "two-way",
                                                    "three-slot",
                                                    "four-slot",
                                                    "butterfly-linear",
                                                    "nested",
                                                    "analog",
                                                    "analog-single-carrier" };
/// Any but butterfly-linear, which the sources take by themselves.
Scheme parse_scheme(const std::string& name);

constexpr bool needs_book(Scheme scheme)
{
    return scheme >= Scheme::two_way && scheme <= Scheme::four_slot;
}
constexpr bool amplifies(Scheme scheme) { return scheme >= Scheme::analog; }

/// What these numbers mean in a scheme.
Mode mode_of(Scheme scheme, int nb, int ns, bool gray);

/// Everything that the nodes must agree on for a round. Each burst's header carries it.
struct Format {
    /// Rates count in these, which makes 0.005, 1/3 and 1/8 exact.
    static constexpr int rate_steps = 600;

    Mode mode{ 2, 0 };
    int symbols = 1;
    /// Both are 0 without a code, and so is that of a part that the mode does not have.
    int rate_b = 0;
    int rate_s = 0;
    Scheme scheme = Scheme::butterfly;
    /// Of `symbols`, the last ones, in which a two-way relay names its maps.
    int signal_rows = 0;

    /// A format that can carry packets, or an error that says which rates would. A rate of 0 is
    /// the same as none. The reference schemes have one word: three-step ones of as many bits and
    /// as much data as `mode` would have, and multi-user one of QPSK.
    static Format checked(Mode mode, int symbols, std::optional<double> rate_b,
                          std::optional<double> rate_s, Scheme scheme = Scheme::butterfly);

    /// The format with these very fields, if there is one. A header may say anything.
    static std::optional<Format> from_fields(int scheme, int nb, int ns, bool gray, int symbols,
                                             int rate_b, int rate_s);

    bool coded() const { return rate_b != 0 || rate_s != 0; }
    bool takes_turns() const
    {
        return scheme == Scheme::three_step_nc || scheme == Scheme::three_step_routing ||
               scheme == Scheme::three_slot || scheme == Scheme::four_slot || nested();
    }
    bool can_prerotate() const { return !takes_turns() && !amplifies(scheme); }
    bool nested() const { return scheme == Scheme::nested; }
    bool two_way() const { return needs_book(scheme) || nested() || amplifies(scheme); }
    bool railed() const { return scheme == Scheme::butterfly_linear; }
    size_t rails(Part part) const { return railed() && part == Part::basic ? 2 : 1; }

    /// For sources that arrive at any phase: railed, if its mode and rate allow.
    Format without_prerotation() const;

    /// A two-way format has no superposed bits, so its signal rows take their place in a header.
    int ns_field() const { return mode.ns() + signal_rows; }

    /// In a nested format each flow has one of the words, and otherwise both.
    static Part part_of(Role role) { return role == Role::a ? Part::basic : Part::superposed; }
    bool has(Role role, Part part) const { return !nested() || part == part_of(role); }

    /// The payload's symbols, those of them that carry data, and a source's labels.
    size_t cells() const;
    size_t data_cells() const;
    size_t labels() const { return nested() ? data_cells() / 2 : data_cells(); }
    BitField field(Part part) const
    {
        const BitField own = part == Part::basic ? mode.basic() : mode.superposed();
        return { nested() ? 0 : own.shift, own.width };
    }
    size_t coded_bits(Part part) const { return labels() * field(part).width; }
    /// With the check. A coded word has the whole number of bytes that comes nearest to its rate.
    size_t word_bytes(Part part) const;
    size_t data_bytes(Part part) const;
    /// A source's words, without their checks.
    size_t frame_bytes(Role role) const;
    size_t least_frame_bytes() const
    {
        return std::min(frame_bytes(Role::a), frame_bytes(Role::b));
    }
    /// A source's words, with their checks.
    size_t information_bits(Role role) const;

    bool operator==(const Format& rhs) const
    {
        return mode == rhs.mode && symbols == rhs.symbols && rate_b == rhs.rate_b &&
               rate_s == rhs.rate_s && scheme == rhs.scheme && signal_rows == rhs.signal_rows;
    }
    bool operator!=(const Format& rhs) const { return !(*this == rhs); }
};

} // namespace gr::wnc::core
