// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/fec/turbo_code.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

Array<uint8_t> encode(const TurboCode& code, const py::object& words)
{
    const Array<uint8_t> bits = checked_bytes("bits", words, 1);
    Array<uint8_t> coded(recoded_shape("bits", bits, code.info_bits(), code.coded_bits()));
    uint8_t* out = coded.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        std::fill_n(out, coded.size(), 0);
        for (size_t word = 0; word < bits.size() / code.info_bits(); ++word)
            code.encode(bits.data() + word * code.info_bits(), { 0, 1 },
                        out + word * code.coded_bits());
    }
    return coded;
}

template <class Output>
Array<Output> decode(const TurboCode& code, const py::object& values, int iterations,
                     bool early_stop)
{
    const TurboOptions options = TurboOptions{ iterations, early_stop }.checked();
    const Array<float> llrs(numbers("llrs", values, "real numbers", "biuf"));
    Array<Output> decoded(recoded_shape("llrs", llrs, code.coded_bits(), code.info_bits()));
    Output* out = decoded.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (size_t word = 0; word < llrs.size() / code.coded_bits(); ++word)
            code.decode(llrs.data() + word * code.coded_bits(), options,
                        out + word * code.info_bits());
    }
    return decoded;
}

} // namespace

void bind_turbo(py::module_& module)
{
    const TurboOptions usual;
    py::class_<TurboCode>(
        module, "TurboCode",
        "The LTE turbo code for words of 8 to 1,000,000 bits.\n\n"
        "With a rate from 0.1 to 0.95 it is punctured or repeated, and interleaved over the word. "
        "Without, it is the mother code of 3GPP TS 36.212 in the standard's order. "
        "Words lie along the last axis of an array.")
        .def(py::init(&TurboCode::at_rate), "info_bits"_whole, "rate"_a = py::none())
        .def_property_readonly("info_bits", &TurboCode::info_bits)
        .def_property_readonly("coded_bits", &TurboCode::coded_bits)
        .def("encode", &encode, "bits"_a, "Zeros and ones to their codewords.")
        .def("decode", &decode<uint8_t>, "llrs"_a, py::kw_only(),
             "iterations"_whole = usual.iterations, "early_stop"_a = usual.early_stop,
             "LLRs, positive for 1 and at any scale, to zeros and ones.")
        .def("decode_soft", &decode<float>, "llrs"_a, py::kw_only(),
             "iterations"_whole = usual.iterations, "early_stop"_a = usual.early_stop,
             "LLRs to the max-log LLRs of the information bits, at the same scale.");
}

} // namespace gr::wnc::bindings
