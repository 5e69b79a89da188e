// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/channel/noise.h>
#include <gnuradio/wnc/core/relaying/source.h>

// The parts of the core that the experiments drive directly, a batch of rounds at a time.
namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

/// An array with one row per round.
template <class T>
struct Rounds {
    Array<T> array;
    T* data;
    size_t width;

    Rounds(size_t rounds, size_t row_size)
        : array({ rounds, row_size }), data(array.mutable_data()), width(row_size)
    {
        std::fill_n(data, rounds * width, T());
    }

    void set(size_t round, const std::vector<T>& row)
    {
        std::copy(row.begin(), row.end(), data + round * width);
    }
};

size_t count_rounds(const py::array& array, size_t width)
{
    require(array.ndim() == 2 && static_cast<size_t>(array.shape(1)) == width,
            "expected one row of ", width, " per round");
    return array.shape(0);
}

/// What one node hears in a slot, with channels that are the same in every round.
struct Slot {
    Array<Complex> y;
    Samples h_a;
    Samples h_b;
    float noise;

    KnownChannels reception(const Butterfly& butterfly, size_t round) const
    {
        const size_t count = butterfly.format().labels();
        require(round < count_rounds(y, count) && h_a.size() == count &&
                    (h_b.empty() || h_b.size() == count),
                "a slot needs ", count, " symbols and channel values per round");
        return KnownChannels({ y.data() + round * count, h_a.data(),
                               h_b.empty() ? nullptr : h_b.data(), count, noise });
    }
};

py::tuple encode(const Butterfly& butterfly, const std::string& role_name, uint64_t first_round,
                 const Array<uint8_t>& frames)
{
    const Role role = parse_role(role_name);
    const size_t size = butterfly.format().frame_bytes();
    const size_t rounds = count_rounds(frames, size);
    Rounds<uint8_t> labels(rounds, butterfly.format().labels());
    Rounds<Complex> symbols(rounds, butterfly.format().labels());
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            const Bytes row = butterfly.encode(role, first_round + n, frames.data() + n * size);
            labels.set(n, row);
            symbols.set(n, butterfly.source_symbols(role, row));
        }
    }
    return py::make_tuple(labels.array, symbols.array);
}

py::tuple relay(Butterfly& butterfly, uint64_t first_round, const Slot& collision)
{
    const size_t rounds = count_rounds(collision.y, butterfly.format().labels());
    Rounds<Complex> symbols(rounds, butterfly.format().labels());
    Bytes passed(rounds);
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            KnownChannels reception = collision.reception(butterfly, n);
            const RelayWord word = butterfly.decode_collision(first_round + n, reception);
            symbols.set(n, butterfly.broadcast_symbols(word));
            passed[n] = word.passed;
        }
    }
    return py::make_tuple(symbols.array, to_array(passed));
}

py::tuple deliver(Butterfly& butterfly, const std::string& role_name, uint64_t first_round,
                  const Array<uint8_t>& passed, const Slot& broadcast, const Slot& side)
{
    const Role flow = parse_role(role_name);
    const size_t rounds = passed.size();
    Rounds<uint8_t> frames(rounds, butterfly.format().frame_bytes());
    Bytes delivered(rounds);
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            KnownChannels from_relay = broadcast.reception(butterfly, n);
            KnownChannels overheard = side.reception(butterfly, n);
            const Delivery delivery =
                butterfly.deliver(flow, first_round + n, passed.data()[n], from_relay, &overheard);
            frames.set(n, delivery.frame);
            delivered[n] = delivery.fate == Fate::delivered ? 1 : 0;
        }
    }
    return py::make_tuple(frames.array, to_array(delivered).attr("astype")("bool"));
}

py::tuple ideal_alignment(const Row& h_a, const Row& h_b, double balance_db)
{
    Row product;
    Gains power_a;
    Gains power_b;
    for (int k = 0; k < carriers; ++k) {
        product[k] = h_b[k] * std::conj(h_a[k]);
        power_a[k] = std::norm(h_a[k]);
        power_b[k] = std::norm(h_b[k]);
    }
    const Alignment weights = align(product, power_a, power_b, balance_db);
    return py::make_tuple(to_array(weights.a), to_array(weights.b));
}

Array<Complex> add_noise(Noise& noise, const Array<Complex>& clean, float variance)
{
    Array<Complex> noisy(shape_of(clean), clean.data());
    Complex* samples = noisy.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        noise.add(samples, clean.size(), std::sqrt(variance));
    }
    return noisy;
}

} // namespace

void bind_simulation(py::module_& module)
{
    module.attr("CARRIERS") = py::tuple(py::cast(column_carrier));
    module.attr("DATA_CARRIERS") = data_carriers;
    module.attr("SCHEMES") = py::tuple(py::cast(scheme_names));
    module.attr("BROADCAST_LIMITS") = py::tuple(py::cast(Broadcast::best_up_to));
    module.attr("FFT_SIZE") = fft_size;
    module.attr("SYMBOL_SIZE") = symbol_size;
    module.attr("PREAMBLE_SYMBOLS") = preamble_symbols;
    module.attr("BURST_AMPLITUDE") = burst_amplitude;
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;
    module.attr("PACKET_OVERHEAD") = packet_overhead;
    module.def(
        "round_samples",
        [](int symbols) { return round_symbols(checked_symbols(symbols)) * symbol_size; },
        "symbols"_a);
    module.def("ideal_alignment", &ideal_alignment, "h_a"_a, "h_b"_a, "balance_db"_a);

    py::class_<Noise>(module, "Noise")
        .def(py::init<uint64_t>(), "seed"_a)
        .def("add", &add_noise, "clean"_a, "variance"_a);

    py::class_<Slot>(module, "Slot")
        .def(py::init([](const Array<Complex>& y, float noise, const Array<Complex>& h_a,
                         const Array<Complex>& h_b) {
                 return Slot{ y, to_vector(h_a), to_vector(h_b), checked_noise(noise) };
             }),
             "y"_a, "noise_variance"_a, "h_a"_a, "h_b"_a = py::tuple());

    py::class_<Format>(module, "Format")
        .def(py::init([](int nb, int ns, int symbols, std::optional<double> rate_b,
                         std::optional<double> rate_s, bool gray, const std::string& scheme) {
                 return Format::checked({ nb, ns, gray }, symbols, rate_b, rate_s,
                                        parse_scheme(scheme));
             }),
             "nb"_a, "ns"_a, "symbols"_a, "rate_b"_a = py::none(), "rate_s"_a = py::none(),
             "gray"_a = false, "scheme"_a = "butterfly")
        .def_property_readonly("coded", &Format::coded)
        .def_property_readonly("frame_bytes", &Format::frame_bytes)
        .def_property_readonly("frame_room", &Source::frame_room)
        .def_property_readonly("information_bits", &Format::information_bits);

    py::class_<Butterfly>(module, "Butterfly")
        .def(py::init(&Butterfly::make), "format"_a)
        .def("encode", &encode, "role"_a, "first_round"_a, "frames"_a)
        .def("relay", &relay, "first_round"_a, "collision"_a)
        .def("deliver", &deliver, "role"_a, "first_round"_a, "passed"_a, "broadcast"_a, "side"_a);
}

} // namespace gr::wnc::bindings
