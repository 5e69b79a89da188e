// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/feedback/feedback.h>
#include <gnuradio/wnc/core/ofdm/channel_estimator.h>

namespace gr::wnc::core {

/// Who reports. The relay's two links are A's and B's; a destination's the relay's and the side's.
enum class Observer : uint8_t { relay };

/// The destinations follow the relay, in the order of their flows.
constexpr Observer observer_of(Role flow) { return static_cast<Observer>(1 + index(flow)); }

/// Gathers what a node measures of its two links over a few rounds, for a mode controller.
class LinkReport
{
public:
    /// In rounds. Four give an SNR to about 0.15 dB. Fewer would cost more control traffic, and
    /// more would delay the controller's answer to a change.
    static constexpr int interval = 4;

    explicit LinkReport(Observer observer) : d_observer(observer) {}

    /// `channel` is the link's gain on each data carrier.
    void add_channel(int link, const Complex* channel, float noise);
    void add_phases(const Complex* first, const Complex* second);
    /// A destination's own source, in a burst of its side link.
    void add_direct(const Complex* channel);
    /// What prerotation made of a collision, or with `correction` would have made of it.
    void add_prerotation(const ChannelEstimator& estimate, const Header& source,
                         const Feedback& correction);
    /// A word on this link was decoded, or not.
    void add_outcome(int link, bool passed);

    /// Ends a round. Every few, it returns the record and starts again.
    std::optional<Bytes> end_round(uint16_t round);

private:
    struct Link {
        std::array<float, data_carriers> power{};
        float noise = 0;
        uint8_t heard = 0;
        uint8_t tried = 0;
        uint8_t failed = 0;
    };

    /// Its SNRs are means over the carriers.
    struct Round {
        uint16_t number = 0;
        std::array<uint8_t, 2> outcomes{}; ///< 0 untried, 1 passed, 2 failed.
        std::array<float, 2> snrs{};
        /// The rest is the relay's, with and without prerotation whether it was on or not.
        bool prerotated = false;
        std::array<float, 2> bare_snrs{};
        float bare_phase = 0;
        std::array<float, 2> weights{}; ///< Their mean power.
        float aligned_snr = 0;
        float misfit = 0; ///< The mean of |h_A - h_B|^2, over the noise.
    };

    Bytes record() const;

    Observer d_observer;
    std::array<Link, 2> d_links{};
    std::array<Complex, data_carriers> d_product{};
    std::array<float, data_carriers> d_direct_power{};
    Alignment d_weights;
    std::array<Round, interval> d_each{};
    uint8_t d_rounds = 0;
};

} // namespace gr::wnc::core
