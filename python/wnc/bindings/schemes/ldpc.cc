// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/schemes/marc/root_code.h>
#include <gnuradio/wnc/core/schemes/per_sink/gf64_code.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

Array<float> checked_llrs(const py::object& llrs)
{
    return numbers("llrs", llrs, "real numbers", "biuf");
}

Array<uint8_t> encode_words(const SizedCode& code, const py::object& words, size_t info_bits,
                            size_t coded_bits)
{
    return recode_words<uint8_t>("bits", checked_bytes("bits", words, 1), info_bits, coded_bits,
                                 [&](const uint8_t* bits, uint8_t* out) {
                                     code.encode(bits, { 0, 1 }, out);
                                 });
}

Array<uint8_t> decode_qam(const Gf64Code& code, const py::object& symbols, float noise_variance,
                          const py::object& gains, const py::object& added)
{
    const Array<Complex> y(numbers("y", symbols));
    const Array<Complex> h = broadcast("h", checked_gains("h", gains), y);
    const Array<uint8_t> known = broadcast("known", checked_bytes("known", added, 63), y);
    const float noise = checked_noise(noise_variance);
    return recode_words<uint8_t>(
        "y", y, code.symbols(), code.info_bits(), [&](const Complex* word, uint8_t* bits) {
            const ptrdiff_t at = word - y.data();
            code.decode_qam({ word, h.data() + at, nullptr, code.symbols(), noise },
                            known.data() + at, bits);
        });
}

void bind_gf64_code(py::module_& module)
{
    py::class_<Gf64Code>(module, "Gf64Code")
        .def(py::init<size_t, size_t>(), "info_bits"_whole, "coded_bits"_whole)
        .def_static("fits", &Gf64Code::fits, "info_bits"_whole, "coded_bits"_whole)
        .def(
            "encode",
            [](const Gf64Code& self, const py::object& bits) {
                return encode_words(self, bits, self.info_bits(), self.coded_bits());
            },
            "bits"_a)
        .def(
            "decode",
            [](const Gf64Code& self, const py::object& llrs) {
                return recode_words<uint8_t>(
                    "llrs", checked_llrs(llrs), self.coded_bits(), self.info_bits(),
                    [&](const float* word, uint8_t* bits) { self.decode(word, bits); });
            },
            "llrs"_a)
        .def("decode_qam", &decode_qam, "y"_a, "noise_variance"_a, "h"_a, "known"_a)
        .def("checks", [](const Gf64Code& self) {
            std::vector<std::map<uint32_t, int>> checks;
            for (const auto& edges : self.graph().checks) {
                checks.emplace_back();
                for (const Gf64Graph::Edge& edge : edges)
                    checks.back()[edge.symbol] = edge.factor;
            }
            return checks;
        });
}

void bind_root_code(py::module_& module)
{
    const auto family_of = [](int number) {
        return static_cast<RootCode::Family>(in_range("family", number, 0, 2));
    };
    py::class_<RootCode>(module, "RootCode")
        .def(py::init([=](size_t slot_bits, int family) {
                 return std::make_unique<RootCode>(slot_bits, family_of(family));
             }),
             "slot_bits"_whole, "family"_whole)
        .def_static(
            "fits",
            [=](size_t slot_bits, int family) {
                return RootCode::fits(slot_bits, family_of(family));
            },
            "slot_bits"_whole, "family"_whole)
        .def(
            "encode",
            [](const RootCode& self, const py::object& bits) {
                return encode_words(self, bits, 2 * self.slot_bits(), 3 * self.slot_bits());
            },
            "bits"_a)
        .def(
            "decode",
            [](const RootCode& self, const py::object& llrs, int iterations) {
                return recode_words<uint8_t>(
                    "llrs", checked_llrs(llrs), 3 * self.slot_bits(), 2 * self.slot_bits(),
                    [&](const float* word, uint8_t* bits) { self.decode(word, bits, iterations); });
            },
            "llrs"_a, "iterations"_whole)
        .def("checks", &RootCode::checks);
}

const SchemeBinding gf64_binding(bind_gf64_code);
const SchemeBinding root_binding(bind_root_code);

} // namespace
} // namespace gr::wnc::bindings
