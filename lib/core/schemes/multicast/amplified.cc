// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/multicast/amplified.h"

#include <gnuradio/wnc/core/ofdm/smoothing.h>

namespace gr::wnc::core {
namespace {

/// A header's `map` says in these steps how far the relay's noise is under its power.
constexpr double noise_step_db = 3;
constexpr int most_noise_steps = 15;
constexpr float tiny = 1e-20F;

/// A smooth channel on all carriers would make a peak that clips.
float sign_of(size_t cell) { return (random_word(0, cell) & 1U) != 0 ? 1.0F : -1.0F; }

Complex unit(Complex value) { return value / std::sqrt(std::norm(value) + tiny); }

/// Gives the channels' rows the usual power between them.
float channel_gain(float relay_power) { return std::sqrt(2 / relay_power); }

float power_of(const Complex* cells, size_t count)
{
    float sum = tiny;
    for (size_t n = 0; n < count; ++n)
        sum += std::norm(cells[n]);
    return sum / static_cast<float>(count);
}

/// A source's channel over both hops, as it is in the row that carries it.
Row both_hops(const Observation& broadcast, Role source, float relay_power)
{
    const float gain = channel_gain(relay_power);
    Row raw{};
    for (size_t k = 0, at = index(source) * data_carriers; k < data_carriers; ++k, ++at)
        raw[k] = broadcast.y[at] * sign_of(at) / gain;
    // The pilots' columns are empty, and each lies between two of data.
    const Complex step = unit(correlate_neighbours(raw));
    for (int column = data_carriers; column < carriers; ++column) {
        const auto* above =
            std::find(column_carrier.begin(), column_carrier.end(), column_carrier[column] + 1);
        const auto next = above - column_carrier.begin();
        raw[column] = (raw[next - 1] * step + raw[next] * std::conj(step)) / 2.0F;
    }
    return smooth_response(raw, broadcast.noise / (gain * gain));
}

} // namespace

Forward amplify(const Observation& collision, const Powers& powers)
{
    const size_t count = collision.count - channel_cells;
    const float gain = std::sqrt(powers.relay / power_of(collision.y + channel_cells, count));
    const std::array channels{ collision.h_a, collision.h_b };
    const bool b_leads =
        power_of(collision.h_b, data_carriers) > power_of(collision.h_a, data_carriers);
    const Complex* leader = channels[b_leads ? 1 : 0];
    const float share = static_cast<float>(data_carriers) / static_cast<float>(count);

    Forward result{ Samples(collision.count), streams::all };
    for (size_t row = channel_cells; row < collision.count; row += data_carriers) {
        for (size_t k = 0, at = row; k < data_carriers; ++k, ++at) {
            // One row can describe a channel only once its turning has been taken out.
            const Complex steadying = gain * unit(leader[k] * std::conj(leader[at]));
            result.symbols[at] = steadying * collision.y[at];
            for (size_t source = 0; source < channels.size(); ++source)
                result.symbols[source * data_carriers + k] +=
                    share * steadying * channels[source][at];
        }
    }
    for (size_t at = 0; at < channel_cells; ++at)
        result.symbols[at] *= sign_of(at) * channel_gain(powers.relay) *
                              std::sqrt(powers.sources[at / data_carriers]);
    const double steps = decibels(powers.relay / (gain * gain * collision.noise)) / noise_step_db;
    result.map = steps > 0 ? std::lround(std::min<double>(steps, most_noise_steps)) : 0;
    return result;
}

Cancelled::Cancelled(const Observation& broadcast, const Header& header, float relay_power,
                     Role wanted, const Samples& known)
    : d_y(broadcast.count), d_h(broadcast.count)
{
    const auto relayed_noise =
        static_cast<float>(relay_power * std::pow(10, -noise_step_db * header.correction / 10));
    std::array<Row, 2> channels;
    for (const Role source : { Role::a, Role::b }) {
        Row& channel = channels[index(source)] = both_hops(broadcast, source, relay_power);
        // What is left is the first hop, and the size of the second.
        for (size_t k = 0; k < data_carriers; ++k)
            channel[k] *= std::conj(unit(broadcast.h_a[index(source) * data_carriers + k]));
    }
    for (size_t row = channel_cells; row < broadcast.count; row += data_carriers) {
        for (size_t k = 0, at = row; k < data_carriers; ++k, ++at) {
            const Complex hop = broadcast.h_a[at];
            const float scale = 1 / std::sqrt(broadcast.noise + std::norm(hop) * relayed_noise);
            d_y[at] = scale * (broadcast.y[at] * std::conj(unit(hop)) -
                               channels[index(other(wanted))][k] * known[at]);
            d_h[at] = scale * channels[index(wanted)][k];
        }
    }
}

Samples Cancelled::equalised() const
{
    Samples symbols;
    for (size_t at = channel_cells; at < d_y.size(); ++at)
        symbols.push_back(d_y[at] * std::conj(d_h[at]) / (std::norm(d_h[at]) + tiny));
    return symbols;
}

} // namespace gr::wnc::core
