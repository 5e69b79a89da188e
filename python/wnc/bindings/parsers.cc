// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/link/reorderer.h>
#include <gnuradio/wnc/core/link/resender.h>
#include <gnuradio/wnc/core/link/scheme.h>

// The core's parsers by themselves, for the fuzzer, which could not reach them through the air.
namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

py::bytes to_bytes(const Bytes& bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

Bytes from_bytes(const std::string& bytes) { return { bytes.begin(), bytes.end() }; }

py::list to_list(const std::vector<Packet>& packets)
{
    py::list list;
    for (const Packet& packet : packets)
        list.append(py::make_tuple(packet.sequence, to_bytes(packet.data)));
    return list;
}

void bind_retransmission(py::module_& module)
{
    module.attr("LEAST_RELIABLE_ROOM") = ReliableFrame::least_size - frame_overhead;
    module.attr("MOST_STREAM_NAME") = most_stream_name;
    py::class_<Resender>(module, "Resender")
        .def(py::init<uint32_t>(), "stream"_a)
        .def(
            "next",
            [](Resender& self, Packetizer& packets, uint16_t round, size_t size) {
                self.start_round(round, packets.queued() > 0);
                return to_bytes(
                    self.next(packets, in_range("size", size, frame_overhead + 1, INT16_MAX)));
            },
            "packets"_a, "round"_a, "size"_a)
        .def(
            "take",
            [](Resender& self, const std::string& record, bool carry) {
                const auto parsed = Acknowledgement::parse(Role::a, from_bytes(record));
                if (!parsed)
                    self.reject();
                else if (carry)
                    self.carry(*parsed);
                else
                    self.take(*parsed);
            },
            "record"_a, "carry"_a = false)
        .def("stats", &Resender::stats);
    py::class_<Reorderer>(module, "Reorderer")
        .def(py::init())
        .def(
            "take",
            [](Reorderer& self, Reassembler& packets, uint16_t round, const std::string& frame) {
                self.hear(round);
                const auto parsed = ReliableFrame::parse(from_bytes(frame));
                const auto carried = parsed ? parsed->acknowledgement : std::nullopt;
                return py::make_tuple(parsed ? to_list(self.take(*parsed, round, packets))
                                             : py::list(),
                                      to_bytes(carried ? carried->pack(Role::a) : Bytes()));
            },
            "packets"_a, "round"_a, "frame"_a)
        .def("acknowledgement",
             [](const Reorderer& self) { return to_bytes(self.acknowledgement().pack(Role::a)); })
        .def("stats", &Reorderer::stats);
}

} // namespace

void bind_parsers(py::module_& module)
{
    module.def(
        "header_format",
        [](const HeaderBits& bits) {
            const auto header = parse_header(bits, is_valid);
            return header ? plan_of(header->format) : std::nullopt;
        },
        "bits"_a);
    py::class_<Packetizer>(module, "Packetizer")
        .def(py::init())
        .def(
            "push",
            [](Packetizer& self, const std::string& packet) {
                in_range("the size", packet.size(), 0, max_packet_bytes);
                return self.push(from_bytes(packet).data(), packet.size());
            },
            "packet"_a)
        .def("queued", &Packetizer::queued)
        .def(
            "pop",
            [](Packetizer& self, size_t size) {
                return to_bytes(self.pop(in_range("size", size, frame_overhead + 1, UINT16_MAX)));
            },
            "size"_a);
    py::class_<Reassembler>(module, "Reassembler")
        .def(py::init())
        .def(
            "push",
            [](Reassembler& self, const std::string& frame) {
                return to_list(self.push(from_bytes(frame)));
            },
            "frame"_a);
    bind_retransmission(module);
}

} // namespace gr::wnc::bindings
