// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/wnc/core/fec/lattice_code.h>
#include <gnuradio/wnc/lattice_blocks.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

size_t symbols_of(const LatticeCode& code) { return code.shape().length / 2; }
size_t bits_of(const LatticeCode& code) { return code.shape().info_bits; }

Array<Complex> encode_words(const LatticeCode& code, const py::object& words)
{
    const Array<uint8_t> bits = checked_bytes("bits", words, 1);
    Array<Complex> symbols(recoded_shape("bits", bits, bits_of(code), symbols_of(code)));
    Complex* out = symbols.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (size_t word = 0; word < bits.size() / bits_of(code); ++word) {
            const Samples sent = code.symbols(code.digits(bits.data() + word * bits_of(code)));
            out = std::copy(sent.begin(), sent.end(), out);
        }
    }
    return symbols;
}

/// Calls decode(word, bits) for each word of `heard`, which says whether it passed.
template <class Decode>
py::tuple decode_each(const LatticeCode& code, const char* name, const py::array& heard,
                      size_t length, Decode decode)
{
    auto shape = recoded_shape(name, heard, length, bits_of(code));
    Array<uint8_t> bits(shape);
    shape.pop_back();
    Array<bool> passed(shape);
    uint8_t* out = bits.mutable_data();
    bool* verdicts = passed.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (size_t word = 0; word < heard.size() / length; ++word) {
            const LatticeCode::Decoded decoded = decode(word * length);
            code.read_bits(decoded.digits, out + word * bits_of(code));
            verdicts[word] = decoded.passed;
        }
    }
    return py::make_tuple(bits, passed);
}

py::tuple decode_words(const LatticeCode& code, const py::object& symbols, float noise_variance,
                       const py::object& first, const py::object& second)
{
    const Array<Complex> y(numbers("y", symbols));
    const bool summed = !second.is_none();
    const Array<Complex> h_a = broadcast("h_a", checked_gains("h_a", first), y);
    const Array<Complex> h_b = summed ? broadcast("h_b", checked_gains("h_b", second), y) : h_a;
    const float noise = checked_noise(noise_variance);
    return decode_each(code, "y", y, symbols_of(code), [&](size_t at) {
        const Observation seen{ y.data() + at, h_a.data() + at, summed ? h_b.data() + at : nullptr,
                                symbols_of(code), noise };
        return code.decode((summed ? hear_sum : hear_one)(seen, code.shape().levels), true);
    });
}

py::tuple decode_llrs(const LatticeCode& code, const py::object& values)
{
    const Array<float> llrs(numbers("llrs", values, "real numbers", "biuf"));
    return decode_each(code, "llrs", llrs, code.shape().length * code.shape().levels,
                       [&](size_t at) { return code.decode_llrs(llrs.data() + at); });
}

template <int Times>
Array<uint8_t> add_words(const LatticeCode& code, const py::object& first, const py::object& second)
{
    const Array<uint8_t> a = checked_bytes("a", first, 1);
    const Array<uint8_t> b = checked_bytes("b", second, 1);
    Array<uint8_t> sum(recoded_shape("a", a, bits_of(code), bits_of(code)));
    require(shape_of(a) == shape_of(b), "a and b must have the same shape");
    uint8_t* out = sum.mutable_data();
    for (size_t at = 0; at < static_cast<size_t>(a.size()); at += bits_of(code))
        code.add_bits(a.data() + at, b.data() + at, Times, out + at);
    return sum;
}

void bind_lattice_blocks(py::module_& module)
{
    bind_block<lattice_encoder>(module, "lattice_encoder", "Unpacked bits to lattice codewords.")
        .def(py::init(&lattice_encoder::make), "length"_whole, "nb"_whole, "rate"_a, py::kw_only(),
             "spread_db"_a = 0.0)
        .def("info_bits", &lattice_encoder::info_bits);
    bind_block<lattice_decoder>(module, "lattice_decoder",
                                "Symbols to the bits of a lattice word, or with h_b of a sum.")
        .def(py::init(&lattice_decoder::make), "length"_whole, "nb"_whole, "rate"_a, py::kw_only(),
             "spread_db"_a = 0.0, "h_a"_a = Samples{ 1 }, "h_b"_a = Samples(),
             "noise_variance"_a = 0.1)
        .def("info_bits", &lattice_decoder::info_bits)
        .def("failed_words", &lattice_decoder::failed_words)
        .def("set_channels", &lattice_decoder::set_channels, "h_a"_a, "h_b"_a = Samples())
        .def("set_noise_variance", &lattice_decoder::set_noise_variance, "noise_variance"_a);
    bind_block<lattice_subtractor>(module, "lattice_subtractor",
                                   "The bits of a sum and of one word, to those of the other.")
        .def(py::init(&lattice_subtractor::make), "length"_whole, "nb"_whole, "rate"_a,
             py::kw_only(), "spread_db"_a = 0.0);
}

} // namespace

void bind_lattice(py::module_& module)
{
    py::class_<LatticeCode>(
        module, "LatticeCode",
        "A code that is linear modulo M on each axis of M^2-QAM, so a relay can decode a sum.\n\n"
        "A word is `length` symbols of `nb` bits, of which the share `rate` is data. `spread_db` "
        "is how far the channel's best carrier is over its worst. Words lie along the last axis "
        "of an array.")
        .def(py::init([](int64_t length, int nb, double rate, double spread_db) {
                 return std::make_unique<LatticeCode>(
                     LatticeCode::Shape::checked(length, nb, rate, spread_db));
             }),
             "length"_whole, "nb"_whole, "rate"_a, py::kw_only(), "spread_db"_a = 0.0)
        .def_property_readonly("length", &symbols_of)
        .def_property_readonly("info_bits", &bits_of)
        .def_property_readonly("level_rates", &LatticeCode::level_rates)
        .def("encode", &encode_words, "bits"_a, "Zeros and ones to symbols of unit mean energy.")
        .def("decode", &decode_words, "y"_a, "noise_variance"_a, "h_a"_a = 1, "h_b"_a = py::none(),
             "The bits of each word, and whether it passed its checks. With `h_b`, y holds two "
             "words at once, and the bits are those of their sum.")
        .def("decode_llrs", &decode_llrs, "llrs"_a,
             "The same from LLRs, positive for 1: each axis's bits in turn, the top one first.")
        .def("add", &add_words<1>, "a"_a, "b"_a, "The bits of the sum of two words.")
        .def("subtract", &add_words<-1>, "a"_a, "b"_a, "The bits of the word a - b.");
    module.attr("LATTICE_CHECKS") = LatticeCode::checks;
    module.attr("MOST_SPREAD_DB") = static_cast<int>(LatticeCode::most_spread_db);
    module.def(
        "lattice_level_bits",
        [](int64_t length, double spread_db, double variance) {
            return level_capacity(in_range("length", length, 2, LatticeCode::longest),
                                  in_range("spread_db", spread_db, 0, LatticeCode::most_spread_db),
                                  checked_noise(static_cast<float>(variance)));
        },
        "length"_whole, "spread_db"_a, "variance"_a);
    bind_lattice_blocks(module);
}

} // namespace gr::wnc::bindings
