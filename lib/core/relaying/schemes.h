// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/relaying/butterfly.h>

namespace gr::wnc::core {

/// The sources send at once.
std::unique_ptr<Butterfly> make_superposed(const Format& format);

/// The sources take turns.
std::unique_ptr<Butterfly> make_three_step(const Format& format);

} // namespace gr::wnc::core
