// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/schemes/denoising/map_book.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

std::shared_ptr<MapBook> make_book(const py::object& alphabet_a, const py::object& alphabet_b,
                                   const std::vector<Array<int>>& tables,
                                   const std::vector<py::object>& broadcasts, int sub_bands,
                                   const std::string& selection)
{
    require(tables.size() == broadcasts.size(), "there are ", tables.size(), " maps, but ",
            broadcasts.size(), " broadcasts");
    require(selection == "minimum-distance" || selection == "closest-neighbour",
            "selection must be minimum-distance or closest-neighbour, not '", selection, "'");
    std::vector<MapBook::Map> maps;
    for (size_t n = 0; n < tables.size(); ++n)
        maps.push_back(
            { to_vector(tables[n]), checked_alphabet("each of broadcasts", broadcasts[n]) });
    return std::make_shared<MapBook>(checked_alphabet("alphabet", alphabet_a),
                                     checked_alphabet("alphabet_b", alphabet_b), maps, sub_bands,
                                     selection == "minimum-distance"
                                         ? MapBook::Selection::minimum_distance
                                         : MapBook::Selection::closest_neighbour);
}

void bind_maps(py::module_& module)
{
    py::class_<MapBook, Book, std::shared_ptr<MapBook>>(module, "MapBook", "What map_book returns.")
        .def(py::init(&make_book), "alphabet_a"_a, "alphabet_b"_a, "maps"_a, "broadcasts"_a,
             "sub_bands"_a, "selection"_a)
        .def("__repr__",
             [](const MapBook& self) {
                 return py::str("<{} maps of {} points>").format(self.size(), 1U << self.bits());
             })
        .def("__len__", &MapBook::size)
        .def_property_readonly("bits", &MapBook::bits)
        .def_property_readonly("signal_symbols", &MapBook::signal_rows,
                               "The OFDM symbols that naming the maps adds to each burst.")
        .def(
            "choose",
            [](const MapBook& self, Complex h_a, Complex h_b) {
                require(std::isfinite(std::norm(h_a) + std::norm(h_b)),
                        "h_a and h_b must be finite");
                const MapBook::Choice choice = self.choose(&h_a, &h_b, 1);
                return std::pair(choice.map, choice.squared_distance);
            },
            "h_a"_a, "h_b"_a, "The map that the relay takes, and its squared minimum distance.");
}

const SchemeBinding denoising_binding(bind_maps);

} // namespace
} // namespace gr::wnc::bindings
