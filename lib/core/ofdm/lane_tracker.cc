// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/fft.h>
#include <gnuradio/wnc/core/ofdm/lane_tracker.h>
#include <gnuradio/wnc/core/ofdm/smoothing.h>

#include "core/simd/kernels.h"

#include <algorithm>

namespace gr::wnc::core {
namespace {

constexpr float known_energy = 2;

/// One row's share of a least-squares fit. The sums ending in k weigh each cell by its carrier.
struct RowSums {
    float error = 0;
    float error_k = 0;
    float weight = 0;
    float weight_k = 0;
    float weight_kk = 0;
};

struct PhaseStep {
    double phase;
    double rate;
    double skew;
};

/// The least-squares change of phase, rate and skew. It undoes `skew` unless that is significant.
PhaseStep solve_phase_step(const std::vector<RowSums>& rows, double skew, double noise)
{
    // Normal equations for the regressors 1 (p), t (r) and k t (s), with errors e.
    constexpr double tiny = 1e-12;
    double pp = tiny, pr = 0, ps = 0, rr = tiny, rs = 0, ss = tiny, pe = 0, re = 0, se = 0;
    for (size_t row = 0; row < rows.size(); ++row) {
        const RowSums& sums = rows[row];
        const double t = static_cast<double>(row) - reference_row;
        pp += sums.weight;
        pr += t * sums.weight;
        ps += t * sums.weight_k;
        rr += t * t * sums.weight;
        rs += t * t * sums.weight_k;
        ss += t * t * sums.weight_kk;
        pe += sums.error;
        re += t * sums.error;
        se += t * sums.error_k;
    }
    rr = std::max(rr - pr * pr / pp, tiny);
    rs -= pr * ps / pp;
    re -= pr * pe / pp;
    ss = std::max(ss - ps * ps / pp - rs * rs / rr, tiny);
    se -= ps * pe / pp + rs * re / rr;

    const double wanted = skew + se / ss;
    const bool significant = wanted * wanted * ss > 9 * noise / 2;
    PhaseStep step{};
    step.skew = (significant ? wanted : 0) - skew;
    step.rate = (re - rs * step.skew) / rr;
    step.phase = (pe - pr * step.rate - ps * step.skew) / pp;
    return step;
}

} // namespace

float pooled_noise(Scatter first, Scatter second)
{
    const float noise =
        (first.energy + second.energy) / static_cast<float>(first.freedom + second.freedom);
    return std::max(noise, 1e-9F);
}

void LaneTracker::add_known(int row, int first_column, const Row& sent, const Row& received)
{
    first_column += (row + d_lane) % lane_count;
    size_t at = d_cells.size();
    d_cells.resize(at + (carriers + 1 - first_column) / lane_count);
    for (int column = first_column; column < carriers; column += lane_count)
        d_cells[at++] = { received[column] * std::conj(sent[column]), known_energy,
                          static_cast<uint16_t>(row), static_cast<uint16_t>(column) };
}

Scatter LaneTracker::start(int lane, const Row* rows, const Preamble* sent)
{
    d_lane = lane;
    d_cells.clear();
    for (int row = 0; row < preamble_rows; ++row) {
        if (sent != nullptr || !is_header_row(row))
            add_known(row, 0, sent != nullptr ? (*sent)[row] : reference_cells(row), rows[row]);
    }

    // The first and last rows use the same carriers, so their phases differ only by the offset.
    constexpr size_t per_row = carriers / lane_count;
    Complex turn;
    for (size_t n = 0; n < per_row; ++n)
        turn += d_cells[d_cells.size() - per_row + n].matched * std::conj(d_cells[n].matched);
    d_rate = std::arg(turn) / (preamble_rows - 1);
    d_phase = d_skew = 0;
    d_rotations.resize(preamble_rows);
    update_rotations();
    return measure();
}

Scatter LaneTracker::measure()
{
    average();
    Scatter scatter{ 0, static_cast<int>(d_cells.size()) - carriers };
    for (const Cell& cell : d_cells)
        scatter.energy +=
            std::norm(cell.matched - known_energy * d_raw[cell.column] * rotation(cell));
    scatter.energy /= known_energy;
    return scatter;
}

void LaneTracker::update_rotations()
{
    fill_ramp(d_rate, d_rotations.data(), d_rotations.size());
    const Complex first = phasor(d_phase - d_rate * reference_row);
    for (Complex& rotation : d_rotations)
        rotation *= first;
    if (d_skew == 0)
        return;

    Row step;
    d_skewing.resize(d_rotations.size());
    for (int column = 0; column < carriers; ++column) {
        step[column] = std::polar(1.0F, d_skew * static_cast<float>(column_carrier[column]));
        d_skewing[0][column] = 1;
        for (int row = 0; row < reference_row; ++row)
            d_skewing[0][column] *= std::conj(step[column]);
    }
    for (size_t row = 1; row < d_skewing.size(); ++row)
        kernels::mix(d_skewing[row - 1].data(), {}, step.data(), 1, d_skewing[row].data(),
                     carriers);
}

inline Complex LaneTracker::rotation(const Cell& cell) const
{
    return d_skew == 0 ? d_rotations[cell.row]
                       : d_rotations[cell.row] * d_skewing[cell.row][cell.column];
}

void LaneTracker::add_misfits(std::array<Scatter, carriers>& columns) const
{
    for (size_t n = 0; n < d_known_cells; ++n) {
        const Cell& cell = d_cells[n];
        const Complex expected = known_energy * d_response[cell.column] * rotation(cell);
        columns[cell.column].energy += std::norm(cell.matched - expected) / known_energy;
        ++columns[cell.column].freedom;
    }
}

void LaneTracker::average()
{
    std::array<float, carriers> weights{};
    d_raw = {};
    for (const Cell& cell : d_cells) {
        d_raw[cell.column] += cell.matched * std::conj(rotation(cell));
        weights[cell.column] += cell.weight;
    }
    d_mean_inverse_weight = 0;
    for (int column = 0; column < carriers; ++column) {
        const float inverse = 1 / weights[column];
        d_raw[column] *= inverse;
        d_mean_inverse_weight += inverse / carriers;
    }
}

void LaneTracker::smooth(float noise) { d_response = smooth_response(d_raw, raw_variance(noise)); }

double LaneTracker::fit_phase(int row_count, float noise)
{
    std::vector<RowSums> rows(row_count);
    for (auto cell = d_cells.begin(); cell != d_cells.end() && cell->row < row_count;) {
        const int row = cell->row;
        RowSums sums = rows[row];
        for (; cell != d_cells.end() && cell->row == row; ++cell) {
            const Complex response = d_response[cell->column];
            const float error = (cell->matched * std::conj(response * rotation(*cell))).imag();
            const float weight = cell->weight * std::norm(response);
            const auto k = static_cast<float>(column_carrier[cell->column]);
            sums.error += error;
            sums.error_k += k * error;
            sums.weight += weight;
            sums.weight_k += k * weight;
            sums.weight_kk += k * k * weight;
        }
        rows[row] = sums;
    }

    const PhaseStep step = solve_phase_step(rows, d_skew, noise);
    d_phase += static_cast<float>(step.phase);
    d_rate += static_cast<float>(step.rate);
    d_skew += static_cast<float>(step.skew);
    update_rotations();

    d_residuals.resize(row_count);
    d_precisions.resize(row_count);
    for (int row = 0; row < row_count; ++row) {
        const RowSums& sums = rows[row];
        const double t = row - reference_row;
        const double explained =
            sums.weight * (step.phase + t * step.rate) + sums.weight_k * t * step.skew;
        d_residuals[row] = static_cast<float>(sums.error - explained) / (sums.weight + 1e-12F);
        d_precisions[row] = 2 * sums.weight / noise;
    }
    constexpr int outermost = carriers / 2;
    return row_count * (std::abs(step.rate) + outermost * std::abs(step.skew));
}

bool LaneTracker::add_walk()
{
    if (!smooth_walk(d_residuals, d_precisions))
        return false;
    for (size_t row = 0; row < d_rotations.size(); ++row)
        d_rotations[row] *= std::polar(1.0F, d_residuals[row]);
    return true;
}

void LaneTracker::add_pilots(const Row* rows, int row_count)
{
    for (int row = preamble_rows; row < row_count; ++row)
        add_known(row, data_carriers, reference_cells(row), rows[row]);
    d_known_cells = d_cells.size();
    d_rotations.resize(row_count);
}

bool LaneTracker::track(float noise)
{
    const auto row_count = static_cast<int>(d_rotations.size());
    update_rotations();

    // The fit is linear in small angles only, so each pass reaches a little further than the last.
    constexpr int first_reach = 24;
    for (int reach = first_reach; reach < row_count; reach *= 2)
        fit_phase(reach, noise);
    constexpr float small_angle = 0.15F;
    for (int pass = 0; pass < 3; ++pass) {
        if (fit_phase(row_count, noise) < small_angle)
            break;
    }
    return add_walk() || d_skew != 0;
}

void LaneTracker::add_payload(const Complex* channel, const Complex* errors)
{
    const auto row_count = static_cast<int>(d_rotations.size());
    size_t at = d_known_cells;
    d_cells.resize(at + static_cast<size_t>(row_count - preamble_rows) * data_carriers);
    for (int row = preamble_rows; row < row_count; ++row)
        for (int column = 0; column < data_carriers; ++column)
            d_cells[at++] = { *channel++ + *errors++, 1, static_cast<uint16_t>(row),
                              static_cast<uint16_t>(column) };
}

void LaneTracker::retrack(float noise)
{
    update_rotations();
    fit_phase(static_cast<int>(d_rotations.size()), noise);
    add_walk();
}

void LaneTracker::follow(const LaneTracker& leader)
{
    d_rate = leader.d_rate;
    d_skew = leader.d_skew;
    d_rotations = leader.d_rotations;
    d_skewing = leader.d_skewing;
}

void LaneTracker::render(int row, int columns, Complex* out) const
{
    static const Row unskewed = unit_row();
    const Row& skewing = d_skew == 0 ? unskewed : d_skewing[row];
    kernels::mix(d_response.data(), {}, skewing.data(), d_rotations[row], out, columns);
}

float LaneTracker::power() const
{
    float sum = 0;
    for (int column = 0; column < data_carriers; ++column)
        sum += std::norm(d_response[column]);
    return sum / data_carriers;
}

} // namespace gr::wnc::core
