// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/marc/root_matrix.h"

namespace gr::wnc::core {

MatrixDraw::MatrixDraw(size_t checks, size_t columns, RootCode::Family family)
    : rows(checks), d_family(family), d_columns(columns), d_dice(columns)
{
}

void MatrixDraw::join(size_t check, size_t column)
{
    rows[check].push_back(column);
    d_columns[column].push_back(check);
}

void MatrixDraw::add_identity(size_t first_check, Span columns)
{
    for (size_t n = 0; n < columns.count; ++n)
        join(first_check + n, columns.first + n);
}

size_t MatrixDraw::weight_of(size_t place, size_t count) const
{
    // Beside a staircase's columns of weight 2, this keeps the checks at 6.
    if (d_family == RootCode::Family::staircase)
        return 4;
    if (d_family == RootCode::Family::regular)
        return 3;
    // The paper's (44), as shares of the columns. The golden ratio spreads them evenly.
    constexpr std::array<std::pair<double, size_t>, 4> up_to{
        { { 0.4996, 2 }, { 0.8658, 3 }, { 0.9531, 8 }, { 1, 15 } }
    };
    const double share = std::fmod(0.6180339887 * static_cast<double>(place), 1);
    const auto* found = std::find_if(up_to.begin(), up_to.end(),
                                     [&](const auto& each) { return share < each.first; });
    return std::min(found->second, count / 2);
}

int MatrixDraw::misfit(size_t check, size_t column) const
{
    const auto& own = d_columns[column];
    if (std::find(own.begin(), own.end(), check) != own.end())
        return 2;
    const auto shares_a_check = [&](uint32_t neighbour) {
        const auto& theirs = d_columns[neighbour];
        return std::find_first_of(theirs.begin(), theirs.end(), own.begin(), own.end()) !=
               theirs.end();
    };
    return std::any_of(rows[check].begin(), rows[check].end(), shares_a_check) ? 1 : 0;
}

void MatrixDraw::fill(Span checks, Span columns)
{
    // Short codes have no room for a column without such a cycle.
    constexpr int patience = 64;
    std::vector<uint32_t> emptiest;
    size_t level = 0;
    for (size_t column = columns.first; column < columns.first + columns.count; ++column) {
        const size_t weight = weight_of(column, columns.count);
        for (int tries = 0; d_columns[column].size() < weight;) {
            for (; emptiest.empty(); ++level) {
                for (size_t check = checks.first; check < checks.first + checks.count; ++check) {
                    if (rows[check].size() <= level)
                        emptiest.push_back(check);
                }
            }
            std::swap(emptiest.back(), emptiest[d_dice.below(emptiest.size())]);
            // The last of the emptiest may not fit at all.
            const bool is_emptiest = ++tries < patience / 4;
            const size_t check =
                is_emptiest ? emptiest.back() : checks.first + d_dice.below(checks.count);
            if (misfit(check, column) > (tries < patience ? 0 : 1))
                continue;
            join(check, column);
            tries = 0;
            if (is_emptiest)
                emptiest.pop_back();
        }
    }
}

std::vector<uint64_t> MatrixDraw::add_parity(size_t first_check, Span columns)
{
    if (d_family == RootCode::Family::staircase) {
        add_identity(first_check, columns);
        add_identity(first_check + 1, { columns.first, columns.count - 1 });
        return {};
    }
    const Span checks{ first_check, columns.count };
    const SparseRows rows_before = rows;
    const SparseRows columns_before = d_columns;
    // Three regular blocks in ten can be inverted, and about one irregular in ten.
    for (;;) {
        fill(checks, columns);
        if (std::vector<uint64_t> found = inverse(checks, columns); !found.empty())
            return found;
        rows = rows_before;
        d_columns = columns_before;
    }
}

/// By Gauss-Jordan elimination. Empty if there is none.
std::vector<uint64_t> MatrixDraw::inverse(Span checks, Span columns) const
{
    const size_t words = (columns.count + 63) / 64;
    const auto bit = [](size_t place) { return uint64_t{ 1 } << place % 64; };
    std::vector<std::vector<uint64_t>> both(checks.count, std::vector<uint64_t>(2 * words));
    for (size_t n = 0; n < columns.count; ++n) {
        for (const uint32_t check : d_columns[columns.first + n])
            both[check - checks.first][n / 64] |= bit(n);
        both[n][words + n / 64] |= bit(n);
    }
    for (size_t n = 0; n < columns.count; ++n) {
        const auto has_it = [&](const auto& row) { return (row[n / 64] & bit(n)) != 0; };
        const auto pivot = std::find_if(both.begin() + n, both.end(), has_it);
        if (pivot == both.end())
            return {};
        std::swap(*pivot, both[n]);
        for (auto& row : both) {
            if (&row != &both[n] && has_it(row))
                std::transform(row.begin(), row.end(), both[n].begin(), row.begin(),
                               std::bit_xor<>());
        }
    }
    std::vector<uint64_t> result;
    for (const auto& row : both)
        result.insert(result.end(), row.begin() + words, row.end());
    return result;
}

} // namespace gr::wnc::core
