// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/mode.h>

// Alphabets are indexed by label and have unit mean energy.
namespace gr::wnc::core {

/// Algorithm 1 of Prochazka et al., "Design of Adaptive Constellations and Error Protection
/// Coding for Wireless Network Coding in 5-node Butterfly Networks".
Samples source_alphabet(Mode mode, Role role);

/// Rectangular Gray QAM of 1 to 8 bits. The upper bits, one more when odd, choose the real part.
Samples qam_alphabet(int bits);

/// Looks labels up in an alphabet of 2^n points, ignoring their bits above n.
void map_labels(const Samples& alphabet, const uint8_t* labels, Complex* out, size_t count);

} // namespace gr::wnc::core
