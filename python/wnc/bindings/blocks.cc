// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/wnc/air_blocks.h>
#include <gnuradio/wnc/butterfly_blocks.h>
#include <gnuradio/wnc/ofdm_blocks.h>
#include <gnuradio/wnc/symbol_blocks.h>
#include <gnuradio/wnc/turbo_blocks.h>

namespace gr::wnc::bindings {
namespace {

using namespace py::literals;

void bind_symbol_blocks(py::module_& module)
{
    const channel_vector unit{ 1 };
    bind_block<superposition_mapper>(module, "superposition_mapper",
                                     "A source's labels to its symbols.")
        .def(py::init(&superposition_mapper::make), "nb"_whole, "ns"_whole, "role"_a, py::kw_only(),
             "gray"_a = false);
    bind_block<hierarchical_demapper>(module, "hierarchical_demapper",
                                      "The collision to the relay's labels.")
        .def(py::init(&hierarchical_demapper::make), "nb"_whole, "ns"_whole, "h_a"_a = unit,
             "h_b"_a = unit, py::kw_only(), "gray"_a = false)
        .def("set_channels", &hierarchical_demapper::set_channels, "h_a"_a, "h_b"_a);
    bind_block<hierarchical_soft_demapper>(module, "hierarchical_soft_demapper",
                                           "The collision to the LLRs of the relay's labels.")
        .def(py::init(&hierarchical_soft_demapper::make), "nb"_whole, "ns"_whole, "h_a"_a = unit,
             "h_b"_a = unit, "noise_variance"_a = 0.1, "method"_a = "max-log", py::kw_only(),
             "gray"_a = false)
        .def("set_channels", &hierarchical_soft_demapper::set_channels, "h_a"_a, "h_b"_a)
        .def("set_noise_variance", &hierarchical_soft_demapper::set_noise_variance,
             "noise_variance"_a)
        .def("set_method", &hierarchical_soft_demapper::set_method, "method"_a);
    bind_block<relay_encoder>(module, "relay_encoder", "The relay's labels to QAM symbols.")
        .def(py::init(&relay_encoder::make), "nb"_whole, "ns"_whole);
    bind_block<qam_demapper>(module, "qam_demapper", "The broadcast to the relay's labels.")
        .def(py::init(&qam_demapper::make), "nb"_whole, "ns"_whole, "h"_a = unit)
        .def("set_channel", &qam_demapper::set_channel, "h"_a);
    bind_block<interference_canceller>(
        module, "interference_canceller",
        "Overheard symbols and the relay's labels to the other source's basic bits.")
        .def(py::init(&interference_canceller::make), "nb"_whole, "ns"_whole, "role"_a,
             "h"_a = unit, py::kw_only(), "gray"_a = false)
        .def("set_channel", &interference_canceller::set_channel, "h"_a);
    bind_block<combiner>(
        module, "combiner",
        "The relay's labels and the other source's basic bits to the wanted labels.")
        .def(py::init(&combiner::make), "nb"_whole, "ns"_whole, "role"_a);
}

void bind_modem_blocks(py::module_& module)
{
    bind_block<ofdm_framer>(module, "ofdm_framer", "Tagged vectors of 48 symbols to OFDM bursts.")
        .def(py::init(&ofdm_framer::make));
    bind_block<ofdm_receiver>(module, "ofdm_receiver", "Samples to tagged vectors of 52 carriers.")
        .def(py::init(&ofdm_receiver::make), py::kw_only(), "flywheel"_a = false);
    bind_block<channel_estimator>(module, "channel_estimator",
                                  "Received carriers to payload symbols and both channels.")
        .def(py::init(&channel_estimator::make));

    bind_block<source_encoder>(module, "source_encoder", "PDUs and feedback to a source's rounds.")
        .def(py::init(&source_encoder::make), "role"_a, "nb"_whole = 2, "ns"_whole = 1,
             py::kw_only(), "rate_b"_a = py::none(), "rate_s"_a = py::none(), "gray"_a = true,
             "symbols"_whole = 16, "prerotation"_a = true, "rounds"_whole = 0, "idle_fill"_a = true,
             "lockstep"_a = false, "scheme"_a = "butterfly", "await_order"_a = false,
             "book"_a = py::none())
        .def(
            "send", [](source_encoder& self, const py::bytes& packet) { return self.send(packet); },
            "packet"_a, "Queues a packet. False if it is too long or the queue is full.")
        .def("finish", &source_encoder::finish,
             "No more packets will come, so no round need wait for them.")
        .def("_allow_data", &source_encoder::allow_data, "rounds"_whole,
             "Sends only this many more data rounds, and then probes.")
        .def("_end_after", &source_encoder::end_after, "bytes_a"_a, "bytes_b"_a,
             "Ends once its frames have had room for this many bytes, in whichever modes.")
        .def("set_mode", &source_encoder::set_mode, "nb"_whole, "ns"_whole, py::kw_only(),
             "rate_b"_a = py::none(), "rate_s"_a = py::none(), "partner"_a = py::none(),
             "Changes the mode at the next round. With a partner, both change on the same round.")
        .def("set_prerotation", &source_encoder::set_prerotation, "prerotation"_a);
    bind_block<relay_decoder>(module, "relay_decoder", "Collisions to broadcasts and feedback.")
        .def(py::init(&relay_decoder::make), py::kw_only(), "balance_db"_a = 20.0,
             "book"_a = py::none())
        .def("set_balance_db", &relay_decoder::set_balance_db, "balance_db"_a);
    bind_block<destination_decoder>(module, "destination_decoder",
                                    "Overheard bursts and broadcasts to PDUs.")
        .def(py::init(&destination_decoder::make), "role"_a, py::kw_only(), "memory"_whole = 256,
             "book"_a = py::none());
}

void bind_turbo_blocks(py::module_& module)
{
    bind_block<turbo_encoder>(module, "turbo_encoder", "Unpacked bits to LTE turbo codewords.")
        .def(py::init(&turbo_encoder::make), "info_bits"_whole, "rate"_a = py::none())
        .def("coded_bits", &turbo_encoder::coded_bits);
    bind_block<turbo_decoder>(module, "turbo_decoder",
                              "The LLRs of LTE turbo codewords to bits, or to their LLRs.")
        .def(py::init(&turbo_decoder::make), "info_bits"_whole, "rate"_a = py::none(),
             py::kw_only(), "iterations"_whole = 8, "early_stop"_a = true, "soft"_a = false)
        .def("coded_bits", &turbo_decoder::coded_bits)
        .def("set_iterations", &turbo_decoder::set_iterations, "iterations"_whole)
        .def("set_early_stop", &turbo_decoder::set_early_stop, "early_stop"_a);
}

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

void bind_air_blocks(py::module_& module)
{
    bind_block<air_link>(module, "air_link", "One emulated radio path.")
        .def(py::init(with_checked_seed(&air_link::make)), py::kw_only(), "gain_db"_a = 0.0,
             "phase_deg"_a = 0.0, "taps"_a = channel_vector{ 1 }, "delay"_a = 0.0, "cfo_hz"_a = 0.0,
             "drift_deg"_a = 0.0, "clock_ppm"_a = 0.0, "samp_rate"_a = 1e6, "seed"_a = 0)
        .def("set_gain_db", &air_link::set_gain_db, "gain_db"_a)
        .def("set_phase_deg", &air_link::set_phase_deg, "phase_deg"_a)
        .def("set_cfo_hz", &air_link::set_cfo_hz, "cfo_hz"_a)
        .def("set_drift_deg", &air_link::set_drift_deg, "drift_deg"_a)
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
        .def("set_dc", &air_front_end::set_dc, "dc"_a)
        .def("set_clip", &air_front_end::set_clip, "clip"_a);
    bind_block<feedback_channel>(module, "feedback_channel",
                                 "Delays the relay's feedback by whole rounds and loses some.")
        .def(py::init(with_checked_seed(&feedback_channel::make)), py::kw_only(),
             "symbols"_whole = 16, "delay"_whole = 4, "loss"_a = 0.0, "clock_ppm"_a = 0.0,
             "seed"_a = 0, "await_reports"_a = false)
        .def("set_loss", &feedback_channel::set_loss, "loss"_a);
}

/// Like msg_connect, after which a hierarchical block owns itself and never frees its buffers.
void expose_port(hier_block2& node, const std::string& port, const basic_block_sptr& part,
                 const std::string& inner_port, bool inward)
{
    const basic_block_sptr unowned(basic_block_sptr(), &node);
    if (inward)
        node.msg_connect(unowned, port, part, inner_port);
    else
        node.msg_connect(part, inner_port, unowned, port);
}

} // namespace

void bind_blocks(py::module_& module)
{
    module.def("expose_port", &expose_port, "node"_a, "port"_a, "part"_a, "inner_port"_a,
               py::kw_only(), "inward"_a);
    bind_symbol_blocks(module);
    bind_modem_blocks(module);
    bind_turbo_blocks(module);
    bind_air_blocks(module);
}

} // namespace gr::wnc::bindings
