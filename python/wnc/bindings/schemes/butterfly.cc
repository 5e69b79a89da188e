// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/wnc/core/schemes/butterfly/broadcast.h>
#include <gnuradio/wnc/schemes/butterfly_blocks.h>

namespace gr::wnc::bindings {

namespace {

using core::parse_role;
using core::Superposition;
using namespace py::literals;

template <class Block>
auto bind_mode_block(py::module_& module, const char* name, const char* doc)
{
    auto binding = bind_block<Block>(module, name, doc);
    binding.def(
        "set_mode", [](Block& self, int nb, int ns) { self.set_mode(nb, ns); }, "nb"_whole,
        "ns"_whole);
    return binding;
}

void bind_symbol_blocks(py::module_& module)
{
    const channel_vector unit{ 1 };
    bind_mode_block<superposition_mapper>(module, "superposition_mapper",
                                          "A source's labels to its symbols.")
        .def(py::init(&superposition_mapper::make), "nb"_whole, "ns"_whole, "role"_a, py::kw_only(),
             "gray"_a = false);
    bind_mode_block<hierarchical_demapper>(module, "hierarchical_demapper",
                                           "The collision to the relay's labels.")
        .def(py::init(&hierarchical_demapper::make), "nb"_whole, "ns"_whole, "h_a"_a = unit,
             "h_b"_a = unit, py::kw_only(), "gray"_a = false)
        .def("set_channels", &hierarchical_demapper::set_channels, "h_a"_a, "h_b"_a);
    bind_block<hierarchical_soft_demapper>(module, "hierarchical_soft_demapper",
                                           "The collision to the LLRs of the relay's labels.")
        .def(py::init(&hierarchical_soft_demapper::make), "nb"_whole, "ns"_whole, "h_a"_a = unit,
             "h_b"_a = unit, "noise_variance"_a = 0.1, "method"_a = "max-log", py::kw_only(),
             "gray"_a = false)
        .def("set_channels", &hierarchical_soft_demapper::set_channels, "h_a"_a, "h_b"_a)
        .def("set_noise_variance", &hierarchical_soft_demapper::set_noise_variance,
             "noise_variance"_a)
        .def("set_method", &hierarchical_soft_demapper::set_method, "method"_a);
    bind_mode_block<relay_encoder>(module, "relay_encoder", "The relay's labels to QAM symbols.")
        .def(py::init(&relay_encoder::make), "nb"_whole, "ns"_whole);
    bind_mode_block<qam_demapper>(module, "qam_demapper", "The broadcast to the relay's labels.")
        .def(py::init(&qam_demapper::make), "nb"_whole, "ns"_whole, "h"_a = unit)
        .def("set_channel", &qam_demapper::set_channel, "h"_a);
    bind_mode_block<interference_canceller>(
        module, "interference_canceller",
        "Overheard symbols and the relay's labels to the other source's basic bits.")
        .def(py::init(&interference_canceller::make), "nb"_whole, "ns"_whole, "role"_a,
             "h"_a = unit, py::kw_only(), "gray"_a = false)
        .def("set_channel", &interference_canceller::set_channel, "h"_a);
    bind_mode_block<combiner>(
        module, "combiner",
        "The relay's labels and the other source's basic bits to the wanted labels.")
        .def(py::init(&combiner::make), "nb"_whole, "ns"_whole, "role"_a);
}

void bind_butterfly(py::module_& module)
{
    module.attr("BROADCAST_LIMITS") = py::tuple(py::cast(core::Broadcast::best_up_to));
    module.def(
        "source_alphabet",
        [](int nb, int ns, const std::string& role, bool gray) {
            return to_array(source_alphabet(Superposition(nb, ns, gray), parse_role(role)));
        },
        "nb"_whole, "ns"_whole, "role"_a, py::kw_only(), "gray"_a = false,
        "The points of source 'A' or 'B', indexed by the label [basic bits, superposed bits].");
    py::class_<core::Demapper>(module.attr("Demapper"))
        .def_static(
            "butterfly",
            [](int nb, int ns, bool gray) { return relay_demapper(Superposition(nb, ns, gray)); },
            "nb"_whole, "ns"_whole, py::kw_only(), "gray"_a = false,
            "The relay's demapper, with labels [A's superposed bits, B's, XOR of the basic bits].");
    bind_symbol_blocks(module);
}

const SchemeBinding butterfly_binding(bind_butterfly);

} // namespace

} // namespace gr::wnc::bindings
