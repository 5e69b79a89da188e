// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/resender.h>

namespace gr::wnc::core {

namespace {

/// Half of what 16 bits of round number can tell apart.
constexpr size_t most_under_way = 1 << 14;
/// A listener that joins late, or misses a frame, finds its place again within so many bytes.
constexpr int64_t start_interval = ReliableFrame::brief_wrap - 2 * ReliableFrame::brief_span;

/// For each sign of progress. A link that delivers under one frame in so many is as good as dead.
constexpr int64_t rounds_excused = 100;
/// So that a link that comes back after hours is soon seen to work.
constexpr int64_t longest_stall = 100 * rounds_excused;

uint32_t wrapped(int64_t offset) { return static_cast<uint32_t>(offset % offset_wrap); }

} // namespace

void Resender::start_round(uint16_t round, bool packets_wait)
{
    d_round += static_cast<uint16_t>(round - d_round);
    ++d_rounds_since_carried;
    ++d_unanswered_rounds;
    d_stalled_rounds =
        packets_wait || !is_settled() ? std::min(d_stalled_rounds + 1, longest_stall) : 0;
}

Bytes Resender::next(Packetizer& packets, size_t size)
{
    // A controller may order any mode. The packets wait for a better one.
    if (size < ReliableFrame::least_size)
        return Packetizer().pop(size);
    while (d_under_way.size() >= std::min<size_t>(most_under_way, 2 * reliable_window / size))
        judge_oldest(false);

    // A repeat cannot take a new acknowledgement with it, so that waits, but not for ever.
    const double urgency = acknowledgement_urgency(size);
    if (auto lost = urgency < 2 ? next_lost(size) : std::nullopt)
        return send(std::move(*lost));
    const bool is_idle = !has_scraps() && sendable(packets) == 0;
    if (auto copy = is_idle && urgency < 1 ? next_copy(size) : std::nullopt)
        return send(std::move(*copy));
    return send(compose(packets, size));
}

bool Resender::is_needed(const Sent& sent) const
{
    return std::any_of(sent.ranges.begin(), sent.ranges.end(),
                       [&](Range range) { return d_window.first_unconfirmed(range).size() > 0; });
}

bool Resender::can_repeat(const Sent& sent, size_t size) const
{
    const int64_t first = sent.ranges.front().first;
    // The receiver may be anywhere in the window.
    const bool in_reach =
        std::max(d_window.end() - first, first - d_window.first()) < ReliableFrame::brief_span;
    return sent.frame.size() == size && (sent.has_start || !d_needs_start) && !d_needs_reset &&
           (!sent.brief || in_reach);
}

std::optional<Resender::Sent> Resender::next_lost(size_t size)
{
    while (!d_lost.empty()) {
        Sent lost = std::move(d_lost.front());
        d_lost.pop_front();
        if (!is_needed(lost))
            continue;
        ++d_frames_resent;
        if (can_repeat(lost, size))
            return lost;
        d_scraps.insert(d_scraps.end(), lost.ranges.begin(), lost.ranges.end());
    }
    return std::nullopt;
}

std::optional<Resender::Sent> Resender::next_copy(size_t size)
{
    while (d_copied < d_under_way.size()) {
        const Sent& oldest = d_under_way[d_copied++];
        if (!is_needed(oldest))
            continue;
        ++d_spare_copies;
        if (can_repeat(oldest, size))
            return oldest;
        d_scraps.insert(d_scraps.end(), oldest.ranges.begin(), oldest.ranges.end());
        break;
    }
    return std::nullopt;
}

Bytes Resender::send(Sent sent)
{
    Bytes frame = sent.frame;
    sent.round = d_round;
    if (!sent.ranges.empty())
        d_under_way.push_back(std::move(sent));
    return frame;
}

Resender::Sent Resender::compose(Packetizer& packets, size_t size)
{
    ReliableFrame frame;
    // More than a start, an acknowledgement and a segment's header take.
    constexpr size_t ample = 32;
    const size_t waiting = has_scraps() ? SIZE_MAX / 2 : sendable(packets);
    size_t room = add_control(frame, size, waiting + ample <= size);
    const size_t brief_data = size - ReliableFrame::brief_overhead;
    frame.brief = !frame.start && !frame.acknowledgement && d_scraps.empty() &&
                  waiting >= brief_data && ReliableFrame::has_brief_form(d_window.end()) &&
                  d_window.end() - d_window.first() < ReliableFrame::brief_span;

    Sent sent{ {}, {}, frame.brief, frame.start.has_value() };
    if (frame.brief) {
        sent.ranges.push_back(d_window.append(packets.take(brief_data)));
    } else {
        while (const std::optional<Range> range = next_range(packets, room)) {
            sent.ranges.push_back(*range);
            room -= std::min(room, ReliableFrame::offset_bytes + ReliableFrame::length_bytes +
                                       range->size());
        }
    }
    for (const Range range : sent.ranges)
        frame.segments.push_back({ wrapped(range.first), d_window.read(range) });
    sent.frame = frame.pack(size);
    d_bytes_since_start += static_cast<int64_t>(size);
    return sent;
}

/// Returns the bytes that are left for segments.
size_t Resender::add_control(ReliableFrame& frame, size_t size, bool has_spare_room)
{
    size_t room = size - ReliableFrame::flag_bytes;
    if (d_carried && (has_spare_room || acknowledgement_urgency(size) >= 1)) {
        room -= ReliableFrame::acknowledgement_bytes;
        frame.acknowledgement = d_carried;
        uint64_t& arrived = frame.acknowledgement->arrived;
        if (room < ReliableFrame::bitmap_bytes(arrived))
            arrived %= uint64_t{ 1 } << (8 * room);
        room -= ReliableFrame::bitmap_bytes(arrived);
        d_rounds_since_carried = 0;
    }
    const bool start_is_due = d_bytes_since_start + static_cast<int64_t>(size) >= start_interval;
    if ((d_needs_start || start_is_due || has_spare_room) && room >= ReliableFrame::start_bytes) {
        room -= ReliableFrame::start_bytes;
        frame.start = StreamStart{ d_stream, wrapped(d_window.first()), d_needs_reset };
        d_bytes_since_start = 0;
    }
    return d_needs_start && !frame.start ? 0 : room;
}

/// The next segment's bytes, which fit `room` with their header.
std::optional<Range> Resender::next_range(Packetizer& packets, size_t room)
{
    const bool is_scrap = has_scraps();
    Range run = is_scrap ? d_window.first_unconfirmed(d_scraps.front()) : Range{};
    const size_t waiting = is_scrap ? run.size() : sendable(packets);
    const size_t to_end = room - std::min(room, ReliableFrame::offset_bytes);
    const size_t count =
        waiting >= to_end
            ? to_end
            : std::min(waiting, to_end - std::min(to_end, ReliableFrame::length_bytes));
    if (count == 0)
        return std::nullopt;
    if (!is_scrap)
        return d_window.append(packets.take(count));
    run.end = d_scraps.front().first = run.first + static_cast<int64_t>(count);
    return run;
}

size_t Resender::sendable(const Packetizer& packets) const
{
    return std::min(packets.queued(), d_window.room());
}

bool Resender::has_scraps()
{
    while (!d_scraps.empty() && d_window.first_unconfirmed(d_scraps.front()).size() == 0)
        d_scraps.pop_front();
    return !d_scraps.empty();
}

/// At 1, the next frame should carry one.
double Resender::acknowledgement_urgency(size_t size) const
{
    if (!d_carried)
        return 0;
    // The shares of the air that they may take. News of a loss is worth more.
    const bool tells_of_loss = d_carried->arrived != 0;
    const double share = tells_of_loss ? 0.03 : 0.007;
    const size_t cost =
        ReliableFrame::acknowledgement_bytes + ReliableFrame::bitmap_bytes(d_carried->arrived) +
        ReliableFrame::flag_bytes + ReliableFrame::offset_bytes - ReliableFrame::brief_overhead;
    // Several must tell of each round, since some are lost.
    const double longest = Acknowledgement::rounds_told / (tells_of_loss ? 4.0 : 2.0);
    const double interval = static_cast<double>(cost) / (share * static_cast<double>(size));
    return static_cast<double>(d_rounds_since_carried) / std::clamp(interval, 2.0, longest);
}

void Resender::take(const Acknowledgement& acknowledgement)
{
    const int64_t round = d_round - static_cast<uint16_t>(d_round - acknowledgement.round);
    const bool knows_stream = acknowledgement.stream == d_stream;
    const int64_t claimed =
        unwrap_offset(acknowledgement.reached, d_window.first() - offset_wrap / 2);
    // One that was overtaken, or that came in a repeated frame. Several may be as of one round.
    if (round < d_answered_round ||
        (round == d_answered_round && (!knows_stream || claimed < d_reached)))
        return;
    d_needs_reset = knows_stream && claimed > d_window.end();
    if (d_needs_reset) {
        d_needs_start = true;
        reject();
        return;
    }
    ++d_taken;
    d_answered_round = round;
    d_unanswered_rounds = 0;
    d_needs_start = !knows_stream || claimed < d_window.first();
    const int64_t reached = d_needs_start ? d_window.first() : claimed;
    const int64_t unconfirmed = d_window.unconfirmed();

    d_window.set_confirmed({ d_reached, reached }, true);
    d_reached = reached;
    const uint64_t arrived = d_needs_start ? 0 : acknowledgement.arrived;
    while (!d_under_way.empty() && d_under_way.front().round <= round) {
        const int64_t age = round - d_under_way.front().round;
        judge_oldest(age < Acknowledgement::rounds_told && (arrived >> age & 1U) != 0);
    }
    if (reached < d_window.end() &&
        d_window.first_unconfirmed({ reached, reached + 1 }).size() == 0)
        doubt_from(reached);
    d_window.release(reached);
    if (d_window.unconfirmed() < unconfirmed)
        d_stalled_rounds = std::max<int64_t>(0, d_stalled_rounds - rounds_excused);
}

void Resender::judge_oldest(bool arrived)
{
    Sent& oldest = d_under_way.front();
    if (arrived) {
        for (const Range range : oldest.ranges)
            d_window.set_confirmed(range, true);
    } else if (d_copied == 0 && is_needed(oldest)) {
        d_lost.push_back(std::move(oldest));
    }
    d_under_way.pop_front();
    d_copied -= std::min<size_t>(d_copied, 1);
}

/// The receiver lacks a byte that it has confirmed. It has restarted, or found a packet spoilt.
void Resender::doubt_from(int64_t offset)
{
    const Range rest{ offset, d_window.end() };
    d_window.set_confirmed(rest, false);
    d_under_way.clear();
    d_copied = 0;
    d_lost.clear();
    d_scraps = { rest };
    ++d_rewinds;
}

Stats Resender::stats() const
{
    return { { "frames_resent", d_frames_resent },
             { "spare_copies", d_spare_copies },
             { "acknowledgements", d_taken },
             { "acknowledgements_rejected", d_rejected },
             { "packets_acknowledged", d_window.packets_released() },
             { "unacknowledged_bytes", d_window.end() - d_window.first() },
             { "stalled_rounds", d_stalled_rounds },
             { "rewinds", d_rewinds } };
}

} // namespace gr::wnc::core
