// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/polar_list.h"

#include <gnuradio/wnc/core/modulation/amplitudes.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fec/polar_list.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t paths = PolarList::paths;
using Kind = PolarTree::Kind;
/// What each path's decisions have cost it, in steps of an LLR.
using Costs = std::array<int32_t, paths>;
constexpr int32_t unused = 1 << 29;
/// No path starts 16 bits behind the best. That spares most forks, and costs under 0.02 dB.
constexpr auto reach = static_cast<int32_t>(16 * llr_steps_per_bit);

/// The paths of one position, and of two where vectors are that long.
using Single = hn::CappedTag<int16_t, paths>;
using Double = hn::CappedTag<int16_t, 2 * paths>;

/// For each path, the one that it continues, as the indices of that lane's two bytes.
struct alignas(16) Ancestry {
    std::array<int16_t, paths> lanes;
};
constexpr Ancestry unmoved{ { 0x100, 0x302, 0x504, 0x706, 0x908, 0xb0a, 0xd0c, 0xf0e } };

/// Values that were stored before some paths took over from others, as the paths now lie.
template <class Tag>
class Inherited
{
public:
#if HWY_TARGET == HWY_SCALAR
    Inherited(int16_t* values, size_t count, const Ancestry& ancestry) : d_values(values)
    {
        for (size_t n = 0; n < count; n += paths) {
            std::array<int16_t, paths> before{};
            std::copy_n(values + n, paths, before.begin());
            for (size_t path = 0; path < paths; ++path)
                values[n + path] = before[ancestry.lanes[path] >> 9];
        }
    }
    hn::Vec<Tag> at(size_t n) const { return hn::LoadU(Tag(), d_values + n); }

private:
#else
    HWY_INLINE Inherited(int16_t* values, size_t /*count*/, const Ancestry& ancestry)
        : d_lookup(hn::LoadDup128(Tag(), ancestry.lanes.data())), d_values(values)
    {
    }
    HWY_INLINE hn::Vec<Tag> at(size_t n) const
    {
        return hn::TableLookupBytes(hn::LoadU(Tag(), d_values + n), d_lookup);
    }

private:
    hn::Vec<Tag> d_lookup;
#endif
    const int16_t* d_values;
};

/// A bit is 0, or -1 in all of its 16. Sizes count values, of which a position has `paths`.
class Search
{
public:
    explicit Search(const PolarTree& tree) : d_next(tree.nodes.data())
    {
        d_costs.fill(unused);
        d_costs[0] = 0;
        update_bar();
    }

    const Costs& costs() const { return d_costs; }

    /// Decodes the tree's next node, or a part of a free one. Its own parts' LLRs follow `llrs`.
    HWY_INLINE Ancestry visit(bool within_free, size_t size, int16_t* llrs, int16_t* bits)
    {
        const Kind kind = within_free ? Kind::free : *d_next++;
        if (size == paths)
            return visit_position(kind, llrs, bits);
        if (kind == Kind::frozen) {
            freeze<Double>(size, llrs, bits);
            return unmoved;
        }
        if (kind == Kind::free && decide<Double>(size, llrs, bits))
            return unmoved;
        return size == 2 * paths ? split_pair(kind == Kind::free, llrs, bits)
                                 : split(kind == Kind::free, size, llrs, bits);
    }

private:
    HWY_INLINE Ancestry visit_position(Kind kind, const int16_t* llrs, int16_t* bits)
    {
        if (kind == Kind::frozen) {
            freeze<Single>(paths, llrs, bits);
            return unmoved;
        }
        return decide<Single>(paths, llrs, bits) ? unmoved : fork(llrs, bits);
    }

    HWY_NOINLINE Ancestry split(bool is_free, size_t size, int16_t* llrs, int16_t* bits)
    {
        const size_t half = first_part(size);
        const size_t rest = size - half;
        int16_t* below = llrs + size;
        to_first<Double>(llrs, half, rest, below);
        const Ancestry first = visit(is_free, half, below, bits);
        to_second<Double>(llrs, half, rest, bits, first, below);
        const Ancestry second = visit(is_free, rest, below, bits + half);
        return join<Double>(bits, half, rest, first, second);
    }

    HWY_NOINLINE Ancestry split_pair(bool is_free, int16_t* llrs, int16_t* bits)
    {
        int16_t* below = llrs + 2 * paths;
        to_first<Single>(llrs, paths, paths, below);
        const Ancestry first = visit_position(is_free ? Kind::free : *d_next++, below, bits);
        to_second<Single>(llrs, paths, paths, bits, first, below);
        const Ancestry second =
            visit_position(is_free ? Kind::free : *d_next++, below, bits + paths);
        return join<Single>(bits, paths, paths, first, second);
    }

    template <class Tag>
    static HWY_INLINE void to_first(const int16_t* llrs, size_t half, size_t rest, int16_t* out)
    {
        const Tag tag;
        for (size_t n = 0; n < rest; n += hn::Lanes(tag)) {
            const auto a = hn::LoadU(tag, llrs + n);
            const auto b = hn::LoadU(tag, llrs + half + n);
            // The smaller size, with the product of the signs.
            hn::StoreU(hn::Max(hn::Min(a, b), hn::Neg(hn::Max(a, b))), tag, out + n);
        }
        for (size_t n = rest; n < half; n += hn::Lanes(tag))
            hn::StoreU(hn::LoadU(tag, llrs + n), tag, out + n);
    }

    template <class Tag>
    static HWY_INLINE void to_second(int16_t* llrs, size_t half, size_t rest, const int16_t* bits,
                                     const Ancestry& first, int16_t* out)
    {
        const Tag tag;
        const Inherited<Tag> own(llrs, half + rest, first);
        for (size_t n = 0; n < rest; n += hn::Lanes(tag)) {
            const auto bit = hn::LoadU(tag, bits + n);
            const auto sum =
                hn::SaturatedAdd(hn::Sub(hn::Xor(own.at(n), bit), bit), own.at(half + n));
            // The lowest number has no negative.
            hn::StoreU(hn::Max(sum, hn::Set(tag, -INT16_MAX)), tag, out + n);
        }
    }

    template <class Tag>
    static HWY_INLINE Ancestry join(int16_t* bits, size_t half, size_t rest, Ancestry first,
                                    const Ancestry& second)
    {
        const Tag tag;
        const Inherited<Tag> earlier(bits, half, second);
        for (size_t n = 0; n < rest; n += hn::Lanes(tag))
            hn::StoreU(hn::Xor(earlier.at(n), hn::LoadU(tag, bits + half + n)), tag, bits + n);
        for (size_t n = rest; n < half; n += hn::Lanes(tag))
            hn::StoreU(earlier.at(n), tag, bits + n);

        const Inherited<Single> both(first.lanes.data(), paths, second);
        for (size_t n = 0; n < paths; n += hn::Lanes(Single()))
            hn::StoreU(both.at(n), Single(), &first.lanes[n]);
        return first;
    }

    /// Each path pays for the LLRs that say 1.
    template <class Tag>
    HWY_INLINE void freeze(size_t size, const int16_t* llrs, int16_t* bits)
    {
        const Tag tag;
        constexpr size_t width = std::max(paths, hn::MaxLanes(tag));
        alignas(32) std::array<int16_t, width> sums;
        for (size_t lane = 0; lane < width; lane += hn::Lanes(tag)) {
            auto sum = hn::Zero(tag);
            for (size_t n = lane; n < size; n += width) {
                sum = hn::SaturatedAdd(sum, hn::Min(hn::LoadU(tag, llrs + n), hn::Zero(tag)));
                hn::StoreU(hn::Zero(tag), tag, bits + n);
            }
            hn::StoreU(sum, tag, &sums[lane]);
        }
        for (size_t path = 0; path < paths; ++path) {
            const int32_t sum = sums[path] + (width > paths ? sums[width - paths + path] : 0);
            d_costs[path] -= std::max<int32_t>(sum, INT16_MIN);
        }
        update_bar();
    }

    /// Takes each bit as its LLR says. False if another choice could stay on the list.
    template <class Tag>
    HWY_INLINE bool decide(size_t size, const int16_t* llrs, int16_t* bits) const
    {
        const Tag tag;
        constexpr size_t width = std::max(paths, hn::MaxLanes(tag));
        bool is_sure = true;
        for (size_t lane = 0; lane < width; lane += hn::Lanes(tag)) {
            auto least = hn::Set(tag, INT16_MAX);
            for (size_t n = lane; n < size; n += width) {
                const auto llr = hn::LoadU(tag, llrs + n);
                least = hn::Min(least, hn::Abs(llr));
                hn::StoreU(hn::ShiftRight<15>(llr), tag, bits + n);
            }
            is_sure &= hn::AllFalse(tag, hn::Lt(least, hn::LoadDup128(tag, &d_slack[lane])));
        }
        return is_sure;
    }

    /// Paths that go against one position's LLR take the places of dearer ones.
    HWY_NOINLINE Ancestry fork(const int16_t* llrs, int16_t* bits)
    {
        // With a path's number under its cost, one comparison finds both.
        constexpr int32_t number = paths - 1;
        const int32_t best = *std::min_element(d_costs.begin(), d_costs.end());
        Costs kept;
        Costs turned;
        for (int32_t path = 0; path <= number; ++path) {
            const int32_t behind = std::min(d_costs[path] - best, reach);
            kept[path] = behind * (number + 1) + path;
            turned[path] = kept[path] + std::abs(llrs[path]) * (number + 1);
        }
        Ancestry ancestry = unmoved;
        for (;;) {
            int32_t cheapest = unused;
            int32_t dearest = 0;
            for (size_t path = 0; path < paths; ++path) {
                cheapest = std::min(cheapest, turned[path]);
                dearest = std::max(dearest, kept[path]);
            }
            if ((cheapest | number) >= (dearest | number))
                break;
            const int32_t from = cheapest & number;
            const int32_t to = dearest & number;
            ancestry.lanes[to] = unmoved.lanes[from];
            bits[to] = llrs[from] < 0 ? 0 : -1;
            d_costs[to] = best + cheapest / (number + 1);
            for (int32_t path = 0; path <= number; ++path) {
                kept[path] = path == to ? 0 : kept[path];
                turned[path] = path == from ? unused : turned[path];
            }
        }
        update_bar();
        return ancestry;
    }

    HWY_INLINE void update_bar()
    {
        int32_t best = unused;
        int32_t worst = 0;
        for (const int32_t cost : d_costs) {
            best = std::min(best, cost);
            worst = std::max(worst, cost);
        }
        const int32_t bar = std::min(worst, best + reach);
        for (size_t path = 0; path < paths; ++path)
            d_slack[path] = static_cast<int16_t>(std::max(bar - d_costs[path], 0));
    }

    const Kind* d_next;
    alignas(32) Costs d_costs{};
    /// The LLR against which each path could go and still have a place.
    alignas(16) std::array<int16_t, paths> d_slack{};
};

Costs search(const PolarTree& tree, const int16_t* channel, int16_t* llrs, int16_t* bits)
{
    for (size_t n = 0; n < tree.length; ++n) {
        for (size_t lane = 0; lane < paths; lane += hn::Lanes(Single()))
            hn::StoreU(hn::Set(Single(), channel[n]), Single(), llrs + n * paths + lane);
    }
    Search search(tree);
    search.visit(false, tree.length * paths, llrs, bits);
    Costs costs = search.costs();
    for (int32_t& cost : costs)
        cost = cost < unused ? cost : -1;
    return costs;
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(search);

namespace {

/// A vector that straddles two cache lines takes twice as long.
template <class Values>
auto aligned(Values& values)
{
    constexpr size_t line = 64;
    const size_t past = reinterpret_cast<uintptr_t>(values.data()) % line;
    return values.data() + (line - past) / sizeof(int16_t);
}

} // namespace

void PolarList::decode(const PolarTree& tree, const int16_t* llrs)
{
    constexpr size_t spare = 32;
    // A node's LLRs follow those of the nodes above it.
    d_llrs.resize(std::max(d_llrs.size(), 3 * tree.length * paths + spare));
    d_bits.resize(std::max(d_bits.size(), tree.length * paths + spare));
    const auto costs = HWY_DYNAMIC_DISPATCH(search)(tree, llrs, aligned(d_llrs), aligned(d_bits));
    d_ranking.clear();
    for (size_t path = 0; path < paths; ++path) {
        if (costs[path] >= 0)
            d_ranking.push_back(path);
    }
    std::sort(d_ranking.begin(), d_ranking.end(),
              [&](size_t a, size_t b) { return std::pair(costs[a], a) < std::pair(costs[b], b); });
}

void PolarList::codeword(size_t rank, Bytes& bits) const
{
    const int16_t* lane = aligned(d_bits) + d_ranking[rank];
    uint8_t* out = bits.data();
    for (size_t n = 0, end = bits.size(); n < end; ++n)
        out[n] = lane[n * paths] & 1;
}

} // namespace gr::wnc::core
#endif
