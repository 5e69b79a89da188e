// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/packets.h>
#include <gnuradio/wnc/core/link/plan.h>
#include <gnuradio/wnc/core/ofdm/layout.h>

namespace gr::wnc::core {

size_t WordShape::bytes() const
{
    const size_t bits = coded_bits() / rails * (rate == 0 ? rate_steps : rate);
    return rails * ((bits + 4 * rate_steps) / (8 * rate_steps));
}

size_t WordShape::data_bytes() const
{
    return std::max(bytes(), rails * check_bytes) - rails * check_bytes;
}

bool WordShape::fits(const ChannelCode* code) const
{
    if (coded_bits() == 0 || rate == 0)
        return rate == 0 && (coded_bits() == 0 || data_bytes() > 0);
    const size_t rail_bytes = bytes() / rails;
    return rate >= lowest_rate_step && rate <= highest_rate_step &&
           rail_bytes > check_bytes + frame_overhead && 8 * bytes() < coded_bits() &&
           (code == nullptr || code->fits(8 * rail_bytes, coded_bits() / rails));
}

size_t Plan::cells() const { return payload_cells(format.symbols); }

size_t Plan::broadcast_cells() const { return payload_cells(format.broadcast_symbols()); }

size_t Plan::labels(Role flow) const
{
    return std::max(word(flow, Part::first).labels, word(flow, Part::second).labels);
}

bool Plan::coded() const { return choice.rate_b != 0 || choice.rate_s != 0; }

size_t Plan::frame_bytes(Role flow) const
{
    return word(flow, Part::first).data_bytes() + word(flow, Part::second).data_bytes();
}

size_t Plan::information_bits(Role flow) const
{
    return 8 * (word(flow, Part::first).bytes() + word(flow, Part::second).bytes());
}

bool Plan::fits(const ChannelCode* code) const
{
    for (const Words& words : flows) {
        for (const WordShape& each : words) {
            const bool is_odd = !own_code && each.coded_bits() > 0 && (each.rate != 0) != coded();
            if (is_odd || !each.fits(code))
                return false;
        }
    }
    return true;
}

Plan one_word_each(const Format& format, std::array<int, 2> bits, size_t labels, int rate)
{
    Plan plan{ format, { bits[0], 0, rate_of(rate) }, labels, {} };
    for (size_t flow = 0; flow < bits.size(); ++flow)
        plan.flows[flow][0] = { { 0, static_cast<unsigned>(bits[flow]) }, labels, rate };
    return plan;
}

int RateCheck::needed(const char* name, double rate, size_t coded_bits) const
{
    if (coded_bits == 0)
        return 0;
    require(rate != 0, name, " is needed too: a mode's streams are both coded or both uncoded");
    const auto fits = [&](int steps) {
        return WordShape{ { 0, 1 }, coded_bits, steps }.fits(&code);
    };
    if (rate >= rate_of(lowest_rate_step) && rate <= rate_of(highest_rate_step)) {
        const auto steps = static_cast<int>(std::lround(rate * rate_steps));
        if (fits(steps))
            return steps;
    }

    std::vector<double> hundredths;
    for (int steps = lowest_rate_step; steps <= highest_rate_step; steps += rate_steps / 100) {
        if (fits(steps))
            hundredths.push_back(rate_of(steps));
    }
    require(!hundredths.empty(), "mode (", mode.nb, ",", mode.ns, ") has no room for a code in ",
            symbols,
            symbols == 1 ? " payload symbol: any rate needs 2 or more" : " payload symbols");
    require(rate > hundredths.front() && rate < hundredths.back(), name, " must be from ",
            hundredths.front(), " to ", hundredths.back(), " in mode (", mode.nb, ",", mode.ns,
            ") with ", symbols, " payload symbols, not ", rate);
    require(false, name, " ", rate, " gives a length that the code does not fit");
    return 0;
}

} // namespace gr::wnc::core
