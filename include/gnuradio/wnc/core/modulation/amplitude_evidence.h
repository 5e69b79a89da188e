// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/amplitudes.h>

namespace gr::wnc::core {

/// What amplitudes say about their channels. Its known bits are the lowest of each axis's residue.
class AmplitudeEvidence final : public ChannelEvidence
{
public:
    /// They must be those of the observation that it is asked about.
    explicit AmplitudeEvidence(const Amplitudes& amplitudes) : d_amplitudes(amplitudes) {}

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits known) const override;

private:
    /// In steps from the middle.
    struct Belief {
        float mean;
        float variance;
    };

    Belief believe(size_t axis, KnownBits known) const;

    const Amplitudes& d_amplitudes;
};

} // namespace gr::wnc::core
