// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

/*!
 * Square QAM as whole numbers. Each axis carries a residue modulo M = 2^levels, and the residues
 * lie in their natural order, one step apart. Two aligned sources then add their residues in the
 * air.
 */
namespace gr::wnc::core {

/// The distance between neighbours, in symbols of unit mean energy.
inline float amplitude_step(int levels)
{
    return std::sqrt(6 / static_cast<float>((1 << 2 * levels) - 1));
}

/// Two residues make a symbol, the real part first. Symbols have unit mean energy.
void map_residues(int levels, const uint8_t* residues, Complex* symbols, size_t count);

/// What was heard on each axis.
struct Amplitudes {
    int levels = 1;
    /// Each is the sum of two residues, from 0 to 2M - 2.
    bool summed = false;
    /// In steps above the lowest.
    std::vector<float> heard;
    /// What a distance of one step takes from a log-likelihood, in bits.
    std::vector<float> precision;

    int highest() const { return ((1 << levels) - 1) * (summed ? 2 : 1); }
};

/// Of the residues that come through h_a. Anything that comes through h_b counts as noise.
Amplitudes hear_one(const Observation& seen, int levels);

/// Of the sum of both sources' residues. Whatever differs between their channels counts as noise.
Amplitudes hear_sum(const Observation& seen, int levels);

/// An LLR in fixed point has this many steps for each bit, and is positive for 0.
constexpr float llr_steps_per_bit = 16;
/// 32 bits. Less would cost the levels that are hardly coded, and more would trust a noise burst.
constexpr float largest_llr = 32 * llr_steps_per_bit;

/// The LLRs of bit `level` of each residue less `known`, which has its bits below that right.
void level_llrs(const Amplitudes& amplitudes, int level, const uint8_t* known, int16_t* llrs);

} // namespace gr::wnc::core
