// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/reception.h>
#include <gnuradio/wnc/core/ofdm/burst.h>
#include <gnuradio/wnc/core/ofdm/lane_tracker.h>

namespace gr::wnc::core {

/// Estimates both lanes' channels and the noise from one burst alone.
class ChannelEstimator final : public Reception
{
public:
    /// With `only`, that lane is the observation's h_a and the other lane counts as noise.
    void estimate(const Burst& burst, std::optional<int> only = std::nullopt);

    Observation observation() const override;
    bool refine(const Demapper& demapper, KnownBits known) override;

    const LaneTracker& lane(int index) const { return d_lanes[index]; }
    float noise() const { return d_noise; }
    float snr(int index) const { return d_lanes[index].power() / d_noise; }

    /// The payload divided by h_a.
    Samples equalised() const;

private:
    int lane_at(int slot) const { return d_only.value_or(slot); }
    int slots() const { return d_only ? 1 : lane_count; }
    float disturbance() const;
    void fit_noise(Scatter first, Scatter second);
    void render(int slot);

    HeaderCodec d_codec;
    std::array<LaneTracker, lane_count> d_lanes;
    std::optional<int> d_only;
    float d_noise = 1;
    bool d_refined = false;
    Samples d_payload;
    std::array<Samples, lane_count> d_channels; ///< h_a and h_b.
    std::array<Samples, lane_count> d_errors;
};

} // namespace gr::wnc::core
