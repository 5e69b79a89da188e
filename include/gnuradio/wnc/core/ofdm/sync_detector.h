// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/layout.h>

#include <optional>

namespace gr::wnc::core {

/// A place where a burst may start.
struct SyncCandidate {
    int64_t start;         ///< Within about 24 samples.
    double carrier_offset; ///< Radians per sample.
};

/*!
 * Looks for the sync's ten repeats of 16 samples.
 *
 * Each span is correlated with the one before, without its mean and scaled by its own energy, so
 * DC does not count and a loud span counts no more than a quiet one. A candidate is where nine
 * such terms agree and the next four do not, which finds the sync's end even after a tone. The
 * threshold is low enough for 0 dB, and the header's check rejects what noise lets through.
 */
class SyncDetector
{
public:
    /// Takes `spans` times 16 samples, reading one span before them too.
    void push(const Complex* samples, size_t spans, std::vector<SyncCandidate>& found);

private:
    static constexpr size_t history = 32;

    std::optional<SyncCandidate> step(Complex term);

    size_t d_spans = 0;
    Complex d_last_sum;
    float d_last_energy = 0;
    std::array<std::complex<double>, history> d_running_sums{};
    std::array<float, history> d_scores{};
};

} // namespace gr::wnc::core
