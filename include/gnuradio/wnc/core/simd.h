// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::wnc::core {

/// The instruction sets that this build and this CPU share, best first. The last is scalar.
std::vector<std::string> simd_targets();

/// The instruction set in use.
std::string simd_target();

/// Switches every kernel to one of simd_targets(). For tests: nothing may be running.
void set_simd_target(const std::string& name);

} // namespace gr::wnc::core
