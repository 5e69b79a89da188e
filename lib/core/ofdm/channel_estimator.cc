// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/channel_estimator.h>

#include <algorithm>

namespace gr::wnc::core {

void ChannelEstimator::estimate(const Burst& burst)
{
    read_preamble(burst);
    read_payload(burst, 0, Second::tracked);
}

void ChannelEstimator::estimate_alone(const Burst& burst, int lane)
{
    read_preamble(burst);
    read_payload(burst, lane, Second::ignored);
}

void ChannelEstimator::estimate_overheard(const Burst& burst, int lane)
{
    read_preamble(burst);
    // At 6 dB, a row's two pilots give its phase to 0.18 rad. A weaker lane would follow noise.
    constexpr float trackable_snr = 4;
    // An empty lane measures about -15 dB. One under -10 dB costs at most 0.4 dB as noise.
    constexpr float detectable_snr = 0.1F;
    if (snr(1 - lane) > trackable_snr) {
        read_payload(burst, lane, Second::tracked);
        return;
    }
    // The sources share a clock, so the strong lane's carrier offset holds for the weak one.
    d_lanes[1 - lane].follow(d_lanes[lane]);
    d_lanes[1 - lane].measure();
    d_lanes[1 - lane].smooth(d_noise);
    read_payload(burst, lane, snr(1 - lane) > detectable_snr ? Second::following : Second::ignored);
}

void ChannelEstimator::estimate_amplified(const Burst& burst, int own_lane)
{
    read_preamble(burst, false);
    read_payload(burst, 0, Second::tracked);
    std::array<Scatter, carriers> scatters{};
    for (const LaneTracker& each : d_lanes)
        each.add_misfits(scatters);

    // One carrier has too few cells, so fit a line: the noise against the hop's power gain.
    std::array<float, data_carriers> gains{};
    float mean_gain = 1e-12F;
    float mean_noise = 1e-9F;
    for (int k = 0; k < data_carriers; ++k) {
        scatters[k].energy /= static_cast<float>(scatters[k].freedom);
        gains[k] = std::abs(d_channels[own_lane][k]);
        mean_gain += gains[k] / data_carriers;
        mean_noise += scatters[k].energy / data_carriers;
    }
    float covariance = 0;
    // Gains that hardly differ show no slope. This halves it where they differ by 10% RMS.
    constexpr float least_spread = 0.01F;
    float spread = least_spread * data_carriers * mean_gain * mean_gain + 1e-20F;
    for (int k = 0; k < data_carriers; ++k) {
        covariance += (gains[k] - mean_gain) * scatters[k].energy;
        spread += (gains[k] - mean_gain) * (gains[k] - mean_gain);
    }
    // The rest is the terminal's own noise, without which a faded carrier would seem noiseless.
    constexpr float most_relayed = 0.95F;
    const float slope =
        std::clamp(covariance / spread, 0.0F, most_relayed * mean_noise / mean_gain);
    for (const float gain : gains)
        d_noises.push_back(mean_noise + slope * (gain - mean_gain));
}

void ChannelEstimator::read_preamble(const Burst& burst, bool find_noisy_carriers)
{
    d_noises.clear();
    d_row_noise = burst.row_noise;
    if (!d_row_noise.empty())
        d_row_noise.resize(burst.rows.size(), 1);
    if (!find_noisy_carriers)
        d_carrier_noise = CarrierNoise();
    const auto weigh = [&] {
        for (LaneTracker& lane : d_lanes)
            lane.weigh(d_row_noise, d_carrier_noise.shape());
    };
    weigh();
    const Row* rows = burst.rows.data();
    const auto start = [&](int lane) {
        const auto& header = burst.arrival.headers[lane];
        if (!header)
            return d_lanes[lane].start(lane, rows, nullptr);
        const Preamble sent = d_codec.preamble(*header);
        return d_lanes[lane].start(lane, rows, &sent);
    };
    std::array scatters{ start(0), start(1) };
    // Without a header, most carriers have no cell to spare.
    if (find_noisy_carriers && !burst.arrival.presumed && d_carrier_noise.wants_burst()) {
        const bool was_even = d_carrier_noise.shape().empty();
        std::array<Scatter, carriers> columns{};
        for (const LaneTracker& lane : d_lanes)
            lane.add_scatter(columns);
        d_carrier_noise.add(columns);
        weigh();
        if (!was_even || !d_carrier_noise.shape().empty())
            scatters = { d_lanes[0].measure(), d_lanes[1].measure() };
    }
    fit_noise(scatters[0], scatters[1]);
}

void ChannelEstimator::read_payload(const Burst& burst, int first_lane, Second second)
{
    d_first_lane = first_lane;
    d_second = second;
    const Row* rows = burst.rows.data();
    const auto row_count = static_cast<int>(burst.rows.size());
    d_payload.resize((burst.rows.size() - preamble_rows) * data_carriers);
    Complex* next = d_payload.data();
    for (int row = preamble_rows; row < row_count; ++row)
        next = std::copy_n(rows[row].begin(), data_carriers, next);
    LaneTracker& leader = d_lanes[lane_at(0)];
    LaneTracker& other = d_lanes[lane_at(1)];
    leader.add_pilots(rows, row_count);
    bool restless = leader.track(d_noise);
    if (second != Second::ignored)
        other.add_pilots(rows, row_count);
    if (second == Second::tracked)
        restless |= other.track(d_noise);
    if (second == Second::following)
        other.follow(leader);
    // A preamble that was hit says little of the usual noise, and the pilots much.
    if (restless || !d_row_noise.empty())
        fit_noise(d_lanes[0].measure(), d_lanes[1].measure());
    find_scales();
    scale(d_payload, d_scaled_payload);
    for (int slot = 0; slot < slots(); ++slot)
        render(slot);
    d_refined = false;
}

void ChannelEstimator::find_scales()
{
    const NoiseShape& by_carrier = d_carrier_noise.shape();
    d_scales.clear();
    if (d_row_noise.empty() && by_carrier.empty())
        return;
    d_scales.resize(d_payload.size());
    const float share = d_noise / disturbance();
    std::array<float, data_carriers> excess{};
    for (size_t k = 0; k < data_carriers && !by_carrier.empty(); ++k)
        excess[k] = by_carrier[k] - 1;
    for (size_t at = 0, row = preamble_rows; at < d_scales.size(); at += data_carriers, ++row) {
        const float of_row = d_row_noise.empty() ? 0 : d_row_noise[row] - 1;
        for (size_t k = 0; k < data_carriers; ++k)
            d_scales[at + k] = 1 / std::sqrt(1 + share * (of_row + excess[k]));
    }
}

/// It does nothing while the noise is even.
void ChannelEstimator::scale(const Samples& cells, Samples& scaled) const
{
    if (d_scales.empty())
        return;
    scaled.resize(cells.size());
    std::transform(cells.begin(), cells.end(), d_scales.begin(), scaled.begin(),
                   std::multiplies<>());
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
    scale(channel, d_scaled_channels[slot]);
    const NoiseShape& by_carrier = d_carrier_noise.shape();
    for (size_t k = 0; k < data_carriers && !by_carrier.empty(); ++k)
        d_summaries[slot][k] = channel[k] / std::sqrt(by_carrier[k]);
}

float ChannelEstimator::disturbance() const
{
    return d_noise + (slots() == 1 ? d_lanes[lane_at(1)].power() : 0);
}

Observation ChannelEstimator::observation() const
{
    Observation seen = unscaled();
    if (!d_scales.empty()) {
        seen.y = d_scaled_payload.data();
        seen.h_a = d_scaled_channels[0].data();
        seen.h_b = slots() == 1 ? nullptr : d_scaled_channels[1].data();
    }
    return seen;
}

Observation ChannelEstimator::summary() const
{
    Observation seen = unscaled();
    seen.count = data_carriers;
    if (!d_carrier_noise.shape().empty()) {
        seen.h_a = d_summaries[0].data();
        seen.h_b = slots() == 1 ? nullptr : d_summaries[1].data();
    }
    // Steady noise at the geometric mean would leave the same capacity.
    float logarithms = 0;
    for (const float noise : d_row_noise)
        logarithms += std::log(noise) / static_cast<float>(d_row_noise.size());
    seen.noise += d_noise * std::expm1(logarithms);
    return seen;
}

Observation ChannelEstimator::unscaled() const
{
    // An angle this small is mostly the estimate's own error, and at worst costs 0.6 dB.
    constexpr float first_slack = 0.15F;
    // A frame that needed refining gives away no more than 0.04 dB for the per-axis demapper.
    constexpr float refined_slack = 0.01F;
    const float alignment_slack = d_refined ? refined_slack : first_slack;
    return { d_payload.data(), d_channels[0].data(), slots() == 1 ? nullptr : d_channels[1].data(),
             d_payload.size(), disturbance(),        alignment_slack };
}

bool ChannelEstimator::refine(const ChannelEvidence& payload, KnownBits known)
{
    for (Samples& errors : d_errors)
        errors.resize(d_payload.size());
    payload.channel_errors(observation(), d_errors[0].data(), d_errors[1].data(), known);
    for (int slot = 0; slot < slots(); ++slot) {
        LaneTracker& lane = d_lanes[lane_at(slot)];
        for (size_t n = 0; n < d_scales.size(); ++n)
            d_errors[slot][n] /= d_scales[n];
        lane.add_payload(d_channels[slot].data(), d_errors[slot].data());
        if (slot == 1 && d_second == Second::following)
            lane.follow(d_lanes[lane_at(0)]);
        else
            lane.retrack(disturbance());
        lane.average();
        lane.smooth(disturbance());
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
