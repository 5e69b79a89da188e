// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/wnc/reporting_block.h>
#include <gnuradio/wnc/symbol_blocks.h>

namespace gr::wnc::bindings {

/// A block's class, with the methods that it shares with others.
template <class Block>
auto bind_block(py::module_& module, const char* name, const char* doc)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> binding(module, name,
                                                                                  doc);
    if constexpr (std::is_base_of_v<mode_block, Block>)
        binding.def(
            "set_mode", [](Block& self, int nb, int ns) { self.set_mode(nb, ns); }, "nb"_whole,
            "ns"_whole);
    if constexpr (std::is_base_of_v<reporting_block, Block>)
        binding.def(
            "stats", [](const Block& self) { return self.stats(); },
            py::call_guard<py::gil_scoped_release>(),
            "The counters and measurements that the `stats` port publishes.");
    return binding;
}

} // namespace gr::wnc::bindings
