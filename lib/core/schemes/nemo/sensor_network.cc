// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/schemes/nemo/sensor_network.h>

namespace gr::wnc::core {

SensorNetwork::SensorNetwork(const Settings& settings, uint64_t seed)
    : d_settings(settings),
      d_dice(random_word(seed, 0)),
      d_neighbours(in_range("sensors", settings.sensors, 1, 4096) + 1),
      d_marks(settings.sensors)
{
    in_range("reach", settings.reach, 0, 2);
    in_range("send_chance", settings.send_chance, 0, 1);
    in_range("max_degree", settings.max_degree, 1, 4096);
    in_range("fraction_bits", settings.fraction_bits, 0, 32);
    std::vector<std::complex<double>> places;
    for (size_t node = 0; node < d_neighbours.size(); ++node) {
        const double x = d_dice.fraction();
        places.emplace_back(x, d_dice.fraction());
        for (size_t earlier = 0; earlier < node; ++earlier) {
            if (std::norm(places[node] - places[earlier]) > settings.reach * settings.reach)
                continue;
            d_neighbours[node].push_back(earlier);
            d_neighbours[earlier].push_back(node);
        }
    }
    for (int sensor = 0; sensor < settings.sensors; ++sensor) {
        d_readings.push_back(d_dice.below(2) == 0 ? -1 : 1);
        d_packets.push_back({ { static_cast<uint16_t>(sensor) }, { 0 }, 1, d_readings.back() });
    }
}

std::vector<SensorNetwork::Packet> SensorNetwork::exchange()
{
    const size_t sink = d_packets.size();
    constexpr int nobody = -1;
    // A node that sends hears nothing, and neither does one that two have chosen.
    constexpr int deaf = -2;
    std::vector<int> callers(sink, nobody);
    std::vector<Packet> arrived;
    for (size_t sensor = 0; sensor < sink; ++sensor) {
        const auto& near = d_neighbours[sensor];
        if (near.empty() || d_dice.fraction() >= d_settings.send_chance)
            continue;
        callers[sensor] = deaf;
        if (const size_t chosen = near[d_dice.below(near.size())]; chosen == sink)
            arrived.push_back(d_packets[sensor]);
        else
            callers[chosen] = callers[chosen] == nobody ? static_cast<int>(sensor) : deaf;
    }
    for (size_t sensor = 0; sensor < sink; ++sensor) {
        if (callers[sensor] >= 0)
            swap_packets(sensor, callers[sensor]);
    }
    return arrived;
}

void SensorNetwork::swap_packets(size_t first, size_t second)
{
    Packet& one = d_packets[first];
    Packet& another = d_packets[second];
    if (d_settings.rule == Rule::regenerative) {
        std::vector<uint16_t> for_second = news(one, another);
        take_in(first, news(another, one));
        take_in(second, std::move(for_second));
        return;
    }
    const bool merges =
        d_settings.rule == Rule::non_regenerative &&
        one.sensors.size() + another.sensors.size() <= static_cast<size_t>(d_settings.max_degree) &&
        news(one, another).size() == one.sensors.size();
    if (merges)
        one = another = merged(one, another);
    else
        std::swap(one, another);
}

std::vector<uint16_t> SensorNetwork::news(const Packet& given, const Packet& held)
{
    std::vector<uint16_t> fresh;
    for (const uint16_t sensor : held.sensors)
        d_marks[sensor] = 1;
    std::copy_if(given.sensors.begin(), given.sensors.end(), std::back_inserter(fresh),
                 [&](uint16_t sensor) { return d_marks[sensor] == 0; });
    for (const uint16_t sensor : held.sensors)
        d_marks[sensor] = 0;
    return fresh;
}

/// The paper's (5), on the symbols without their scaling to unit energy.
SensorNetwork::Packet SensorNetwork::merged(const Packet& first, const Packet& second) const
{
    const bool is_finer = first.modulator_degree > second.modulator_degree;
    const Packet& turned = is_finer ? second : first;
    Packet result = is_finer ? first : second;
    const auto size_of = [](const Packet& packet) {
        return std::sqrt(static_cast<double>(packet.sensors.size()));
    };
    const double turn = pi / 4 / result.modulator_degree;
    const auto sum =
        result.symbol * size_of(result) + turned.symbol * std::polar(size_of(turned), turn);
    result.sensors.insert(result.sensors.end(), turned.sensors.begin(), turned.sensors.end());
    for (const double radians : turned.radians)
        result.radians.push_back(radians + turn);
    result.modulator_degree *= 2;
    result.symbol = sum / size_of(result);
    if (const double steps = std::ldexp(1, d_settings.fraction_bits); d_settings.fraction_bits > 0)
        result.symbol = { std::round(result.symbol.real() * steps) / steps,
                          std::round(result.symbol.imag() * steps) / steps };
    return result;
}

/// A sensor keeps its own reading, which is its first, then the fresh ones, and then old ones.
void SensorNetwork::take_in(size_t sensor, std::vector<uint16_t> fresh)
{
    const auto drop_one = [&](std::vector<uint16_t>& from, size_t spared) {
        from[spared + d_dice.below(from.size() - spared)] = from.back();
        from.pop_back();
    };
    std::vector<uint16_t>& held = d_packets[sensor].sensors;
    const auto most = static_cast<size_t>(d_settings.max_degree);
    if (fresh.size() == most)
        drop_one(fresh, 0);
    while (held.size() + fresh.size() > most)
        drop_one(held, 1);
    held.insert(held.end(), fresh.begin(), fresh.end());
}

} // namespace gr::wnc::core
