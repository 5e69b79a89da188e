// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/receiver.h>

#include "core/simd/kernels.h"

#include <algorithm>

namespace gr::wnc::core {
namespace {

/// A candidate is examined this long after its start.
constexpr int64_t candidate_wait = preamble_symbols * symbol_size + Acquisition::margin;
/// These two change no result. A buffer of many histories seldom has to move one to its front,
/// and at 128 KiB it still fits a cache.
constexpr int64_t history = 1024;
constexpr int64_t buffer_size = 16384;
static_assert(history >= candidate_wait + Acquisition::margin);
/// What the bursts tell the cancellers takes effect at multiples of this, however the stream is
/// cut.
constexpr int64_t beat = ToneCanceller::beat;
/// Between two updates of the status.
constexpr int64_t status_interval = 8 * beat;

} // namespace

Receiver::Receiver(bool flywheel, FormatTest is_valid)
    : d_buffer(buffer_size),
      d_buffer_start(-history),
      d_acquisition(is_valid),
      d_presumes_sources(flywheel),
      d_survey(is_valid),
      d_burst_start(-history)
{
}

void Receiver::push(const Complex* samples, size_t count, Listener& listener)
{
    for (size_t done = 0; done < count;) {
        const size_t piece = std::min<size_t>(beat - d_now % beat, count - done);
        take(samples + done, piece);
        done += piece;

        const int64_t spans = (d_now - d_searched) / sync_period;
        d_detector.push(at(d_searched), spans, d_candidates);
        d_searched += spans * sync_period;

        // Rows and candidates are served in the order in which their samples arrived.
        auto candidate = d_candidates.begin();
        for (; candidate != d_candidates.end() && candidate->start + candidate_wait <= d_now;
             ++candidate) {
            presume_bursts(candidate->start + candidate_wait, listener);
            emit_rows(candidate->start + candidate_wait, listener);
            try_candidate(*candidate, listener);
        }
        d_candidates.erase(d_candidates.begin(), candidate);
        presume_bursts(d_now, listener);
        emit_rows(d_now, listener);
        if (d_now % beat == 0)
            take_stock();
    }
}

void Receiver::take(const Complex* samples, size_t count)
{
    if (d_now - d_buffer_start + static_cast<int64_t>(count) >= buffer_size) {
        std::copy_n(at(d_now - history), history, d_buffer.begin());
        d_buffer_start = d_now - history;
    }
    Complex* taken = &d_buffer[d_now - d_buffer_start];
    d_invalid_samples += static_cast<int64_t>(kernels::copy_finite(samples, taken, count));
    d_survey.take_raw(taken, count);
    d_image.correct(taken, count);
    d_tones.process(taken, count);
    d_survey.take_cleared(taken, count, d_tones.latest_find());
    d_now += static_cast<int64_t>(count);
}

void Receiver::emit_rows(int64_t until, Listener& listener)
{
    while (in_burst()) {
        const int64_t end = d_burst_start + Demodulator::row_end(d_next_row);
        // The last rows must not wait for samples that may never come.
        const bool folding = d_folding && d_next_row < d_rows - 2;
        if (end + (folding ? PrefixFolder::lookahead : 0) > until)
            return;
        const Complex* window = at(end - fft_size);
        const Row row = d_demodulator.window(folding ? d_folder.fold(window) : window, d_next_row);
        if (!d_presumed && d_next_row > preamble_rows)
            d_image.observe(window, d_demodulator.carrier_offset());
        emit_row(row, d_demodulator.floor(), listener);
    }
}

void Receiver::emit_row(const Row& row, float floor, Listener& listener)
{
    d_floors.push_back(floor);
    if (d_measuring_powers)
        d_powers.push_back(kernels::inner(row.data(), row.data(), carriers).real() / carriers);
    if (++d_next_row == d_rows) {
        if (d_measuring_powers)
            add_loud_rows(d_powers, d_floors);
        const NoiseShape by_row = noise_by_row(d_floors.data(), d_floors.size());
        d_noise_bursts.add(by_row, d_floors.data());
        if (!by_row.empty())
            listener.on_row_noise(by_row);
    }
    listener.on_row(row);
}

void Receiver::try_candidate(SyncCandidate candidate, Listener& listener)
{
    // A second peak inside a preamble that was just read is the same burst.
    if (!d_presumed && candidate.start < d_burst_start + int64_t{ preamble_rows } * symbol_size)
        return;
    const int64_t unreadable = d_acquisition.unreadable_headers();
    auto found = d_acquisition.acquire(at(candidate.start), candidate);
    if (d_acquisition.unreadable_headers() > unreadable)
        d_tones.hurry();
    // A presumed burst gives way to one that has moved.
    if (!found || (d_presumed && std::abs(found->arrival.start - d_burst_start) <= prefix_size))
        return;
    look_again(*found, candidate);
    accept(*found, listener);
}

/// A noise burst may leave a header readable, and yet spoil the timing or the carrier offset.
void Receiver::look_again(Acquisition::Result& found, SyncCandidate candidate)
{
    const Flywheel& flywheel = flywheel_of(found.arrival);
    const auto start = flywheel.next_start();
    if (!(found.hit || flywheel.has_loud_sync(found)) || !start ||
        std::abs(*start - candidate.start) > Acquisition::margin)
        return;
    Acquisition::Result again = d_acquisition.read(at(*start), flywheel.expected());
    // Both see the same noise, so a loss of 3 dB means that the burst has truly moved.
    if (again.snr < found.snr / 2)
        return;
    for (int lane = 0; lane < lane_count; ++lane) {
        if (found.arrival.headers[lane])
            again.arrival.headers[lane] = found.arrival.headers[lane];
    }
    again.arrival.presumed.reset();
    found = again;
}

void Receiver::accept(const Acquisition::Result& found, Listener& listener)
{
    Flywheel& flywheel = flywheel_of(found.arrival);
    if (flywheel.has_suffered(found))
        d_tones.hurry();
    ++d_bursts;
    d_survey.note(found);
    // A repeat has an old round's number, in this round's slot.
    if (!found.arrival.header().repeat)
        flywheel.follow(found);
    else if (flywheel.next_start())
        flywheel.miss();
    begin(found, preamble_rows, listener);
}

/// Those whose candidates, if they had any, would all have been tried by this time.
void Receiver::presume_bursts(int64_t until, Listener& listener)
{
    constexpr int64_t wait = candidate_wait + Acquisition::margin;
    const auto start_of = [&](const Flywheel& each) { return each.next_start().value_or(until); };
    while (true) {
        Flywheel& flywheel =
            d_flywheels[start_of(d_flywheels[1]) < start_of(d_flywheels[0]) ? 1 : 0];
        const int64_t due = start_of(flywheel) + wait;
        if (due > until)
            return;
        emit_rows(due, listener);
        presume_burst(flywheel, listener);
    }
}

void Receiver::presume_burst(Flywheel& flywheel, Listener& listener)
{
    Acquisition::Result expected = flywheel.expected();
    const int64_t start = expected.arrival.start;
    const bool slot_is_free = start >= d_burst_start + Demodulator::row_end(d_rows - 1);
    const bool spoilt = slot_is_free && flywheel.seems_spoilt(at(start));
    flywheel.miss();
    d_tones.hurry();
    if (spoilt) {
        ++d_spoilt_preambles;
        expected = d_acquisition.read(at(start), expected);
        expected.arrival.spoilt = expected.arrival.presumed.has_value();
        if (expected.arrival.spoilt)
            begin(expected, preamble_rows, listener);
        else
            accept(expected, listener);
    } else if (slot_is_free && d_presumes_sources && &flywheel == d_flywheels.data() &&
               flywheel.is_relayed()) {
        begin(expected, 0, listener);
    }
}

void Receiver::begin(const Acquisition::Result& found, int known_rows, Listener& listener)
{
    d_demodulator.tune(found.arrival.carrier_offset, found.dc, found.gain);
    d_burst_start = found.arrival.start;
    d_folding = d_noise_bursts.result().has_value();
    if (d_folding)
        d_folder.start(at(d_burst_start), found.arrival.carrier_offset, found.dc);
    d_next_row = 0;
    d_rows = preamble_rows + found.arrival.symbols();
    d_presumed = found.arrival.presumed.has_value();
    d_presumed_bursts += d_presumed ? 1 : 0;
    d_floors.clear();
    d_powers.clear();
    // Clean air saves 2% of its work by looking at few bursts. A prime visits both slots.
    constexpr int usual_step = 7;
    d_measuring_powers = d_noise_bursts.suspects() || d_bursts % usual_step == 1;
    Arrival arrival = found.arrival;
    arrival.gain = found.gain;
    listener.on_arrival(arrival);
    for (int row = 0; row < known_rows; ++row)
        emit_row(found.rows[row], found.floors[row], listener);
}

void Receiver::take_stock()
{
    d_image.update();
    constexpr int64_t longest_round =
        int64_t{ 2 } * slot_symbols(max_payload_symbols) * symbol_size;
    if (d_now - d_burst_start > longest_round)
        d_tones.hurry();
    if (d_now % status_interval == 0)
        note_interference();
}

void Receiver::note_interference()
{
    d_survey.note({ d_tones.tones(), d_noise_bursts.result(), d_image.image_db() });
}

void Receiver::conclude()
{
    note_interference();
    d_survey.conclude();
}

int64_t Receiver::settled() const { return d_now - candidate_wait - Acquisition::margin; }

Stats Receiver::stats() const
{
    Stats stats{ { "bursts", d_bursts },
                 { "presumed_bursts", d_presumed_bursts },
                 { "spoilt_preambles", d_spoilt_preambles },
                 { "unreadable_headers", d_acquisition.unreadable_headers() },
                 { "invalid_samples", d_invalid_samples } };
    stats.merge(d_survey.stats());
    return stats;
}

} // namespace gr::wnc::core
