// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc::core {

/// Stretches of a received stream that are to be replaced, by zeros or by other samples.
class Overlay
{
public:
    /// Silences `count` samples from `start`, and again after every `period`.
    void blank_every(int64_t period, int64_t start, int64_t count);

    /// Replaces `count` samples from `start`; by zeros, if `samples` is empty. Counts what is too
    /// late, or too much to hold.
    void add(int64_t start, int64_t count, Samples samples);

    /// `start` is the time of the first of the samples.
    void apply(int64_t start, Complex* samples, int64_t count);

    int64_t dropped() const { return d_dropped; }

private:
    struct Patch {
        int64_t count;
        Samples samples;
    };

    void apply_period(int64_t start, Complex* samples, int64_t count) const;
    void drop_last();

    std::map<int64_t, Patch> d_patches;
    size_t d_held_samples = 0;
    int64_t d_applied_to = INT64_MIN;
    int64_t d_period = 0;
    int64_t d_blank_start = 0;
    int64_t d_blank_count = 0;
    int64_t d_dropped = 0;
};

} // namespace gr::wnc::core
