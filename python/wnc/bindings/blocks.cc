// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_binding.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/wnc/bit_errors.h>
#include <gnuradio/wnc/burst_blocks.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/node_blocks.h>
#include <gnuradio/wnc/ofdm_blocks.h>
#include <gnuradio/wnc/turbo_blocks.h>

namespace gr::wnc::bindings {
namespace {

using namespace py::literals;

void bind_modem_blocks(py::module_& module)
{
    bind_block<ofdm_framer>(module, "ofdm_framer", "Tagged vectors of 48 symbols to OFDM bursts.")
        .def(py::init(&ofdm_framer::make));
    bind_block<ofdm_receiver>(module, "ofdm_receiver", "Samples to tagged vectors of 52 carriers.")
        .def(py::init(&ofdm_receiver::make), py::kw_only(), "flywheel"_a = false);
    bind_block<channel_estimator>(module, "channel_estimator",
                                  "Received carriers to payload symbols and both channels.")
        .def(py::init(&channel_estimator::make), py::kw_only(), "sender"_a = "both");

    bind_block<source_encoder>(module, "source_encoder", "PDUs and feedback to a source's rounds.")
        .def(py::init(&source_encoder::make), "role"_a, "nb"_whole = 2, "ns"_whole = 1,
             py::kw_only(), "rate_b"_a = py::none(), "rate_s"_a = py::none(), "gray"_a = true,
             "symbols"_whole = 16, "prerotation"_a = true, "rounds"_whole = 0, "idle_fill"_a = true,
             "lockstep"_a = false, "scheme"_a = core::default_scheme().name(),
             "await_order"_a = false, "book"_a = py::none(), "reliable"_a = false,
             "variant"_whole = 0)
        .def("set_mode", &source_encoder::set_mode, "nb"_whole, "ns"_whole, py::kw_only(),
             "rate_b"_a = py::none(), "rate_s"_a = py::none(), "partner"_a = py::none(),
             WithoutGil(),
             "Changes the mode at the next round. With a partner, both change on the same round.");
    bind_block<flow_adder>(module, "flow_adder", "The labels of several flows to one's rounds.")
        .def(py::init(&flow_adder::make), "flows"_whole, "book"_a = py::none());
    bind_block<relay_decoder>(module, "relay_decoder", "Collisions to broadcasts and feedback.")
        .def(py::init(&relay_decoder::make), py::kw_only(), "balance_db"_a = 20.0,
             "book"_a = py::none())
        .def("set_balance_db", &relay_decoder::set_balance_db, "balance_db"_a, WithoutGil());
    bind_block<destination_decoder>(module, "destination_decoder",
                                    "Overheard bursts and broadcasts to PDUs.")
        .def(py::init(&destination_decoder::make), "role"_a, py::kw_only(), "memory"_whole = 256,
             "book"_a = py::none(), "flows"_whole = 2);
}

void bind_burst_blocks(py::module_& module)
{
    bind_block<frame_encoder>(module, "frame_encoder", "PDUs and feedback to a source's labels.")
        .def(py::init(&frame_encoder::make), "role"_a, "nb"_whole = 2, "ns"_whole = 1,
             py::kw_only(), "gray"_a = false, "symbols"_whole = 16, "prerotation"_a = true,
             "rounds"_whole = 0, "idle_fill"_a = true, "lockstep"_a = false);
    bind_block<frame_decoder>(module, "frame_decoder", "A source's labels back to its PDUs.")
        .def(py::init(&frame_decoder::make), "role"_a);
    bind_block<burst_builder>(module, "burst_builder",
                              "A source's symbols to its rounds, for an ofdm_framer.")
        .def(py::init(&burst_builder::make), "role"_a, "nb"_whole = 2, "ns"_whole = 1,
             py::kw_only(), "gray"_a = false, "symbols"_whole = 16);
    bind_block<broadcast_builder>(
        module, "broadcast_builder",
        "The receiver's vectors and the relay's symbols to broadcasts, for an ofdm_framer.")
        .def(py::init(&broadcast_builder::make));
    bind_block<burst_splitter>(module, "burst_splitter",
                               "The receiver's vectors to the sources' bursts and the relay's.")
        .def(py::init(&burst_splitter::make), py::kw_only(), "paired"_a = true,
             "memory"_whole = 256);
    bind_block<prerotation_estimator>(
        module, "prerotation_estimator",
        "Passes the receiver's vectors on, and sends the sources' feedback.")
        .def(py::init(&prerotation_estimator::make), py::kw_only(), "balance_db"_a = 20.0)
        .def("set_balance_db", &prerotation_estimator::set_balance_db, "balance_db"_a);
    bind_block<prerotator>(module, "prerotator",
                           "Has the ofdm_framer turn a source's bursts as the feedback says.")
        .def(py::init(&prerotator::make));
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

/// GNU Radio's own bindings make a Python number of each byte.
void bind_byte_pdus(py::module_& module)
{
    module.def(
        "byte_pdu",
        [](const std::string& data, const std::vector<std::pair<std::string, int64_t>>& numbers) {
            pmt::pmt_t metadata = pmt::make_dict();
            for (const auto& [key, number] : numbers)
                metadata = pmt::dict_add(metadata, pmt::mp(key), pmt::from_long(number));
            return pmt::cons(
                metadata,
                pmt::init_u8vector(data.size(), reinterpret_cast<const uint8_t*>(data.data())));
        },
        "data"_a, "numbers"_a);
    module.def(
        "pdu_bytes",
        [](const pmt::pmt_t& pdu) {
            if (!pdu || !pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
                throw py::value_error("expected a PDU of bytes");
            size_t size = 0;
            const uint8_t* data = pmt::u8vector_elements(pmt::cdr(pdu), size);
            return py::bytes(reinterpret_cast<const char*>(data), size);
        },
        "pdu"_a);
}

} // namespace

void bind_blocks(py::module_& module)
{
    module.def("expose_port", &expose_port, "node"_a, "port"_a, "part"_a, "inner_port"_a,
               py::kw_only(), "inward"_a);
    bind_block<bit_error_counter>(module, "bit_error_counter", "Guesses against what was sent.")
        .def(py::init(&bit_error_counter::make))
        .def("stats", &bit_error_counter::stats, WithoutGil());
    packet_source::set_waiting_room([](const std::function<void()>& wait) {
        std::optional<py::gil_scoped_release> unlocked;
        if (PyGILState_Check() != 0)
            unlocked.emplace();
        wait();
    });
    bind_byte_pdus(module);
    bind_modem_blocks(module);
    bind_turbo_blocks(module);
    bind_burst_blocks(module);
}

} // namespace gr::wnc::bindings
