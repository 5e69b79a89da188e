// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/reception.h>
#include <gnuradio/wnc/core/ofdm/burst.h>
#include <gnuradio/wnc/core/ofdm/lane_tracker.h>

namespace gr::wnc::core {

/// Estimates both lanes' channels and the noise from one burst. It remembers only which carriers
/// were noisy, so each link needs its own.
class ChannelEstimator final : public Reception
{
public:
    /// Lane 0 becomes the observation's h_a, and lane 1 its h_b.
    void estimate(const Burst& burst);

    /// `lane` becomes h_a, and anything on the other counts as noise.
    void estimate_alone(const Burst& burst, int lane);

    /// `lane` becomes h_a, and the other h_b if it is strong enough to matter.
    void estimate_overheard(const Burst& burst, int lane);

    /// Like `estimate`, for a collision that a relay has amplified. Its noise has then come
    /// through the same hop as the signal on `own_lane`, the terminal's own, has twice.
    void estimate_amplified(const Burst& burst, int own_lane);

    Observation observation() const override;
    Observation unscaled() const override;
    bool is_hit() const override { return !d_scales.empty(); }
    /// The first row's channels and a noise that give each carrier's SNR, interference included.
    Observation summary() const;
    const float* noise_by_carrier() const override
    {
        return d_noises.empty() ? nullptr : d_noises.data();
    }
    bool refine(const ChannelEvidence& payload, KnownBits known) override;

    const LaneTracker& lane(int index) const { return d_lanes[index]; }
    /// Of the cells that no interference has hit.
    float noise() const { return d_noise; }
    float snr(int index) const { return d_lanes[index].power() / d_noise; }

    /// The payload divided by h_a.
    Samples equalised() const;

private:
    /// What becomes of the lane that is not h_a. One that is too weak to track follows h_a's phase.
    enum class Second : uint8_t { tracked, following, ignored };

    int lane_at(int slot) const { return slot ^ d_first_lane; }
    int slots() const { return d_second == Second::ignored ? 1 : lane_count; }
    void read_preamble(const Burst& burst, bool find_noisy_carriers = true);
    void read_payload(const Burst& burst, int first_lane, Second second);
    float disturbance() const;
    void fit_noise(Scatter first, Scatter second);
    void render(int slot);
    void find_scales();
    void scale(const Samples& cells, Samples& scaled) const;

    HeaderCodec d_codec;
    std::array<LaneTracker, lane_count> d_lanes;
    int d_first_lane = 0;
    Second d_second = Second::tracked;
    float d_noise = 1;
    std::vector<float> d_noises;
    bool d_refined = false;
    Samples d_payload;
    std::array<Samples, lane_count> d_channels; ///< h_a and h_b.
    std::array<Samples, lane_count> d_errors;

    NoiseShape d_row_noise;
    CarrierNoise d_carrier_noise;
    std::vector<float> d_scales; ///< For each cell of the payload. Empty while the noise is even.
    Samples d_scaled_payload;
    std::array<Samples, lane_count> d_scaled_channels;
    std::array<Row, lane_count> d_summaries{};
};

} // namespace gr::wnc::core
