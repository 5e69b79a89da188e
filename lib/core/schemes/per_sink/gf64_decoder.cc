// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/per_sink/gf64.h"

#include <bitset>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/schemes/per_sink/gf64_decoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

/*
 * A check adds its symbols, which convolves their distributions under XOR. The Walsh-Hadamard
 * transform makes a product of that. Multiplying by a factor only permutes a distribution, or its
 * transform, so it costs nothing more than where each entry is read from.
 */
HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 8>;
constexpr size_t lanes = hn::MaxLanes(Tag());
constexpr size_t side = 8;

/// A number for each value of a symbol, as eight rows of eight.
struct alignas(32) Values {
    std::array<float, gf64::size> at;
};

constexpr Values hadamard = [] {
    Values signs{};
    for (unsigned n = 0; n < gf64::size; ++n) {
        const unsigned both = n / side & n % side;
        signs.at[n] = ((both ^ both >> 1U ^ both >> 2U) & 1U) != 0 ? -1 : 1;
    }
    return signs;
}();

/// For each factor, where the transform of a symbol is found in that of the symbol times it.
const std::array<gf64::Table, gf64::order>& spectral_places()
{
    static const auto places = [] {
        std::array<gf64::Table, gf64::order> tables{};
        for (unsigned factor = 0; factor < gf64::order; ++factor) {
            const gf64::Table& divided = gf64::times[gf64::inverse(factor)];
            for (unsigned place = 0; place < gf64::size; ++place) {
                for (unsigned bit = 0; bit < Gf64Code::symbol_bits; ++bit)
                    tables[factor][place] |= std::bitset<8>(place & divided[1U << bit]).count() % 2
                                             << bit;
            }
        }
        return tables;
    }();
    return places;
}

/// The transform of in[places[n]].
HWY_INLINE void transform(const Values& in, const gf64::Table& places, Values& out)
{
    const Tag tag;
    for (size_t column = 0; column < side; column += lanes) {
        std::array<hn::Vec<Tag>, side> rows;
        for (auto& row : rows)
            row = hn::Zero(tag);
#pragma GCC unroll 8
        for (size_t n = 0; n < side; ++n) {
            const auto signs = hn::Load(tag, &hadamard.at[n * side + column]);
#pragma GCC unroll 8
            for (size_t row = 0; row < side; ++row)
                rows[row] =
                    hn::MulAdd(hn::Set(tag, in.at[places[row * side + n]]), signs, rows[row]);
        }
#pragma GCC unroll 3
        for (size_t span = 1; span < side; span *= 2) {
#pragma GCC unroll 8
            for (size_t row = 0; row < side; ++row) {
                if ((row & span) != 0)
                    continue;
                const auto difference = hn::Sub(rows[row], rows[row + span]);
                rows[row] = hn::Add(rows[row], rows[row + span]);
                rows[row + span] = difference;
            }
        }
#pragma GCC unroll 8
        for (size_t row = 0; row < side; ++row)
            hn::Store(rows[row], tag, &out.at[row * side + column]);
    }
}

/// It adds a little, because long products would become denormal numbers, which are slow.
HWY_INLINE void multiply(const Values& first, const Values& second, float scale, Values& out)
{
    const Tag tag;
    for (size_t n = 0; n < gf64::size; n += lanes) {
        const auto scaled = hn::Mul(hn::Load(tag, &second.at[n]), hn::Set(tag, scale));
        hn::Store(hn::MulAdd(hn::Load(tag, &first.at[n]), scaled, hn::Set(tag, 1e-15F)), tag,
                  &out.at[n]);
    }
}

/// What the channel says, times what a check has said.
HWY_INLINE void weigh(const Gf64Odds& odds, const Values& told, Values& out)
{
    const Tag tag;
    // The transforms' rounding leaves entries of about this size, which may be negative.
    const auto least = hn::Set(tag, 1e-5F);
    for (size_t n = 0; n < gf64::size; n += lanes) {
        const auto heard =
            hn::Mul(hn::LoadU(tag, &odds.lower[n % side]), hn::Set(tag, odds.upper[n / side]));
        hn::Store(hn::Mul(heard, hn::Max(hn::Load(tag, &told.at[n]), least)), tag, &out.at[n]);
    }
}

HWY_INLINE uint8_t likeliest(const Values& first, const Values& second)
{
    const Tag tag;
    const hn::RebindToSigned<Tag> whole;
    // Positive floats compare like whole numbers, so their lowest bits can carry the place.
    auto best = hn::Zero(whole);
    for (size_t n = 0; n < gf64::size; n += lanes) {
        const auto product =
            hn::BitCast(whole, hn::Mul(hn::Load(tag, &first.at[n]), hn::Load(tag, &second.at[n])));
        best = hn::Max(best, hn::Or(hn::And(product, hn::Set(whole, ~63)), hn::Iota(whole, n)));
    }
    return hn::GetLane(hn::MaxOfLanes(whole, best)) & 63;
}

class Sweeps
{
public:
    Sweeps(const std::vector<Gf64Odds>& odds, Bytes& symbols)
        : d_odds(odds), d_symbols(symbols), d_has_told(2 * odds.size())
    {
        d_ones.at.fill(1);
        d_told.resize(std::max(d_told.size(), 2 * odds.size()));
    }

    void update(const std::vector<Gf64Graph::Edge>& edges)
    {
        if (d_work.size() <= edges.size())
            d_work.resize(edges.size() + 1);
        d_work[0].before = d_ones;
        for (size_t n = 0; n < edges.size(); ++n) {
            Work& work = d_work[n];
            const size_t other = place(edges[n]) ^ 1U;
            weigh(d_odds[edges[n].symbol], d_has_told[other] != 0 ? d_told[other] : d_ones,
                  work.given);
            transform(work.given, gf64::times[gf64::inverse(edges[n].factor)], work.spectrum);
            work.scale = 1 / work.spectrum.at[0];
            multiply(work.before, work.spectrum, work.scale, d_work[n + 1].before);
        }
        Values after = d_ones;
        for (size_t n = edges.size(); n-- > 0;) {
            Work& work = d_work[n];
            Values& told = d_told[place(edges[n])];
            d_has_told[place(edges[n])] = 1;
            multiply(work.before, after, 1, work.before);
            multiply(after, work.spectrum, work.scale, after);
            transform(work.before, d_places[edges[n].factor], told);
            d_symbols[edges[n].symbol] = likeliest(work.given, told);
        }
    }

private:
    static size_t place(const Gf64Graph::Edge& edge) { return 2 * edge.symbol + edge.end; }

    struct Work {
        Values given;
        Values spectrum;
        /// The product of the spectra before this one.
        Values before;
        float scale;
    };

    const std::array<gf64::Table, gf64::order>& d_places = spectral_places();
    const std::vector<Gf64Odds>& d_odds;
    Bytes& d_symbols;
    Values d_ones{};
    Bytes d_has_told;
    /// By edge. It is megabytes, which would be slow to get anew for each word.
    static inline thread_local std::vector<Values> d_told;
    std::vector<Work> d_work;
};

/// From logarithms to odds, to 0.01%. Returns the likeliest value. What is not finite says nothing.
HWY_INLINE unsigned exponentiate(std::array<float, side>& values)
{
    unsigned top = 0;
    float best = values[0];
    for (unsigned n = 1; n < side; ++n) {
        top = values[n] > best ? n : top;
        best = std::max(best, values[n]);
    }
    const Tag tag;
    // exp(x) is exp(x / 64) squared six times, and that is a short series.
    const auto least = hn::Set(tag, -gf64::most_surprise / 64);
    for (size_t n = 0; n < side; n += lanes) {
        auto x = hn::Mul(hn::Sub(hn::LoadU(tag, &values[n]), hn::Set(tag, best)),
                         hn::Set(tag, 1.0F / 64));
        x = hn::IfThenElse(hn::And(hn::Gt(x, least), hn::Le(x, hn::Zero(tag))), x, least);
        auto power = hn::Set(tag, 1.0F / 120);
        for (const float term : { 1.0F / 24, 1.0F / 6, 0.5F, 1.0F, 1.0F })
            power = hn::MulAdd(power, x, hn::Set(tag, term));
        for (int squarings = 0; squarings < 6; ++squarings)
            power = hn::Mul(power, power);
        hn::StoreU(power, tag, &values[n]);
    }
    return top;
}

/// Marks the checks that are broken and their neighbours, and counts the first.
size_t mark_broken(const Gf64Graph& graph, const Bytes& symbols, Bytes& marks)
{
    marks.assign(graph.checks.size(), 0);
    size_t broken = 0;
    for (size_t check = 0; check < marks.size(); ++check) {
        uint8_t sum = 0;
        for (const Gf64Graph::Edge& edge : graph.checks[check])
            sum ^= gf64::times[edge.factor][symbols[edge.symbol]];
        if (sum == 0)
            continue;
        ++broken;
        marks[check] = 1;
        for (const Gf64Graph::Edge& edge : graph.checks[check])
            marks[edge.other_check] = 1;
    }
    return broken;
}

bool decode_gf64(const Gf64Graph& graph, std::vector<Gf64Odds>& odds, Bytes& symbols)
{
    for (size_t n = 0; n < odds.size(); ++n)
        symbols[n] = exponentiate(odds[n].upper) * side + exponentiate(odds[n].lower);
    // More of either gains under 0.05 dB, and a word that is lost costs them all.
    constexpr int most_sweeps = 40;
    constexpr int patience = 8;
    Sweeps sweeps(odds, symbols);
    Bytes marks;
    size_t fewest = SIZE_MAX;
    for (int sweep = 0, best_sweep = 0;; ++sweep) {
        const size_t broken = mark_broken(graph, symbols, marks);
        if (broken < fewest) {
            fewest = broken;
            best_sweep = sweep;
        }
        if (broken == 0 || sweep == most_sweeps || sweep == best_sweep + patience)
            return broken == 0;
        // While it gains, the parts that are mended can rest.
        for (size_t check = 0; check < marks.size(); ++check) {
            if (marks[check] != 0 || sweep > best_sweep)
                sweeps.update(graph.checks[check]);
        }
    }
}

} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(decode_gf64);

bool gf64::decode(const Gf64Graph& graph, std::vector<Gf64Odds>& logarithms, Bytes& symbols)
{
    return HWY_DYNAMIC_DISPATCH(decode_gf64)(graph, logarithms, symbols);
}

} // namespace gr::wnc::core
#endif
