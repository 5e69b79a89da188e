// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/schemes/table/table.h>

namespace gr::wnc::bindings {

namespace {

using namespace core;
using namespace py::literals;

void bind_table(py::module_& module)
{
    py::class_<Table, Book, std::shared_ptr<Table>>(module, "Table")
        .def(py::init([](const py::object& alphabet_a, const py::object& alphabet_b,
                         const py::object& labels, const py::object& broadcast) {
                 return std::make_shared<Table>(checked_alphabet("alphabet_a", alphabet_a),
                                                checked_alphabet("alphabet_b", alphabet_b),
                                                to_vector(checked_bytes("map", labels, 255)),
                                                checked_alphabet("broadcast", broadcast));
             }),
             "alphabet_a"_a, "alphabet_b"_a, "labels"_a, "broadcast"_a);
}

const SchemeBinding table_binding(bind_table);

} // namespace

} // namespace gr::wnc::bindings
