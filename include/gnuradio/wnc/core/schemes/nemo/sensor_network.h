// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc::core {

/// Sensors in a unit square, which swap packets with random neighbours, and a sink that listens.
class SensorNetwork
{
public:
    enum class Rule : uint8_t { uncoded, non_regenerative, regenerative };

    struct Settings {
        int sensors;
        double reach;
        double send_chance;
        Rule rule;
        /// The most readings in a packet.
        int max_degree;
        /// To which a non-regenerative sensor rounds each part of its symbol, or 0 for exact.
        int fraction_bits;
    };

    struct Packet {
        /// Whose readings it has.
        std::vector<uint16_t> sensors;
        /// The rest is for the non-regenerative rule. Each reading's weight is a turn by so much.
        std::vector<double> radians{};
        double modulator_degree = 1;
        std::complex<double> symbol{};
    };

    SensorNetwork(const Settings& settings, uint64_t seed);

    /// One round. Returns the packets that reach the sink.
    std::vector<Packet> exchange();
    /// Each is 1 or -1.
    const std::vector<float>& readings() const { return d_readings; }

private:
    void swap_packets(size_t first, size_t second);
    /// Those of `given` that `held` lacks.
    std::vector<uint16_t> news(const Packet& given, const Packet& held);
    Packet merged(const Packet& first, const Packet& second) const;
    void take_in(size_t sensor, std::vector<uint16_t> fresh);

    Settings d_settings;
    Dice d_dice;
    /// The sink is the last node.
    std::vector<std::vector<uint16_t>> d_neighbours;
    std::vector<float> d_readings;
    std::vector<Packet> d_packets;
    Bytes d_marks;
};

} // namespace gr::wnc::core
