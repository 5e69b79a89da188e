// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/channel_code.h>
#include <gnuradio/wnc/core/modulation/amplitudes.h>

#include <array>
#include <functional>

namespace gr::wnc::core {

/*!
 * A code that is linear modulo M = 2^levels: Construction D over polar codes, each within the next.
 *
 * A word is one digit modulo M for each position, and its codeword is their polar transform modulo
 * M. The less reliable a position is, the more of its digit's low bits are 0. Some digits are
 * checks, which are sums of the others. So the sum of two codewords is the codeword of the digits'
 * sum, checks included.
 *
 * It decodes one bit of every residue at a time, from the lowest. Each of these levels is a binary
 * polar code, and that bit of the checks picks its codeword from a list.
 */
class LatticeCode final : public SizedCode
{
public:
    /// For 1024QAM.
    static constexpr int most_levels = 5;
    /// In residues.
    static constexpr size_t longest = 1 << 18;
    /// A wrong word passes them once in 65,536 at most, and more seldom if a lower level is wrong.
    static constexpr size_t checks = 16;
    static constexpr double most_spread_db = 30;

    struct Shape {
        /// In residues, of which a QAM symbol has two.
        size_t length;
        int levels;
        size_t info_bits;
        /// It is made for channels whose best carrier is this much over the worst.
        double spread_db = 0;

        bool fits() const;
        /// The shape that a user asks for, or an error that says what would fit. A rate is the
        /// share of a symbol's bits that are data.
        static Shape checked(int64_t symbols, int symbol_bits, double rate, double spread_db);
    };

    /// A code takes a millisecond or so to design, so the latest few are kept.
    static std::shared_ptr<const LatticeCode> shared(const Shape& shape);

    /// `shape` must fit.
    explicit LatticeCode(const Shape& shape);
    ~LatticeCode() override;

    const Shape& shape() const { return d_shape; }
    /// The share of each level's bits that are data or checks, from the lowest level up.
    std::vector<double> level_rates() const;

    /// From one bit in each byte to a word's digits, and back.
    Bytes digits(const uint8_t* bits) const;
    void read_bits(const Bytes& digits, uint8_t* bits) const;
    Bytes residues(Bytes digits) const;
    Samples symbols(Bytes digits) const;
    /// Adds the digits of `other`, so many times, which may be negative.
    void add(Bytes& digits, const Bytes& other, int times) const;
    /// The same for two words that are given as bits.
    void add_bits(const uint8_t* bits, const uint8_t* other, int times, uint8_t* sum) const;

    struct Decoded {
        Bytes digits;
        bool passed;
        /// So many, from the lowest, have passed their checks.
        int sure_levels = 0;
    };

    /// It gives up at the first level that fails its checks, unless it is `guessing`.
    Decoded decode(const Amplitudes& heard, bool guessing = false) const;
    /// For a channel on which the bits of a residue are independent. It never gives up.
    Decoded decode_llrs(const float* llrs) const;

    /// A label is a residue.
    void encode(const uint8_t* bits, BitField field, uint8_t* labels) const override;
    void decode(const float* llrs, uint8_t* bits) const override
    {
        read_bits(decode_llrs(llrs).digits, bits);
    }

private:
    struct Level;
    /// Gives a level's LLRs from the residues so far, all in the transform's order.
    using Demap = std::function<void(int level, const uint8_t* known, int16_t* llrs)>;

    Decoded decode_levels(const Demap& demap, bool guessing) const;
    bool decode_level(int level, const int16_t* llrs, Bytes& digits) const;
    bool accepts(int level, Bytes& codeword, const Bytes& below) const;
    std::array<uint8_t, checks> check_sums(Bytes& digits) const;
    uint8_t mask() const { return (1U << d_shape.levels) - 1; }

    Shape d_shape;
    std::vector<Level> d_levels;
    /// The positions with data, the widest first.
    std::vector<uint32_t> d_data_positions;
    std::vector<uint32_t> d_check_positions;
    /// Check k adds up the digits i for which entry i + k is 255.
    Bytes d_check_pattern;
    /// Where each position of the transform is sent, so that carriers look independent.
    std::vector<uint32_t> d_places;
};

/// The lattice codes of one QAM and spread. With one level, it is a binary polar code.
class PolarLattice final : public ChannelCode
{
public:
    PolarLattice(int levels, double spread_db) : d_levels(levels), d_spread_db(spread_db) {}

    LatticeCode::Shape shape(size_t info_bits, size_t coded_bits) const
    {
        return { coded_bits / d_levels, d_levels, info_bits, d_spread_db };
    }

    uint8_t number() const override { return 1; }

    bool fits(size_t info_bits, size_t coded_bits) const override
    {
        return coded_bits % d_levels == 0 && shape(info_bits, coded_bits).fits();
    }

    std::shared_ptr<const SizedCode> sized(size_t info_bits, size_t coded_bits) const override
    {
        return LatticeCode::shared(shape(info_bits, coded_bits));
    }

private:
    int d_levels;
    double d_spread_db;
};

/// The levels of square QAM with so many bits, or an error if there is no code for it.
int checked_levels(int symbol_bits);

/// The bits that a design gives one level, for noise of this variance in that level's steps.
size_t level_capacity(size_t length, double spread_db, double variance);

} // namespace gr::wnc::core
