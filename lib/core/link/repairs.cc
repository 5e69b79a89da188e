// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/repairs.h>
#include <gnuradio/wnc/core/link/sealing.h>

#include <bitset>

namespace gr::wnc::core {

namespace {

int age(uint16_t then, uint16_t now) { return static_cast<uint16_t>(now - then); }

} // namespace

void RepairStore::keep(const Frame& broadcast)
{
    if (d_kept.size() == repair_rounds)
        d_kept.pop_front();
    d_kept.push_back({ broadcast, {} });
}

void RepairStore::request(uint16_t round, int delay)
{
    constexpr size_t destinations = 2;
    for (Kept& kept : d_kept) {
        if (kept.broadcast.header.round == round && kept.delays.size() < destinations)
            kept.delays.push_back(delay);
    }
}

std::optional<Frame> RepairStore::take(const Header& useless)
{
    const auto askers = [&](const Kept& kept) -> ptrdiff_t {
        const Header& header = kept.broadcast.header;
        const int since = age(header.round, useless.round);
        if (since > repair_rounds || header.format != useless.format)
            return 0;
        return std::count_if(kept.delays.begin(), kept.delays.end(),
                             [&](int delay) { return delay <= since; });
    };
    // The oldest of those that most destinations lack.
    const auto best =
        std::max_element(d_kept.begin(), d_kept.end(),
                         [&](const Kept& a, const Kept& b) { return askers(a) < askers(b); });
    if (best == d_kept.end() || askers(*best) == 0)
        return std::nullopt;
    Frame repair = std::move(best->broadcast);
    d_kept.erase(best);
    repair.header.repeat = true;
    ++d_repairs;
    return repair;
}

void RepairWait::hear(const Header& broadcast)
{
    d_spare = d_spare << 1U | (streams::carry_nothing(broadcast.passed) ? 1 : 0);
    while (!d_awaited.empty() && age(d_awaited.front().round, broadcast.round) >= repair_rounds)
        d_awaited.pop_front();
}

std::optional<RepairWait::Awaited> RepairWait::take(uint16_t round)
{
    d_spare = d_spare << 1U | 1U;
    const auto found = std::find_if(d_awaited.begin(), d_awaited.end(),
                                    [&](const Awaited& each) { return each.round == round; });
    if (found == d_awaited.end())
        return std::nullopt;
    Awaited awaited = std::move(*found);
    d_awaited.erase(found);
    return awaited;
}

bool RepairWait::ask(Awaited lost)
{
    // Half as many are to be expected in the time that it waits.
    const size_t spare = std::bitset<size_t{ 2 } * repair_rounds>(d_spare).count();
    if (d_awaited.size() >= spare / 2)
        return false;
    d_awaited.push_back(std::move(lost));
    return true;
}

std::optional<uint16_t> RepairWait::settled_round() const
{
    return d_awaited.empty() ? std::nullopt : std::optional<uint16_t>(d_awaited.front().round - 1);
}

} // namespace gr::wnc::core
