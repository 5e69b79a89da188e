// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/lattice_code.h>

#include "core/fec/lattice_design.h"
#include "core/fec/polar_list.h"

#include <deque>
#include <mutex>
#include <numeric>

namespace gr::wnc::core {
namespace {

constexpr uint64_t pattern_key = 1;
constexpr uint64_t places_key = 2;

bool operator==(const LatticeCode::Shape& a, const LatticeCode::Shape& b)
{
    return std::tie(a.length, a.levels, a.info_bits, a.spread_db) ==
           std::tie(b.length, b.levels, b.info_bits, b.spread_db);
}

std::vector<uint32_t> shuffled_places(size_t length)
{
    std::vector<uint32_t> places(length);
    std::iota(places.begin(), places.end(), 0);
    for (size_t n = length - 1; n > 0; --n)
        std::swap(places[n], places[random_word(places_key, n) % (n + 1)]);
    return places;
}

} // namespace

struct LatticeCode::Level {
    Bytes is_free;
    PolarTree tree;
    /// They lie in the first of the data positions.
    size_t data_bits;
};

bool LatticeCode::Shape::fits() const
{
    return levels >= 1 && levels <= most_levels && length % 2 == 0 && length <= longest &&
           info_bits > 0 && info_bits + checks * levels <= length * levels && spread_db >= 0 &&
           spread_db <= most_spread_db;
}

int checked_levels(int symbol_bits)
{
    require(symbol_bits >= 2 && symbol_bits <= 2 * LatticeCode::most_levels && symbol_bits % 2 == 0,
            "nb must be 2, 4, 6, 8 or 10 for a lattice code, not ", symbol_bits);
    return symbol_bits / 2;
}

LatticeCode::Shape LatticeCode::Shape::checked(int64_t symbols, int symbol_bits, double rate,
                                               double spread_db)
{
    const int levels = checked_levels(symbol_bits);
    const size_t length = 2 * in_range("length", symbols, checks, longest / 2.0);
    const auto coded_bits = static_cast<double>(length * levels);
    const auto info_bits = std::lround(in_range("rate", rate, 0, 1) * coded_bits);
    const Shape shape{ length, levels, static_cast<size_t>(info_bits),
                       in_range("spread_db", spread_db, 0, most_spread_db) };
    require(shape.fits(), "rate must be from ", 1 / coded_bits, " to ",
            1 - checks / static_cast<double>(length), " at this length, not ", rate);
    return shape;
}

std::shared_ptr<const LatticeCode> LatticeCode::shared(const Shape& shape)
{
    // Enough for the modes among which adaptation goes back and forth.
    constexpr size_t most_kept = 16;
    static std::mutex mutex;
    static std::deque<std::shared_ptr<const LatticeCode>> kept;
    const std::scoped_lock lock(mutex);
    for (const auto& code : kept) {
        if (code->shape() == shape)
            return code;
    }
    if (kept.size() == most_kept)
        kept.pop_back();
    return kept.emplace_front(std::make_shared<LatticeCode>(shape));
}

LatticeCode::LatticeCode(const Shape& shape)
    : d_shape(shape),
      d_check_pattern(shape.length + checks),
      d_places(shuffled_places(shape.length))
{
    const auto [length, levels, info_bits, spread_db] = shape;
    const Bytes widths =
        design_widths(length, levels, spread_db, info_bits + checks * levels, checks);
    for (int width = levels; width > 0; --width) {
        Bytes is_free(length);
        for (size_t n = 0; n < length; ++n) {
            is_free[n] = widths[n] >= width ? 1 : 0;
            if (widths[n] == width)
                d_data_positions.push_back(n);
        }
        if (width == levels) {
            d_check_positions.assign(d_data_positions.end() - checks, d_data_positions.end());
            d_data_positions.resize(d_data_positions.size() - checks);
        }
        d_levels.push_back({ is_free, PolarTree(is_free), d_data_positions.size() });
    }
    for (size_t n = 0; n < d_check_pattern.size(); ++n)
        d_check_pattern[n] = (random_word(pattern_key, n) & 1U) != 0 ? UINT8_MAX : 0;
}

LatticeCode::~LatticeCode() = default;

std::vector<double> LatticeCode::level_rates() const
{
    std::vector<double> rates(d_levels.size());
    std::transform(d_levels.begin(), d_levels.end(), rates.begin(), [&](const Level& level) {
        return static_cast<double>(level.data_bits + checks) / static_cast<double>(d_shape.length);
    });
    return rates;
}

/// Of the data digits. It leaves the check digits 0.
std::array<uint8_t, LatticeCode::checks> LatticeCode::check_sums(Bytes& digits) const
{
    for (const uint32_t position : d_check_positions)
        digits[position] = 0;
    std::array<uint8_t, checks> sums{};
    const uint8_t* digit = digits.data();
    for (size_t k = 0; k < checks; ++k) {
        const uint8_t* pattern = &d_check_pattern[k];
        uint8_t sum = 0;
#pragma GCC unroll 4
        for (size_t n = 0, end = digits.size(); n < end; ++n)
            sum += digit[n] & pattern[n];
        sums[k] = sum & mask();
    }
    return sums;
}

Bytes LatticeCode::digits(const uint8_t* bits) const
{
    Bytes packed(d_data_positions.size());
    uint8_t* const digit = packed.data();
    for (int level = 0; level < d_shape.levels; ++level) {
        const size_t count = d_levels[level].data_bits;
        const uint8_t weight = 1U << level;
        for (size_t n = 0; n < count; ++n)
            digit[n] |= (bits[n] & 1U) != 0 ? weight : 0;
        bits += count;
    }
    Bytes digits(d_shape.length);
    uint8_t* const out = digits.data();
    const uint8_t* next = digit;
    for (const uint32_t position : d_data_positions)
        out[position] = *next++;
    const auto sums = check_sums(digits);
    for (size_t k = 0; k < checks; ++k)
        digits[d_check_positions[k]] = sums[k];
    return digits;
}

void LatticeCode::read_bits(const Bytes& digits, uint8_t* bits) const
{
    Bytes packed(d_data_positions.size());
    std::transform(d_data_positions.begin(), d_data_positions.end(), packed.begin(),
                   [from = digits.data()](uint32_t position) { return from[position]; });
    for (int level = 0; level < d_shape.levels; ++level) {
        const uint8_t weight = 1U << level;
        bits = std::transform(packed.data(), packed.data() + d_levels[level].data_bits, bits,
                              [weight](uint8_t digit) { return (digit & weight) != 0 ? 1 : 0; });
    }
}

Bytes LatticeCode::residues(Bytes digits) const
{
    polar_transform(digits);
    Bytes sent(digits.size());
    uint8_t* const out = sent.data();
    const uint8_t* next = digits.data();
    const uint8_t kept = mask();
    for (const uint32_t place : d_places)
        out[place] = *next++ & kept;
    return sent;
}

Samples LatticeCode::symbols(Bytes digits) const
{
    Samples points(d_shape.length / 2);
    map_residues(d_shape.levels, residues(std::move(digits)).data(), points.data(), points.size());
    return points;
}

void LatticeCode::add(Bytes& digits, const Bytes& other, int times) const
{
    std::transform(digits.begin(), digits.end(), other.begin(), digits.begin(),
                   [times, kept = mask()](uint8_t a, uint8_t b) { return (a + times * b) & kept; });
}

void LatticeCode::add_bits(const uint8_t* bits, const uint8_t* other, int times, uint8_t* sum) const
{
    Bytes word = digits(bits);
    add(word, digits(other), times);
    read_bits(word, sum);
}

void LatticeCode::encode(const uint8_t* bits, BitField field, uint8_t* labels) const
{
    const Bytes sent = residues(digits(bits));
    std::transform(sent.begin(), sent.end(), labels, labels,
                   [field](uint8_t residue, uint8_t label) { return label | field.put(residue); });
}

LatticeCode::Decoded LatticeCode::decode(const Amplitudes& heard, bool guessing) const
{
    Amplitudes ordered = heard;
    const auto order = [&](const std::vector<float>& sent, std::vector<float>& out) {
        std::transform(d_places.begin(), d_places.end(), out.begin(),
                       [from = sent.data()](uint32_t place) { return from[place]; });
    };
    order(heard.heard, ordered.heard);
    order(heard.precision, ordered.precision);
    return decode_levels([&](int level, const uint8_t* known,
                             int16_t* llrs) { level_llrs(ordered, level, known, llrs); },
                         guessing);
}

LatticeCode::Decoded LatticeCode::decode_llrs(const float* llrs) const
{
    const size_t levels = d_shape.levels;
    const auto demap = [&](int level, const uint8_t* known, int16_t* out) {
        const float scale = llr_steps_per_bit / std::log(2.0F);
        for (size_t n = 0; n < d_places.size(); ++n) {
            const float llr = scale * llrs[d_places[n] * levels + levels - 1 - level];
            const float held = std::isnan(llr) ? 0 : std::clamp(llr, -largest_llr, largest_llr);
            out[n] =
                static_cast<int16_t>(std::lround((known[n] >> level & 1U) != 0 ? held : -held));
        }
    };
    return decode_levels(demap, true);
}

LatticeCode::Decoded LatticeCode::decode_levels(const Demap& demap, bool guessing) const
{
    Decoded word{ Bytes(d_shape.length), true };
    Bytes known(d_shape.length);
    std::vector<int16_t> llrs(d_shape.length);
    for (int level = 0; level < d_shape.levels && (word.passed || guessing); ++level) {
        // At a low rate the lowest levels have no data, so their checks are 0 too.
        if (d_levels[level].data_bits == 0) {
            ++word.sure_levels;
            continue;
        }
        if (level > 0) {
            known = word.digits;
            polar_transform(known);
            for (uint8_t& residue : known)
                residue &= mask();
        }
        demap(level, known.data(), llrs.data());
        word.passed &= decode_level(level, llrs.data(), word.digits);
        word.sure_levels += word.passed ? 1 : 0;
    }
    return word;
}

/// Adds the level to the digits: the first codeword on the list that passes, or else the likeliest.
bool LatticeCode::decode_level(int level, const int16_t* llrs, Bytes& digits) const
{
    Bytes candidate(d_shape.length);
    const auto take = [&] {
        const bool passes = accepts(level, candidate, digits);
        if (passes)
            digits.swap(candidate);
        return passes;
    };
    // The upper levels seldom have an error at all.
    if (10 * d_levels[level].data_bits > 9 * d_shape.length) {
        std::transform(llrs, llrs + d_shape.length, candidate.begin(),
                       [](int16_t llr) { return llr < 0 ? 1 : 0; });
        if (take())
            return true;
    }
    thread_local PolarList list;
    list.decode(d_levels[level].tree, llrs);
    for (size_t rank = 0; rank < list.size(); ++rank) {
        list.codeword(rank, candidate);
        if (take())
            return true;
    }
    list.codeword(0, candidate);
    accepts(level, candidate, digits);
    digits.swap(candidate);
    return false;
}

/// Turns a level's binary codeword into the digits that it makes with the levels `below`.
bool LatticeCode::accepts(int level, Bytes& codeword, const Bytes& below) const
{
    // Modulo 2, the transform is its own inverse.
    polar_transform(codeword);
    uint8_t* const digit = codeword.data();
    const uint8_t* const is_free = d_levels[level].is_free.data();
    const uint8_t* const lower = below.data();
    const uint8_t weight = 1U << level;
    uint8_t stray = 0;
    for (size_t n = 0, end = codeword.size(); n < end; ++n) {
        const uint8_t bit = digit[n] & 1U;
        stray |= bit & ~is_free[n];
        digit[n] = lower[n] | (bit != 0 ? weight : 0);
    }
    if (stray != 0)
        return false;
    std::array<uint8_t, checks> claimed{};
    for (size_t k = 0; k < checks; ++k)
        claimed[k] = digit[d_check_positions[k]];
    const auto sums = check_sums(codeword);
    for (size_t k = 0; k < checks; ++k) {
        digit[d_check_positions[k]] = claimed[k];
        stray |= (sums[k] ^ claimed[k]) & weight;
    }
    return stray == 0;
}

} // namespace gr::wnc::core
