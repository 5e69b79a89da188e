// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/simd.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::wnc;
    // The blocks' base classes are registered there.
    pybind11::module_::import("gnuradio.gr");
    bindings::bind_modulation(module);
    bindings::bind_turbo(module);
    bindings::bind_books(module);
    bindings::bind_simulation(module);
    bindings::bind_blocks(module);
    bindings::bind_lattice(module);
    bindings::bind_air(module);
    bindings::bind_radio(module);
    bindings::bind_parsers(module);
    for (const auto bind : bindings::SchemeBinding::all())
        bind(module);
    module.def("simd_target", &core::simd_target, "The instruction set in use, such as 'AVX2'.");
    module.def("simd_targets", &core::simd_targets);
    module.def("set_simd_target", &core::set_simd_target, pybind11::arg("name"));
}
