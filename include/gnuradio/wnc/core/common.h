// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace gr::wnc::core {

using Complex = std::complex<float>;
using Samples = std::vector<Complex>;
using Bytes = std::vector<uint8_t>;

/// Named counters and measurements.
using Stats =
    std::map<std::string, std::variant<bool, int64_t, double, std::vector<float>, std::string>>;

constexpr double pi = 3.14159265358979323846;

/// Throws std::invalid_argument, with `parts` joined as its message, unless `ok`.
template <class... Parts>
void require(bool ok, const Parts&... parts)
{
    if (ok)
        return;
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

/// Returns `value` if it lies in [low, high], which NaN never does.
template <class T>
T in_range(const char* name, T value, double low, double high)
{
    const auto number = static_cast<double>(value);
    require(number >= low && number <= high, name, " must be from ", low, " to ", high, ", not ",
            value);
    return value;
}

inline Complex phasor(double radians) { return Complex(std::polar(1.0, radians)); }

inline double decibels(double ratio) { return 10 * std::log10(std::max(ratio, 1e-10)); }

/// The `index`th output of the SplitMix64 generator started at `key`.
constexpr uint64_t random_word(uint64_t key, uint64_t index)
{
    uint64_t word = key + (index + 1) * 0x9e3779b97f4a7c15U;
    word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31U);
}

/// Draws from `random_word`, for tables that every node must build alike.
class Dice
{
public:
    explicit Dice(uint64_t key) : d_key(key) {}
    size_t below(size_t limit) { return (random_word(d_key, d_drawn++) >> 32U) * limit >> 32U; }
    double fraction()
    {
        return static_cast<double>(random_word(d_key, d_drawn++) >> 11U) * 0x1p-53;
    }

private:
    uint64_t d_key;
    uint64_t d_drawn = 0;
};

/// A plain mean at first, then an exponential one over about `memory` values.
class RunningMean
{
public:
    explicit RunningMean(int memory = 64) : d_memory(memory) {}
    void add(double value)
    {
        d_count = std::min(d_count + 1, d_memory);
        d_mean += (value - d_mean) / d_count;
    }
    double mean() const { return d_mean; }
    int count() const { return d_count; }

private:
    int d_memory;
    int d_count = 0;
    double d_mean = 0;
};

} // namespace gr::wnc::core
