// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

namespace gr::wnc::core {

class SoftMemory;

/// A frame as a decoder sees it, with channels that are either known or estimated.
class Reception
{
public:
    virtual ~Reception() = default;

    /// A cell that is noisier than the rest comes scaled down, with its channels, to their noise.
    virtual Observation observation() const = 0;

    /// The same without that scaling, for reading the channels or forwarding the symbols.
    virtual Observation unscaled() const { return observation(); }

    /// Whether interference has made some cells noisier than the rest.
    virtual bool is_hit() const { return false; }

    /// Each data carrier's noise variance, where they differ.
    virtual const float* noise_by_carrier() const { return nullptr; }

    /// Improves the channels from the payload itself. False if they stay as they are.
    virtual bool refine(const ChannelEvidence& payload, KnownBits known) = 0;

    /// The frame is lost already, and decoders are to go on whatever their checks say.
    bool guessing = false;
    /// Where its failed words are kept, if they may come again.
    SoftMemory* memory = nullptr;
};

class KnownChannels final : public Reception
{
public:
    explicit KnownChannels(const Observation& seen) : d_seen(seen) {}
    Observation observation() const override { return d_seen; }
    bool refine(const ChannelEvidence& /*payload*/, KnownBits /*known*/) override { return false; }

private:
    Observation d_seen;
};

} // namespace gr::wnc::core
