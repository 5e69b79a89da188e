// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/relaying/codec.h>

namespace gr::wnc::core {

/// The butterfly network, with sources that send at once, and that take turns.
std::unique_ptr<Codec> make_superposed(const Format& format);
std::unique_ptr<Codec> make_three_step(const Format& format);

/// The two-way relay likewise.
std::unique_ptr<Codec> make_denoising(const Format& format, const SharedBook& book);
std::unique_ptr<Codec> make_slotted(const Format& format, const SharedBook& book);

/// Two-way relays that need no book.
std::unique_ptr<Codec> make_nested(const Format& format);
std::unique_ptr<Codec> make_analog(const Format& format);

} // namespace gr::wnc::core
