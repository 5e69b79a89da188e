// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/schemes/marc/root_code.h>

namespace gr::wnc::core {

/// Draws a parity-check matrix, a block of columns at a time.
class MatrixDraw
{
public:
    struct Span {
        size_t first;
        size_t count;
    };

    MatrixDraw(size_t checks, size_t columns, RootCode::Family family);

    /// Check `first_check + n` gets the nth of these columns.
    void add_identity(size_t first_check, Span columns);
    /// Each column gets the rest of its weight in these checks, of which the emptiest come first.
    void fill(Span checks, Span columns);
    /// A square block that can be inverted. Returns the inverse's rows, or nothing for a staircase.
    std::vector<uint64_t> add_parity(size_t first_check, Span columns);

    SparseRows rows;

private:
    void join(size_t check, size_t column);
    size_t weight_of(size_t place, size_t count) const;
    /// 0 if it fits, 1 if it would close a cycle of four edges, and 2 if it is there already.
    int misfit(size_t check, size_t column) const;
    std::vector<uint64_t> inverse(Span checks, Span columns) const;

    RootCode::Family d_family;
    SparseRows d_columns;
    Dice d_dice;
};

} // namespace gr::wnc::core
