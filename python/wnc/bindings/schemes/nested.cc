// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/schemes/nested/nesting.h>
#include <gnuradio/wnc/schemes/nested_blocks.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

size_t checked_flow(const Nesting& nesting, int flow)
{
    return in_range("flow", flow, 0, static_cast<double>(nesting.flows()) - 1);
}

/// The container's labels for all flows but `left_out`, in the shape of `like` or else their own.
Array<uint8_t> sum_of(const Nesting& nesting, const char* name, const py::sequence& labels,
                      size_t left_out, py::object like)
{
    require(labels.size() == nesting.flows(), name, " must have an entry for each of ",
            nesting.flows(), " flows, not ", labels.size());
    std::vector<std::pair<size_t, Array<uint8_t>>> flows;
    for (size_t flow = 0; flow < nesting.flows(); ++flow) {
        if (flow != left_out)
            flows.emplace_back(flow,
                               checked_bytes(name, labels[flow], (1 << nesting.bits(flow)) - 1));
    }
    if (like.is_none())
        like = flows.front().second;
    Array<uint8_t> sum(shape_of(like));
    std::fill_n(sum.mutable_data(), sum.size(), 0);
    for (const auto& [flow, each] : flows)
        nesting.add(flow, broadcast(name, each, sum).data(), sum.mutable_data(), sum.size());
    return sum;
}

Array<Complex> map(const Nesting& nesting, const py::sequence& labels)
{
    const Array<uint8_t> sum = sum_of(nesting, "labels", labels, nesting.flows(), py::none());
    Array<Complex> symbols(shape_of(sum));
    map_labels(nesting.container(), sum.data(), symbols.mutable_data(), sum.size());
    return symbols;
}

Array<float> llrs(const Nesting& nesting, int flow, const py::object& symbols, float noise_variance,
                  const py::sequence& known, const py::object& h, const std::string& method)
{
    const Array<Complex> y(numbers("y", symbols));
    const size_t wanted = checked_flow(nesting, flow);
    const Array<uint8_t> others = sum_of(nesting, "known", known, wanted, y);
    const Array<Complex> channel = broadcast("h", checked_gains("h", h), y);
    auto shape = shape_of(y);
    shape.push_back(nesting.bits(wanted));
    Array<float> values(shape);
    float* out = values.mutable_data();
    const Observation seen{ y.data(), channel.data(), nullptr, static_cast<size_t>(y.size()),
                            checked_noise(noise_variance) };
    {
        const py::gil_scoped_release unlocked;
        nesting.llrs(wanted, seen, others.data(), parse_llr_method(method), out);
    }
    return values;
}

void bind_nesting(py::module_& module)
{
    py::class_<Nesting>(module, "Nesting",
                        "Flows of 1, 2, 4, 6 or 8 bits each, in one symbol of the largest's QAM.")
        .def(py::init<const std::vector<int>&>(), "bits"_whole)
        .def(
            "embedding",
            [](const Nesting& self, int flow) {
                return to_array(self.embedding(checked_flow(self, flow)));
            },
            "flow"_whole,
            "The container's label for each of this flow's. The symbol is that of their XOR.")
        .def(
            "loss_db",
            [](const Nesting& self, int flow) {
                return std::abs(decibels(self.distance_ratio(checked_flow(self, flow))));
            },
            "flow"_whole, "The SNR that this flow gives up against its own constellation.")
        .def("map", &map, "labels"_a, "The symbols for one array of labels from each flow.")
        .def("llrs", &llrs, "flow"_whole, "y"_a, "noise_variance"_a, "known"_a, "h"_a = 1,
             py::kw_only(), "method"_a = "exact",
             "One flow's LLRs along a new last axis, top bit first. `known` is as for `map`; this "
             "flow's entry is ignored.");

    bind_block<nested_mapper>(module, "nested_mapper", "Each flow's labels to nested symbols.")
        .def(py::init(&nested_mapper::make), "bits"_whole);
    bind_block<nested_demapper>(module, "nested_demapper",
                                "Nested symbols and the other flows' labels to one flow's LLRs.")
        .def(py::init(&nested_demapper::make), "bits"_whole, "flow"_whole,
             "h"_a = channel_vector{ 1 }, "noise_variance"_a = 0.1, "method"_a = "max-log")
        .def("set_channel", &nested_demapper::set_channel, "h"_a)
        .def("set_noise_variance", &nested_demapper::set_noise_variance, "noise_variance"_a);
}

const SchemeBinding nested_binding(bind_nesting);

} // namespace
} // namespace gr::wnc::bindings
