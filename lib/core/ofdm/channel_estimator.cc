// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/channel_estimator.h>

#include <algorithm>

namespace gr::wnc::core {

void ChannelEstimator::estimate(const Burst& burst, std::optional<int> only)
{
    d_only = only;
    const Row* rows = burst.rows.data();
    const auto row_count = static_cast<int>(burst.rows.size());

    const auto start = [&](int lane) {
        const auto& header = burst.arrival.headers[lane];
        if (!header)
            return d_lanes[lane].start(lane, rows, nullptr);
        const Preamble sent = d_codec.preamble(*header);
        return d_lanes[lane].start(lane, rows, &sent);
    };
    fit_noise(start(0), start(1));

    d_payload.clear();
    for (int row = preamble_rows; row < row_count; ++row)
        d_payload.insert(d_payload.end(), rows[row].begin(), rows[row].begin() + data_carriers);
    bool restless = false;
    for (int slot = 0; slot < slots(); ++slot)
        restless |= d_lanes[lane_at(slot)].track(rows, row_count, d_noise);
    if (restless)
        fit_noise(d_lanes[0].measure(), d_lanes[1].measure());
    for (int slot = 0; slot < slots(); ++slot)
        render(slot);
    d_refined = false;
}

void ChannelEstimator::fit_noise(Scatter first, Scatter second)
{
    d_noise = pooled_noise(first, second);
    for (LaneTracker& lane : d_lanes)
        lane.smooth(d_noise);
}

void ChannelEstimator::render(int slot)
{
    Samples& channel = d_channels[slot];
    channel.resize(d_payload.size());
    int row = preamble_rows;
    for (size_t at = 0; at < channel.size(); at += data_carriers)
        d_lanes[lane_at(slot)].render(row++, data_carriers, &channel[at]);
}

float ChannelEstimator::disturbance() const
{
    return d_noise + (d_only ? d_lanes[1 - *d_only].power() : 0);
}

Observation ChannelEstimator::observation() const
{
    // At first, an angle this small is mostly the estimate's own error. A frame that needed
    // refining gives away no more than 0.04 dB for the per-axis demapper.
    const float alignment_slack = d_refined ? 0.01F : 0.15F;
    return { d_payload.data(), d_channels[0].data(), d_only ? nullptr : d_channels[1].data(),
             d_payload.size(), disturbance(),        alignment_slack };
}

bool ChannelEstimator::refine(const Demapper& demapper, KnownBits known)
{
    for (Samples& errors : d_errors)
        errors.resize(d_payload.size());
    demapper.channel_errors(observation(), d_errors[0].data(), d_errors[1].data(), known);
    for (int slot = 0; slot < slots(); ++slot) {
        d_lanes[lane_at(slot)].refine(d_channels[slot].data(), d_errors[slot].data(),
                                      disturbance());
        render(slot);
    }
    d_refined = true;
    return true;
}

Samples ChannelEstimator::equalised() const
{
    Samples symbols(d_payload.size());
    for (size_t n = 0; n < symbols.size(); ++n) {
        const Complex h = d_channels[0][n];
        symbols[n] = d_payload[n] * std::conj(h) / (std::norm(h) + 1e-12F);
    }
    return symbols;
}

} // namespace gr::wnc::core
