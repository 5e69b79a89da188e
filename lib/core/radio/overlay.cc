// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/radio/overlay.h>

namespace gr::wnc::core {
namespace {

constexpr size_t max_patches = 16384;
constexpr size_t max_held_samples = size_t{ 1 } << 24U;
constexpr double max_time = 0x1p62;

} // namespace

void Overlay::blank_every(int64_t period, int64_t start, int64_t count)
{
    d_period = in_range("period", period, 1, 1e9);
    d_blank_start = in_range("start", start, -1e9, 1e9);
    d_blank_count = in_range("count", count, 0, static_cast<double>(period));
}

void Overlay::add(int64_t start, int64_t count, Samples samples)
{
    const size_t size = samples.size();
    const bool usable = start >= d_applied_to && std::abs(static_cast<double>(start)) < max_time;
    if (!usable || !d_patches.try_emplace(start, Patch{ count, std::move(samples) }).second) {
        ++d_dropped;
        return;
    }
    d_held_samples += size;
    while (d_patches.size() > max_patches || d_held_samples > max_held_samples)
        drop_last();
}

/// The furthest ahead goes first, so that patches with a wrong time cannot crowd out the rest.
void Overlay::drop_last()
{
    const auto last = std::prev(d_patches.end());
    d_held_samples -= last->second.samples.size();
    d_patches.erase(last);
    ++d_dropped;
}

void Overlay::apply(int64_t start, Complex* samples, int64_t count)
{
    apply_period(start, samples, count);
    const int64_t end = start + count;
    d_applied_to = end;
    for (auto entry = d_patches.begin(); entry != d_patches.end() && entry->first < end;) {
        const auto& [patch_start, patch] = *entry;
        const int64_t from = std::max(start, patch_start);
        const int64_t size = std::min(end, patch_start + patch.count) - from;
        if (size > 0 && patch.samples.empty())
            std::fill_n(samples + (from - start), size, Complex());
        else if (size > 0)
            std::copy_n(&patch.samples[from - patch_start], size, samples + (from - start));
        if (patch_start + patch.count > end) {
            ++entry;
        } else {
            d_held_samples -= patch.samples.size();
            entry = d_patches.erase(entry);
        }
    }
}

void Overlay::apply_period(int64_t start, Complex* samples, int64_t count) const
{
    if (d_period == 0)
        return;
    const int64_t into_period = ((start - d_blank_start) % d_period + d_period) % d_period;
    for (int64_t first = -into_period; first < count; first += d_period) {
        std::fill(samples + std::clamp<int64_t>(first, 0, count),
                  samples + std::clamp<int64_t>(first + d_blank_count, 0, count), Complex());
    }
}

} // namespace gr::wnc::core
