// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc::core {

/*!
 * For each position of the polar transform, how many of its levels carry a bit, from the top one
 * down. They add up to `bits`, and at least `least_full` positions have all of their levels.
 *
 * This is part of the format: a change would make nodes and recordings unreadable to each other.
 */
Bytes design_widths(size_t length, int levels, double spread_db, size_t bits, size_t least_full);

} // namespace gr::wnc::core
