// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/send_window.h>

namespace gr::wnc::core {

static_assert(reliable_window > max_packet_bytes + packet_overhead);

Range SendWindow::append(const Bytes& bytes)
{
    const int64_t first = end();
    for (const uint8_t value : bytes)
        d_bytes.push_back({ value, false });
    d_unconfirmed += end() - first;
    return { first, end() };
}

Bytes SendWindow::read(Range range) const
{
    Bytes bytes(range.size());
    auto kept = d_bytes.begin() + (range.first - d_first);
    for (uint8_t& value : bytes)
        value = kept++->value;
    return bytes;
}

Range SendWindow::first_unconfirmed(Range range) const
{
    const auto at = [&](int64_t offset) {
        return d_bytes.begin() + std::max<int64_t>(0, offset - d_first);
    };
    const auto is_confirmed = [](const Kept& kept) { return kept.confirmed; };
    const auto first = std::find_if_not(at(range.first), at(range.end), is_confirmed);
    const auto end = std::find_if(first, at(range.end), is_confirmed);
    return { d_first + (first - d_bytes.begin()), d_first + (end - d_bytes.begin()) };
}

void SendWindow::set_confirmed(Range range, bool confirmed)
{
    for (int64_t offset = std::max(range.first, d_first); offset < range.end; ++offset) {
        Kept& kept = d_bytes[offset - d_first];
        if (kept.confirmed != confirmed)
            d_unconfirmed += confirmed ? -1 : 1;
        kept.confirmed = confirmed;
    }
}

void SendWindow::release(int64_t reached)
{
    constexpr auto length_bytes = static_cast<int64_t>(packet_length_bytes);
    while (d_first + length_bytes <= reached) {
        const auto size =
            static_cast<int64_t>(announced_size(read({ d_first, d_first + length_bytes }).data()));
        if (d_first + size > reached)
            return;
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + size);
        d_first += size;
        ++d_packets_released;
    }
}

} // namespace gr::wnc::core
