// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/wnc/air_blocks.h>
#include <gnuradio/wnc/core/channel/fading.h>

namespace gr::wnc::bindings {

namespace {

using core::Complex;
using core::Fading;
using core::Impairments;
using namespace py::literals;

template <class T>
constexpr bool is_seed = std::is_same_v<T, uint64_t>;

template <class T, class Given>
decltype(auto) checked_if_seed(const Given& value)
{
    if constexpr (is_seed<T>)
        return checked_seed(value);
    else
        return value;
}

/// pybind11 would say of a negative seed only that the arguments do not fit.
template <class Block, class... Arguments>
auto with_checked_seed(Block (*make)(Arguments...))
{
    return [make](std::conditional_t<is_seed<Arguments>, const py::object&, Arguments>... given) {
        return make(checked_if_seed<Arguments>(given)...);
    };
}

} // namespace

void bind_air(py::module_& module)
{
    py::class_<Fading>(module, "Fading")
        .def(py::init<double, bool, uint64_t>(), "rician_db"_a, "random_phase"_a, "seed"_a)
        .def(
            "gains",
            [](const Fading& self, const Array<uint64_t>& blocks) {
                Array<Complex> gains(shape_of(blocks));
                std::transform(blocks.data(), blocks.data() + blocks.size(), gains.mutable_data(),
                               [&](uint64_t block) { return self.gain(block); });
                return gains;
            },
            "blocks"_a);

    using Level = std::optional<double>;
    py::class_<Impairments>(module, "Impairments")
        .def(py::init<double, Level, Level, Level, double, Level, double, uint64_t>(),
             py::kw_only(), "phase_noise_deg"_a, "iq_image_db"_a, "backoff_db"_a, "tone_db"_a,
             "tone_hz"_a, "noise_burst_db"_a, "samp_rate"_a, "seed"_a);

    bind_block<air_emitter>(module, "air_emitter", "A transmitter's faults.")
        .def(py::init(&air_emitter::make), "impairments"_a);
    bind_block<air_link>(module, "air_link", "One emulated radio path.")
        .def(py::init(with_checked_seed(&air_link::make)), py::kw_only(), "gain_db"_a = 0.0,
             "phase_deg"_a = 0.0, "taps"_a = core::Samples{ 1 }, "delay"_a = 0.0, "cfo_hz"_a = 0.0,
             "drift_deg"_a = 0.0, "clock_ppm"_a = 0.0, "samp_rate"_a = 1e6, "seed"_a = 0)
        .def("set_gain_db", &air_link::set_gain_db, "gain_db"_a)
        .def("set_phase_deg", &air_link::set_phase_deg, "phase_deg"_a)
        .def("set_cfo_hz", &air_link::set_cfo_hz, "cfo_hz"_a)
        .def("set_drift_deg", &air_link::set_drift_deg, "drift_deg"_a)
        .def("_set_doppler", &air_link::set_doppler, "doppler_hz"_a, "rician_db"_a, "seed"_a)
        .def("_fade_by_rounds", &air_link::fade_by_rounds, "rounds"_a)
        .def(
            "set_fading",
            [](air_link& self, double rician_db, double samples, bool random_phase,
               const py::object& seed) {
                self.set_fading(rician_db, samples, random_phase, checked_seed(seed));
            },
            "rician_db"_a, "samples"_a, py::kw_only(), "random_phase"_a = true, "seed"_a = 0,
            "Rician block fading, with a new gain for every so many samples.");
    bind_block<air_front_end>(module, "air_front_end",
                              "Sums links, then adds noise, DC and clipping.")
        .def(py::init(with_checked_seed(&air_front_end::make)), "snr_db"_a = 30.0, py::kw_only(),
             "dc"_a = gr_complex(), "clip"_a = 0.0, "seed"_a = 0)
        .def("set_snr_db", &air_front_end::set_snr_db, "snr_db"_a)
        .def("_impair", &air_front_end::impair, "impairments"_a)
        .def("set_dc", &air_front_end::set_dc, "dc"_a)
        .def("set_clip", &air_front_end::set_clip, "clip"_a);
    bind_block<feedback_channel>(module, "feedback_channel",
                                 "Delays the relay's feedback by whole rounds and loses some.")
        .def(py::init(with_checked_seed(&feedback_channel::make)), py::kw_only(),
             "symbols"_whole = 16, "delay"_whole = 4, "loss"_a = 0.0, "clock_ppm"_a = 0.0,
             "seed"_a = 0, "await_reports"_a = false)
        .def("_follow", &feedback_channel::follow, "link"_a)
        .def("_leave_out_relay", &feedback_channel::leave_out_relay, "flows"_a)
        .def("set_loss", &feedback_channel::set_loss, "loss"_a);
}

} // namespace gr::wnc::bindings
