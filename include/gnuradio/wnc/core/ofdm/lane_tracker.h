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
    /// conj(x) y for a cell that carried x, and its weight |x|^2.
    struct Cell {
        Complex matched;
        float weight;
        uint16_t row;
        uint16_t column;
    };

    void add_known(int row, int first_column, const Row& sent, const Row& received);
    void update_rotations();
    Complex rotation(const Cell& cell) const;
    /// One Gauss-Newton step over the first rows. Returns the most that it moved a phase.
    double fit_phase(int row_count, float noise);
    bool add_walk();

    int d_lane = 0;
    std::vector<Cell> d_cells; ///< The known cells by row, then any payload cells.
    size_t d_known_cells = 0;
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
