// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/channel/noise.h>
#include <gnuradio/wnc/core/link/source.h>
#include <gnuradio/wnc/core/ofdm/fft.h>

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

/// What one node hears in a slot, with channels for one round or for each.
struct Slot {
    Array<Complex> y;
    Samples h_a;
    Samples h_b;
    float noise;

    KnownChannels reception(size_t count, size_t round) const
    {
        const size_t rounds = count_rounds(y, count);
        require(round < rounds && (h_a.size() == count || h_a.size() == rounds * count) &&
                    (h_b.empty() || h_b.size() == h_a.size()),
                "a slot needs ", count, " symbols and channel values per round");
        const size_t first = h_a.size() == count ? 0 : round * count;
        return KnownChannels({ y.data() + round * count, &h_a[first],
                               h_b.empty() ? nullptr : &h_b[first], count, noise });
    }
};

py::tuple encode(const Codec& codec, const std::string& role_name, uint64_t first_round,
                 const Array<uint8_t>& frames)
{
    const Role role = parse_role(role_name, scheme_of(codec.plan().format).flows());
    const size_t size = codec.plan().frame_bytes(role);
    const size_t rounds = count_rounds(frames, size);
    Rounds<uint8_t> labels(rounds, std::max(codec.plan().labels(role), codec.plan().cells()));
    Rounds<Complex> symbols(rounds, codec.plan().cells());
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            const Bytes row = codec.encode(role, first_round + n, frames.data() + n * size);
            labels.set(n, row);
            symbols.set(n, codec.source_symbols(role, row));
        }
    }
    return py::make_tuple(labels.array, symbols.array);
}

/// What a transmitter sends for the XOR of its flows' labels.
Array<Complex> modulate(const Codec& codec, const Array<uint8_t>& labels)
{
    const size_t size = codec.plan().labels(Role::a);
    const size_t rounds = count_rounds(labels, size);
    Rounds<Complex> symbols(rounds, codec.plan().cells());
    for (size_t n = 0; n < rounds; ++n)
        symbols.set(n, codec.source_symbols(Role::a, { labels.data(n), labels.data(n) + size }));
    return symbols.array;
}

/// One byte for each round has the streams that passed, and above them the relay's map.
py::tuple relay(Codec& codec, uint64_t first_round, const Slot& collision)
{
    const size_t rounds = count_rounds(collision.y, codec.plan().cells());
    Rounds<Complex> symbols(rounds, codec.plan().broadcast_cells());
    Bytes passed(rounds);
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            KnownChannels reception = collision.reception(codec.plan().cells(), n);
            const Forward forward = codec.forward(first_round + n, reception);
            symbols.set(n, forward.symbols);
            passed[n] = forward.passed | forward.map << streams::count;
        }
    }
    return py::make_tuple(symbols.array, to_array(passed));
}

/// A lost frame is the best guess at it, or zeros. `sent` has other flows' frames, by flow.
py::tuple deliver(Codec& codec, const std::string& role_name, uint64_t first_round,
                  const Array<uint8_t>& passed, const Slot& broadcast,
                  const std::optional<Slot>& side,
                  const std::map<std::string, Array<uint8_t>>& sent)
{
    const size_t flows = scheme_of(codec.plan().format).flows();
    const Role flow = parse_role(role_name, flows);
    const size_t rounds = passed.size();
    Rounds<uint8_t> frames(rounds, codec.plan().frame_bytes(flow));
    Bytes delivered(rounds);
    for (const auto& [name, each] : sent)
        require(count_rounds(each, codec.plan().frame_bytes(parse_role(name, flows))) == rounds,
                "expected a frame for each round");
    {
        const py::gil_scoped_release unlocked;
        for (size_t n = 0; n < rounds; ++n) {
            KnownChannels from_relay = broadcast.reception(codec.plan().broadcast_cells(), n);
            auto overheard =
                side ? std::optional(side->reception(codec.plan().cells(), n)) : std::nullopt;
            Header header{ Sender::relay, static_cast<uint16_t>(first_round + n),
                           codec.plan().format };
            header.passed = passed.data()[n] & streams::all;
            header.correction = passed.data()[n] >> streams::count;
            SideInformation known{ overheard ? &*overheard : nullptr };
            std::array<Bytes, most_flows> others;
            for (const auto& [name, each] : sent) {
                const int at = index(parse_role(name, flows));
                const uint8_t* frame = each.data() + n * each.shape(1);
                known.known[at] = &(others[at] = Bytes(frame, frame + each.shape(1)));
            }
            known.sent = known.known[index(other(flow))];
            const Delivery delivery = codec.deliver(flow, header, from_relay, known);
            delivered[n] = delivery.fate == Fate::delivered ? 1 : 0;
            frames.set(n, delivered[n] != 0
                              ? delivery.frame
                              : codec.guess(delivery, flow, header, from_relay, known));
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

/// Python's Format is a Plan: the format with what it means.
void bind_format(py::module_& module)
{
    const auto of_flow = [](auto size) {
        return [size](const Plan& self, const std::string& role) {
            return std::invoke(size, self, parse_role(role, scheme_of(self.format).flows()));
        };
    };
    const auto has = [](Scheme::Trait trait) {
        return [trait](const Plan& self) { return scheme_of(self.format).has(trait); };
    };
    py::class_<Plan>(module, "Format")
        .def(py::init([](int nb, int ns, int symbols, std::optional<double> rate_b,
                         std::optional<double> rate_s, bool gray, const std::string& scheme,
                         const SharedBook& book, uint32_t variant) {
                 return checked_plan(
                     parse_scheme(scheme),
                     { nb, ns, rate_b.value_or(0), rate_s.value_or(0), gray, variant }, symbols,
                     book);
             }),
             "nb"_a, "ns"_a, "symbols"_a, "rate_b"_a = py::none(), "rate_s"_a = py::none(),
             "gray"_a = false, "scheme"_a = default_scheme().name(), "book"_a = py::none(),
             "variant"_a = 0)
        .def(
            "without_prerotation",
            [](const Plan& self, const SharedBook& book) {
                return plan_of(scheme_of(self.format).unaligned(self.format, book)).value_or(self);
            },
            "book"_a = py::none())
        .def_property_readonly("symbols", [](const Plan& self) { return self.format.symbols; })
        .def_property_readonly("broadcast_symbols",
                               [](const Plan& self) { return self.format.broadcast_symbols(); })
        .def_property_readonly("can_prerotate", has(Scheme::prerotates))
        .def_property_readonly("is_repeated", has(Scheme::repeats))
        .def_property_readonly("coded", &Plan::coded)
        .def("frame_bytes", of_flow(&Plan::frame_bytes), "role"_a)
        .def("frame_room", of_flow(&Source::frame_room), "role"_a)
        .def("information_bits", of_flow(&Plan::information_bits), "role"_a);
}

} // namespace

void bind_simulation(py::module_& module)
{
    module.attr("CARRIERS") = py::tuple(py::cast(column_carrier));
    module.attr("DATA_CARRIERS") = data_carriers;
    module.attr("DEFAULT_SCHEME") = default_scheme().name();
    module.attr("FFT_SIZE") = fft_size;
    module.attr("SYMBOL_SIZE") = symbol_size;
    module.attr("PREAMBLE_SYMBOLS") = preamble_symbols;
    module.attr("BURST_AMPLITUDE") = burst_amplitude;
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;
    module.attr("FIRST_DATA_BYTE") = first_data_byte;
    module.attr("PACKET_OVERHEAD") = packet_overhead;
    module.def(
        "round_samples",
        [](int symbols) { return 2 * slot_symbols(checked_symbols(symbols)) * symbol_size; },
        "symbols"_a);
    py::class_<Fft>(module, "Fft")
        .def(py::init([] { return std::make_unique<Fft>(Fft::Direction::forward); }))
        .def(
            "repeat",
            [](Fft& self, int count) {
                for (int n = 0; n < count; ++n)
                    self.run();
            },
            "count"_a);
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

    bind_format(module);
    py::class_<Codec>(module, "Codec")
        .def(py::init([](const Plan& plan, const SharedBook& book) {
                 auto codec = make_codec(plan.format, book);
                 require(codec != nullptr, "this format needs its book");
                 return codec;
             }),
             "format"_a, "book"_a = py::none())
        .def("encode", &encode, "role"_a, "first_round"_a, "frames"_a)
        .def("modulate", &modulate, "labels"_a)
        .def("relay", &relay, "first_round"_a, "collision"_a)
        .def("deliver", &deliver, "role"_a, "first_round"_a, "passed"_a, "broadcast"_a,
             "side"_a = py::none(), "sent"_a = py::dict());
}

} // namespace gr::wnc::bindings
