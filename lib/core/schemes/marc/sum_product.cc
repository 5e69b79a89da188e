// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/marc/sum_product.h"

// Messages are the odds of a 0, which need no logarithm or hyperbolic tangent.
namespace gr::wnc::core {
namespace {

/// No LLR counts for more than about 21, so that any column's product fits a double.
constexpr double surest = 1 - 1e-9;
constexpr float most_llr = 21;
/// A bit at these odds is wrong once in 20,000, and few of a word's are that weak.
constexpr double sure_odds = 2e4;

} // namespace

int decode_sum_product(const SparseRows& checks, const std::vector<float>& llrs, size_t wanted,
                       uint8_t* bits, int most_iterations)
{
    std::vector<double> heard(llrs.size());
    std::transform(llrs.begin(), llrs.end(), heard.begin(), [](float llr) {
        return std::isnan(llr) ? 1 : std::exp(-std::clamp(llr, -most_llr, most_llr));
    });
    size_t edges = 0;
    size_t widest = 0;
    for (const auto& columns : checks) {
        edges += columns.size();
        widest = std::max(widest, columns.size());
    }
    std::vector<double> told(edges, 1);
    std::vector<double> leanings(widest);
    std::vector<double> before(widest);
    std::vector<double> odds = heard;
    std::vector<double> next;
    const auto is_sure = [](double each) { return each > sure_odds || each < 1 / sure_odds; };

    int iterations = 0;
    for (; iterations < most_iterations && !std::all_of(odds.data(), odds.data() + wanted, is_sure);
         ++iterations) {
        next = heard;
        double* own = told.data();
        for (const auto& columns : checks) {
            double product = surest;
            for (size_t n = 0; n < columns.size(); ++n) {
                leanings[n] = (odds[columns[n]] - own[n]) / (odds[columns[n]] + own[n]);
                before[n] = product;
                product *= leanings[n];
            }
            double after = 1;
            for (size_t n = columns.size(); n-- > 0;) {
                const double others = before[n] * after;
                own[n] = (1 + others) / (1 - others);
                next[columns[n]] *= own[n];
                after *= leanings[n];
            }
            own += columns.size();
        }
        odds.swap(next);
    }
    std::transform(odds.data(), odds.data() + wanted, bits,
                   [](double each) { return each < 1 ? 1 : 0; });
    return iterations;
}

} // namespace gr::wnc::core
