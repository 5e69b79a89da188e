// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/wnc/node_blocks.h>

namespace gr::wnc::bindings {

template <class Binding>
void bind_packet_source(Binding& binding)
{
    using Block = typename Binding::type;
    binding
        .def(
            "send",
            [](Block& self, const py::bytes& packet) {
                const std::string bytes = packet;
                const py::gil_scoped_release unlocked;
                return self.send(bytes);
            },
            py::arg("packet"), "Queues a packet. False if it is too long or the queue is full.")
        .def(
            "finish", [](Block& self) { self.finish(); },
            "No more packets will come, so no round need wait for them.")
        .def(
            "_allow_data", [](Block& self, int64_t rounds) { self.allow_data(rounds); },
            "rounds"_whole, WithoutGil(), "Sends only this many more data rounds, and then probes.")
        .def(
            "_end_after",
            [](Block& self, const std::vector<int64_t>& bytes) { self.end_after(bytes); },
            py::arg("bytes"), WithoutGil())
        .def(
            "_end_when_delivered",
            [](Block& self, bool awaited) { self.end_when_delivered(awaited); }, py::arg("awaited"),
            WithoutGil())
        .def(
            "_name_stream", [](Block& self, uint32_t stream) { self.name_stream(stream); },
            py::arg("stream"), WithoutGil())
        .def(
            "_limit_queue", [](Block& self, int64_t bytes) { self.limit_queue(bytes); },
            "bytes"_whole, WithoutGil())
        .def(
            "_set_idle_fill", [](Block& self, bool idle_fill) { self.set_idle_fill(idle_fill); },
            py::arg("idle_fill"), WithoutGil())
        .def(
            "set_prerotation",
            [](Block& self, bool prerotation) { self.set_prerotation(prerotation); },
            py::arg("prerotation"), WithoutGil());
}

/// A block's class, with the methods that it shares with others.
template <class Block>
auto bind_block(py::module_& module, const char* name, const char* doc)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> binding(module, name,
                                                                                  doc);
    if constexpr (std::is_base_of_v<packet_source, Block>)
        bind_packet_source(binding);
    if constexpr (std::is_base_of_v<reporting_block, Block>)
        binding.def(
            "stats", [](const Block& self) { return self.stats(); }, WithoutGil(),
            "The counters and measurements that the `stats` port publishes.");
    return binding;
}

} // namespace gr::wnc::bindings
