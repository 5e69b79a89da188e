// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/plan.h>

#include <deque>

namespace gr::wnc::core {

/// The frames of other flows that a destination has been given, for the latest rounds.
class KnownFrames
{
public:
    explicit KnownFrames(size_t memory) : d_memory(memory) {}

    void keep(Role flow, uint16_t round, Bytes frame)
    {
        Frames& frames = d_frames[index(flow)];
        if (frames.size() == d_memory)
            frames.pop_front();
        frames.emplace_back(round, std::move(frame));
    }

    bool has_any(Role flow) const { return !d_frames[index(flow)].empty(); }

    /// Null if it has none that fits the plan.
    const Bytes* find(Role flow, uint16_t round, const Plan& plan) const
    {
        const Frames& frames = d_frames[index(flow)];
        const auto match = std::find_if(frames.rbegin(), frames.rend(), [&](const auto& each) {
            return each.first == round && each.second.size() == plan.frame_bytes(flow);
        });
        return match == frames.rend() ? nullptr : &match->second;
    }

private:
    using Frames = std::deque<std::pair<uint16_t, Bytes>>;

    size_t d_memory;
    std::array<Frames, most_flows> d_frames;
};

} // namespace gr::wnc::core
