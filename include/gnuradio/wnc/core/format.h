// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

#include <tuple>

namespace gr::wnc::core {

/// Code rates count in these, which makes 0.005, 1/3 and 1/8 exact.
constexpr int rate_steps = 600;
constexpr int lowest_rate_step = 60;
constexpr int highest_rate_step = 570;

/// Everything that the nodes must agree on for a round. Each burst's header carries it.
struct Format {
    static constexpr unsigned mode_bits = 24;

    uint8_t scheme = 0;
    /// The ChannelCode of the words that are coded.
    uint8_t code = 0;
    /// Only the scheme knows what these bits mean.
    uint32_t mode = 0;
    /// The payload of the sources' slot, in OFDM symbols.
    int symbols = 1;
    /// The relay's payload is half as long, rounded up.
    bool short_broadcast = false;

    int broadcast_symbols() const { return short_broadcast ? (symbols + 1) / 2 : symbols; }

    bool operator==(const Format& rhs) const { return tied() == rhs.tied(); }
    bool operator!=(const Format& rhs) const { return !(*this == rhs); }

private:
    std::tuple<uint8_t, uint8_t, uint32_t, int, bool> tied() const
    {
        return { scheme, code, mode, symbols, short_broadcast };
    }
};

/// The commonest use of a format's mode bits: two numbers up to 7, and two code rates.
struct ModeFields {
    int first = 0;
    int second = 0;
    /// In rate_steps, or 0 without a code.
    int first_rate = 0;
    int second_rate = 0;

    /// The second rate's bits, which a scheme with one rate may use otherwise.
    static constexpr uint32_t last_field = 511;

    constexpr uint32_t packed() const
    {
        const auto rate = [](int steps) { return steps == 0 ? 0 : steps - lowest_rate_step + 1; };
        return (first & 7) << 21 | (second & 7) << 18 | rate(first_rate) << 9 | rate(second_rate);
    }

    static constexpr ModeFields of(const Format& format)
    {
        const auto mode = static_cast<int>(format.mode);
        const auto rate = [](int bits) { return bits == 0 ? 0 : bits + lowest_rate_step - 1; };
        return { mode >> 21, mode >> 18 & 7, rate(mode >> 9 & 511), rate(mode & 511) };
    }
};

/// For a field of three bits that counts from 1 to 8.
constexpr int zero_as_eight(int field) { return field == 0 ? 8 : field; }

/// A mode as blocks, orders and statistics give it. Each scheme reads the numbers that it needs.
struct Choice {
    int nb = 0;
    int ns = 0;
    /// 0 without a code.
    double rate_b = 0;
    double rate_s = 0;
    bool gray = false;
    /// Whatever else a scheme's modes differ in.
    uint32_t variant = 0;
};

constexpr double rate_of(int steps) { return static_cast<double>(steps) / rate_steps; }

} // namespace gr::wnc::core
