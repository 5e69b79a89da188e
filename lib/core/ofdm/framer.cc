// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/framer.h>

#include "core/simd/kernels.h"

#include <algorithm>

namespace gr::wnc::core {

void Framer::start(const Header& header, const Precoding& precoding)
{
    d_lane = lane_of(header.sender);
    d_preamble = d_codec.preamble(header);
    const float gain = burst_amplitude / std::sqrt(float{ carriers });
    for (int column = 0; column < carriers; ++column)
        d_weights[column] = gain * precoding.weights[column];
    d_frequency = precoding.frequency;
    if (d_frequency != 0)
        fill_ramp(d_frequency, d_ramp.data(), d_ramp.size());
    d_next = 0;
    d_length = preamble_symbols + header.symbols;
}

Row Framer::cells(const Complex* data) const
{
    const int row = d_next - sync_symbols;
    if (row < 0)
        return d_sync[d_lane];
    if (row < preamble_rows)
        return d_preamble[row];
    Row cells;
    std::copy_n(data, data_carriers, cells.begin());
    for (int column = data_carriers; column < carriers; ++column)
        cells[column] = lane_of(row, column) == d_lane ? reference_cell(row, column) : Complex();
    return cells;
}

void Framer::next(const Complex* data, Complex* samples)
{
    const Row row = cells(data);
    for (int column = 0; column < carriers; ++column)
        d_fft.in[bin_of(column)] = row[column] * d_weights[column];
    d_fft.run();
    std::copy(d_fft.out.end() - prefix_size, d_fft.out.end(), samples);
    std::copy(d_fft.out.begin(), d_fft.out.end(), samples + prefix_size);

    if (d_frequency != 0) {
        const double since_reference = (d_next - sync_symbols - reference_row - 0.5) * symbol_size;
        kernels::mix(samples, {}, d_ramp.data(), phasor(d_frequency * since_reference), samples,
                     symbol_size);
    }
    d_limited += static_cast<int64_t>(kernels::limit_magnitude(samples, symbol_size));
    ++d_next;
}

} // namespace gr::wnc::core
