// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/known_cells.h>

namespace gr::wnc::core {

/// Residual energy and its degrees of freedom. Their ratio is a noise variance.
struct Scatter {
    float energy = 0;
    int freedom = 0;
};

/// The noise variance from both lanes, never less than single precision can show.
float pooled_noise(Scatter first, Scatter second);

/*!
 * One transmitter's channel through a burst:
 *
 *     H(row, k) = response(k) exp(j (phase(row) + skew k (row - reference_row)))
 *
 * The phase is a line, for the carrier offset, plus whatever random walk the pilots prove. The
 * skew is the sample-clock offset, and stays zero unless it too is proven. So a steady channel
 * pays for few parameters, and a restless one is still followed.
 */
class LaneTracker
{
public:
    /// Fits the preamble: its training, and its header too if `sent` gives the lane's cells.
    Scatter start(int lane, const Row* rows, const Preamble* sent);

    /// Smooths the response.
    void smooth(float noise);

    /// Extends the lane to `row_count` rows, preamble included.
    void add_pilots(const Row* rows, int row_count);

    /// Adds the payload, as Demapper::channel_errors against `channel`, in place of any before.
    void add_payload(const Complex* channel, const Complex* errors);

    /// Fits the phases, from the preamble outwards. True if it found a skew or a walk, which
    /// `start` took for noise.
    bool track(float noise);

    /// Fits the phases again, when they are nearly right.
    void retrack(float noise);

    /// Takes the phases of a lane that covers the same rows.
    void follow(const LaneTracker& leader);

    /// Averages every cell under the phases found so far, into the raw response.
    void average();

    /// Averages, before there is any payload, and returns what that leaves.
    Scatter measure();

    /// Adds, by column, what the smoothed response leaves of the known cells.
    void add_misfits(std::array<Scatter, carriers>& columns) const;

    /// Writes H for the first `columns` columns of a row.
    void render(int row, int columns, Complex* out) const;

    /// The response before smoothing: noisy, but unbiased on every carrier.
    const Row& raw_response() const { return d_raw; }
    float raw_variance(float noise) const { return noise * d_mean_inverse_weight; }

    /// Mean received energy per data carrier.
    float power() const;

    /// Radians per sample.
    float carrier_offset() const { return d_rate / symbol_size; }

private:
    /// A row's conj(x) y for each cell that carried a known or likely x, and zero for the others.
    struct Line {
        Row matched;
        int row = 0;
    };

    /// The same for the lane's two pilots in a row of payload.
    using Pilots = std::array<Complex, 2>;

    /// One row's share of a least-squares fit. The sums ending in k weigh each cell by its carrier.
    struct RowSums {
        Complex overlap;
        Complex overlap_k;
        float weight = 0;
        float weight_k = 0;
        float weight_kk = 0;
    };

    struct PhaseStep {
        double phase;
        double rate;
        double skew;
    };

    /// Which of a row's two sets of alternate columns is the lane's.
    int parity(int row) const { return (row + d_lane) % lane_count; }
    /// Calls visit(row, column, matched) with any skew taken out.
    template <class Visit>
    void for_pilots(Visit visit) const;
    /// The line's own cells, or with any skew taken out in `scratch`.
    const Row& unskewed(const Line& line, Row& scratch) const;
    Line& add_line(int row);
    void update_rotations();
    void sum_rows();
    PhaseStep solve_phase_step(int row_count, double noise) const;
    /// One Gauss-Newton step over the first rows. Returns the most that it moved a phase.
    double fit_phase(int row_count, float noise);
    bool add_walk();

    int d_lane = 0;
    std::vector<Line> d_lines; ///< The preamble's, then any payload's, then unused ones.
    size_t d_line_count = 0;
    size_t d_known_lines = 0;
    std::vector<Pilots> d_pilots;
    std::vector<RowSums> d_sums; ///< Against the response and the skew, but not the rotations.
    Row d_scratch{};
    Row d_raw{};
    Row d_response{};
    float d_mean_inverse_weight = 1;

    float d_phase = 0;              ///< At the reference row.
    float d_rate = 0;               ///< Per row.
    float d_skew = 0;               ///< Per row and carrier.
    std::vector<float> d_residuals; ///< Per row, what the line leaves of the phase.
    std::vector<float> d_precisions;
    Samples d_rotations;        ///< Per row.
    std::vector<Row> d_skewing; ///< Per cell, while there is a skew.
};

} // namespace gr::wnc::core
