// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/soft_memory.h>

#include <array>
#include <numeric>

namespace gr::wnc::core {

namespace {

/// A repeat comes a round trip later, and up to three words fail in a round.
constexpr size_t most_words = 256;
/// 16 MiB.
constexpr size_t most_bits = 1 << 22;
/// With so many, copies that hold 0.1 bit in each still stand 6 deviations out.
constexpr size_t sample_bits = 2048;
/// Unrelated words pass this once in 300,000 comparisons, and the second once in 10^19.
constexpr float likely = 4.5F;
constexpr float certain = 9;

/// The expected signs of bits from all over the word.
std::vector<float> sample_of(const std::vector<float>& llrs)
{
    // An odd step visits the weak and the strong bits of a symbol alike.
    const size_t step = llrs.size() / sample_bits | 1U;
    std::vector<float> sample;
    for (size_t n = 0; n < llrs.size(); n += step)
        sample.push_back(std::clamp(llrs[n] / 2, -1.0F, 1.0F));
    return sample;
}

/// In standard deviations of what unrelated words give.
float likeness(const std::vector<float>& first, const std::vector<float>& second)
{
    // Independent sums, which the compiler may put in one vector.
    constexpr size_t lanes = 8;
    std::array<float, lanes> sums{};
    std::array<float, lanes> squares{};
    for (size_t n = 0; n + lanes <= first.size(); n += lanes) {
        for (size_t lane = 0; lane < lanes; ++lane) {
            const float product = first[n + lane] * second[n + lane];
            sums[lane] += product;
            squares[lane] += product * product;
        }
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0F) /
           std::sqrt(std::accumulate(squares.begin(), squares.end(), 1e-9F));
}

} // namespace

bool SoftMemory::add_copies(std::vector<float>& llrs)
{
    const std::vector<float> sample = sample_of(llrs);
    auto best = d_words.end();
    float most = 0;
    for (auto word = d_words.begin(); word != d_words.end(); ++word) {
        const float found = word->llrs.size() == llrs.size() ? likeness(word->sample, sample) : 0;
        if (found > std::max(most, word->least_likeness)) {
            most = found;
            best = word;
        }
    }
    if (best == d_words.end())
        return false;
    std::transform(llrs.begin(), llrs.end(), best->llrs.begin(), llrs.begin(), std::plus<>());
    d_bits -= llrs.size();
    d_words.erase(best);
    return true;
}

void SoftMemory::keep(std::vector<float> llrs, bool has_passed)
{
    d_bits += llrs.size();
    std::vector<float> sample = sample_of(llrs);
    d_words.push_back({ std::move(llrs), std::move(sample), has_passed ? certain : likely });
    for (; d_words.size() > most_words || d_bits > most_bits; d_words.pop_front())
        d_bits -= d_words.front().llrs.size();
}

} // namespace gr::wnc::core
