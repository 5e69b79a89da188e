// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/per_sink/gf64.h"

/*
 * Checks are the vertices of a graph, and symbols its edges. A cycle whose factors multiply to 1
 * is a codeword with no more symbols than that cycle, so each new edge is chosen to close neither
 * a short cycle nor, among the longer ones, such a product.
 */
namespace gr::wnc::core {
namespace {

/// Crossing an edge multiplies a value by x^gain.
struct Step {
    uint32_t to;
    uint8_t gain;
};

/// Which checks lie near one, and with which products.
class Neighbourhood
{
public:
    explicit Neighbourhood(size_t checks)
        : d_nearness(checks), d_product_nearness(checks * gf64::order)
    {
    }

    void explore(const std::vector<std::vector<Step>>& steps, uint32_t from, size_t budget)
    {
        for (const Visit& each : d_visits)
            d_nearness[each.at.to] = d_product_nearness[place(each.at)] = 0;
        d_visits.clear();
        visit({ from, 0 }, 1);
        // Each step further makes a codeword several times less likely to be mistaken.
        constexpr float per_step = 1.0F / 16;
        for (size_t next = 0; next < d_visits.size() && d_visits.size() < budget; ++next) {
            const Visit here = d_visits[next];
            for (const Step& step : steps[here.at.to])
                visit({ step.to, static_cast<uint8_t>((here.at.gain + step.gain) % gf64::order) },
                      std::max(here.nearness * per_step, 1e-30F));
        }
    }

    float nearness(uint32_t check) const { return d_nearness[check]; }
    float nearness(Step step) const { return d_product_nearness[place(step)]; }

private:
    struct Visit {
        Step at;
        float nearness;
    };

    static size_t place(Step step) { return step.to * gf64::order + step.gain; }

    void visit(Step at, float nearness)
    {
        if (d_product_nearness[place(at)] > 0)
            return;
        d_product_nearness[place(at)] = nearness;
        d_nearness[at.to] += nearness;
        d_visits.push_back({ at, nearness });
    }

    std::vector<float> d_nearness;
    std::vector<float> d_product_nearness;
    std::vector<Visit> d_visits;
};

/// The least by `cost` of `count` candidates, from a random one on.
template <class Cost>
size_t least(size_t count, size_t tries, Dice& dice, Cost cost)
{
    const size_t first = dice.below(count);
    size_t best = first;
    for (size_t n = 1; n < std::min(count, tries); ++n) {
        if (cost((first + n) % count) < cost(best))
            best = (first + n) % count;
    }
    return best;
}

} // namespace

Gf64Graph::Gf64Graph(size_t info_symbols, size_t check_count) : checks(check_count)
{
    Dice dice(info_symbols << 32U | check_count);
    std::vector<std::vector<Step>> steps(check_count);
    const auto join = [&](uint32_t from, Step step, size_t symbol) {
        const auto factor = static_cast<uint8_t>(dice.below(gf64::order));
        const auto edge = static_cast<uint32_t>(symbol);
        checks[from].push_back({ edge, factor, 0, step.to });
        checks[step.to].push_back(
            { edge, static_cast<uint8_t>((factor + step.gain) % gf64::order), 1, from });
        steps[from].push_back(step);
        steps[step.to].push_back({ from, static_cast<uint8_t>(gf64::inverse(step.gain)) });
    };
    // Around the ring the gains come to x, so the parity can be solved for.
    for (uint32_t check = 0; check < check_count; ++check) {
        const auto next = static_cast<uint32_t>((check + 1) % check_count);
        join(check, { next, static_cast<uint8_t>(next == 0 ? 1 : 0) }, info_symbols + check);
    }
    std::swap(checks[0][0], checks[0][1]);

    // Each check has as many ends of edges as the others, give or take one.
    std::vector<uint32_t> ends(2 * info_symbols);
    for (size_t n = 0; n < ends.size(); ++n) {
        ends[n] = n * check_count / ends.size();
        std::swap(ends[n], ends[dice.below(n + 1)]);
    }
    // Long codes have few short cycles anyway, and this keeps any graph to about 10 ms.
    const size_t budget = std::clamp<size_t>(1'000'000 / info_symbols, 64, 4096);
    constexpr size_t candidates = 64;
    Neighbourhood near(check_count);
    for (size_t symbol = 0; symbol < info_symbols; ++symbol) {
        const uint32_t from = ends.back();
        ends.pop_back();
        near.explore(steps, from, budget);
        std::swap(ends.back(), ends[least(ends.size(), candidates, dice,
                                          [&](size_t n) { return near.nearness(ends[n]); })]);
        uint32_t to = ends.back();
        ends.pop_back();
        // The last ends leave no choice, so one that is too near gives way to any other check.
        if (const auto anywhere = static_cast<uint32_t>(
                least(check_count, candidates, dice, [&](size_t n) { return near.nearness(n); }));
            near.nearness(to) > 8 * near.nearness(anywhere) && near.nearness(to) > 1e-5F)
            to = anywhere;
        const auto gain = least(gf64::order, gf64::order, dice, [&](size_t n) {
            return near.nearness(Step{ to, static_cast<uint8_t>(n) });
        });
        join(from, { to, static_cast<uint8_t>(gain) }, symbol);
    }
}

} // namespace gr::wnc::core
