// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/codec.h>

/*
 * A broadcast of the amplified collision, under the relay's own preamble.
 *
 * Its first two rows hold what the relay has measured of A's and of B's channel, as they are. So a
 * destination learns both hops, while each preamble measures one link at its full power.
 */
namespace gr::wnc::core {

/// The cells at the start of a payload in which the sources are silent.
constexpr size_t channel_cells = 2 * data_carriers;

/// Of the payloads, against a transmitter's usual power.
struct Powers {
    std::array<float, 2> sources;
    float relay;
};

Forward amplify(const Observation& collision, const Powers& powers);

/// One flow's symbols in a broadcast, less the other's, in noise of unit variance.
class Cancelled
{
public:
    /// `known` is the other source's payload at unit power.
    Cancelled(const Observation& broadcast, const Header& header, float relay_power, Role wanted,
              const Samples& known);

    Observation observation() const { return { d_y.data(), d_h.data(), nullptr, d_y.size(), 1 }; }
    Samples equalised() const;

private:
    Samples d_y;
    Samples d_h;
};

} // namespace gr::wnc::core
