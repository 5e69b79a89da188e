// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/fft.h>

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>

namespace gr::wnc::core {

FftPlan::FftPlan(Direction direction, int size, Complex* in, Complex* out)
{
    // FFTW's planner is shared with every other block in the process.
    const std::scoped_lock lock(fft::planner::mutex());
    // A measured plan would depend on timing, and a run's last bits on the plan. FFTW would
    // also take one that another block has measured, so its wisdom is put aside meanwhile.
    const std::unique_ptr<char, decltype(&std::free)> wisdom(fftwf_export_wisdom_to_string(),
                                                             &std::free);
    fftwf_forget_wisdom();
    d_plan = fftwf_plan_dft_1d(
        size, reinterpret_cast<fftwf_complex*>(in), reinterpret_cast<fftwf_complex*>(out),
        direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
    if (wisdom)
        fftwf_import_wisdom_from_string(wisdom.get());
}

FftPlan::~FftPlan()
{
    const std::scoped_lock lock(fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void FftPlan::run() { fftwf_execute(d_plan); }

// GCC would assign each part of a complex number by itself, hence memcpy.
void Fft::set_carriers(const Row& row)
{
#pragma GCC unroll 52
    for (int column = 0; column < carriers; ++column)
        std::memcpy(&in[column_bin[column]], &row[column], sizeof(Complex));
}

Row Fft::carriers_out() const
{
    Row row;
#pragma GCC unroll 52
    for (int column = 0; column < carriers; ++column)
        std::memcpy(&row[column], &out[column_bin[column]], sizeof(Complex));
    return row;
}

void fill_ramp(double step, Complex* out, size_t count)
{
    const std::complex<double> turn = std::polar(1.0, step);
    // Four chains of products run side by side.
    const std::complex<double> twice = turn * turn;
    const std::complex<double> stride = twice * twice;
    std::array<std::complex<double>, 4> values{ 1, turn, twice, turn * twice };
    size_t n = 0;
    for (; n + values.size() <= count; n += values.size()) {
        for (size_t chain = 0; chain < values.size(); ++chain) {
            out[n + chain] = Complex(values[chain]);
            values[chain] *= stride;
        }
    }
    for (size_t chain = 0; n < count; ++n, ++chain)
        out[n] = Complex(values[chain]);
}

} // namespace gr::wnc::core
