// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wnc/core/common.h>

namespace gr::wnc {

/// A block that keeps statistics, and publishes them as a dictionary on its `stats` port.
class reporting_block : virtual public gr::block
{
public:
    virtual core::Stats stats() const = 0;
};

} // namespace gr::wnc
