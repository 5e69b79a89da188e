// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/amplitude_evidence.h>

namespace gr::wnc::core {

/// From the two amplitudes on either side that agree with the known bits.
AmplitudeEvidence::Belief AmplitudeEvidence::believe(size_t axis, KnownBits known) const
{
    const int gap = known.mask + 1;
    const int lowest = known.labels[axis] & known.mask;
    const int highest = d_amplitudes.highest();
    const float middle = static_cast<float>(highest) / 2;
    const float heard = std::clamp(d_amplitudes.heard[axis], -middle, 3 * middle);
    const int last = (highest - lowest) / gap;
    const int below = std::clamp(static_cast<int>(heard - lowest) / gap, 0, last - 1);

    const auto squared = [](float x) { return x * x; };
    const float nearest = std::min(squared(heard - (lowest + below * gap)),
                                   squared(heard - (lowest + (below + 1) * gap)));
    float total = 0;
    float first = 0;
    float second = 0;
    for (int place = std::max(below - 1, 0); place <= std::min(below + 2, last); ++place) {
        const auto amplitude = static_cast<float>(lowest + place * gap);
        const float offset = amplitude - middle;
        const float ways = d_amplitudes.summed ? middle + 1 - std::abs(offset) : 1;
        const float further = std::max(squared(heard - amplitude) - nearest, 0.0F);
        const float chance = ways * std::exp2(-d_amplitudes.precision[axis] * further);
        total += chance;
        first += chance * offset;
        second += chance * offset * offset;
    }
    return { first / total, second / total - squared(first / total) };
}

void AmplitudeEvidence::channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                                       KnownBits known) const
{
    const float step = amplitude_step(d_amplitudes.levels);
    const bool summed = d_amplitudes.summed;
    for (size_t n = 0; n < seen.count; ++n) {
        const Belief re = believe(2 * n, known);
        const Belief im = believe(2 * n + 1, known);
        const Complex mean(step * re.mean, step * im.mean);
        const Complex h = summed ? (seen.h_a[n] + seen.h_b[n]) / 2.0F : seen.h_a[n];
        const Complex error = std::conj(mean) * (seen.y[n] - h * mean) -
                              h * (step * step * (re.variance + im.variance));
        const bool is_finite = std::isfinite(std::norm(error));
        // Each source is expected to have sent half of a sum.
        error_a[n] = is_finite ? error / (summed ? 2.0F : 1.0F) : 0;
        error_b[n] = summed ? error_a[n] : 0;
    }
}

} // namespace gr::wnc::core
