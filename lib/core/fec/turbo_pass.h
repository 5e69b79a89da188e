// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fec/turbo_block.h"

namespace gr::wnc::core {

constexpr size_t row_size = TurboBlock::row_size;
constexpr size_t states = 8;

/// A metric for each state and window, with a spare column to pass them on to a neighbour.
using WindowMetrics = std::array<std::array<uint8_t, row_size + 1>, states>;

/// What one constituent decoder reads and writes in a pass over all windows.
struct TurboPass {
    size_t rows;
    size_t windows;
    const TurboBlock::Shuffle* shuffles;
    const int8_t* incoming;
    /// Every third row. Null for the second decoder, whose incoming values include it.
    const int8_t* systematic;
    const uint8_t* parity; ///< Two rows of costs per row.
    int8_t* outgoing;
    int8_t* posteriors; ///< Halved, or null if not wanted.
    uint8_t* scratch;   ///< Ten rows per row.

    std::array<uint8_t, states> tail; ///< The cost of ending from each state.
    /// The metrics a little before each window's end, and after its start, in the last iteration.
    WindowMetrics late_forward;
    WindowMetrics early_backward;
};

} // namespace gr::wnc::core
