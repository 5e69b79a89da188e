// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/wnc/core/schemes/nemo/sensor_network.h>

namespace gr::wnc::bindings {
namespace {

using namespace core;
using namespace py::literals;

/// Each packet's round, degree and symbol; then the sensors and the turns of all their readings.
py::tuple exchange(SensorNetwork& network, int rounds)
{
    std::vector<int64_t> times;
    std::vector<int64_t> degrees;
    std::vector<std::complex<double>> symbols;
    std::vector<uint16_t> sensors;
    std::vector<double> radians;
    {
        const py::gil_scoped_release unlocked;
        for (int round = 0; round < rounds; ++round) {
            for (SensorNetwork::Packet& packet : network.exchange()) {
                times.push_back(round);
                degrees.push_back(static_cast<int64_t>(packet.sensors.size()));
                symbols.push_back(packet.symbol);
                sensors.insert(sensors.end(), packet.sensors.begin(), packet.sensors.end());
                packet.radians.resize(packet.sensors.size());
                radians.insert(radians.end(), packet.radians.begin(), packet.radians.end());
            }
        }
    }
    return py::make_tuple(to_array(times), to_array(degrees), to_array(symbols), to_array(sensors),
                          to_array(radians));
}

void bind_nemo(py::module_& module)
{
    py::class_<SensorNetwork>(module, "SensorNetwork")
        .def(py::init([](int sensors, double reach, double send_chance, int rule, int max_degree,
                         int fraction_bits, const py::object& seed) {
                 const auto known = static_cast<SensorNetwork::Rule>(in_range("rule", rule, 0, 2));
                 return SensorNetwork(
                     { sensors, reach, send_chance, known, max_degree, fraction_bits },
                     checked_seed(seed));
             }),
             "sensors"_whole, "reach"_a, "send_chance"_a, "rule"_whole, "max_degree"_whole,
             "fraction_bits"_whole, "seed"_a)
        .def("exchange", &exchange, "rounds"_whole)
        .def("readings", [](const SensorNetwork& self) { return to_array(self.readings()); });
}

const SchemeBinding nemo_binding(bind_nemo);

} // namespace
} // namespace gr::wnc::bindings
