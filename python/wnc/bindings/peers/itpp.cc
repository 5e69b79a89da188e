// SPDX-License-Identifier: GPL-3.0-or-later
#include "../bindings.h"

#include <itpp/comm/turbo.h>

// IT++'s LTE turbo code, as the reference in tests and the peer in benchmarks.
namespace {

using gr::wnc::bindings::Array;
using gr::wnc::core::require;

class Turbo
{
public:
    Turbo(int block_size, int iterations, double scale)
    {
        const itpp::ivec generators("11 13");
        d_codec.set_parameters(generators, generators, 4,
                               itpp::lte_turbo_interleaver_sequence(block_size), iterations,
                               "LOGMAX", scale, false);
        d_codec.set_scaling_factor(1);
    }

    Array<uint8_t> encode(const Array<uint8_t>& bits)
    {
        require(bits.size() == d_codec.get_Nuncoded(), "expected one block of bits");
        itpp::bvec input(static_cast<int>(bits.size()));
        for (int n = 0; n < input.size(); ++n)
            input[n] = bits.data()[n];
        itpp::bvec output;
        d_codec.encode(input, output);
        return to_bits(output);
    }

    Array<uint8_t> decode(const Array<double>& llrs)
    {
        require(llrs.size() == d_codec.get_Ncoded(), "expected one block of LLRs");
        itpp::bvec output;
        // For IT++, positive means 0.
        d_codec.decode(-itpp::vec(llrs.data(), static_cast<int>(llrs.size())), output);
        return to_bits(output);
    }

private:
    static Array<uint8_t> to_bits(const itpp::bvec& bits)
    {
        Array<uint8_t> array(bits.size());
        for (int n = 0; n < bits.size(); ++n)
            array.mutable_data()[n] = bits[n].value();
        return array;
    }

    itpp::Turbo_Codec d_codec;
};

} // namespace

PYBIND11_MODULE(_itpp, module)
{
    pybind11::class_<Turbo>(module, "Turbo")
        .def(pybind11::init<int, int, double>())
        .def("encode", &Turbo::encode)
        .def("decode", &Turbo::decode);
}
