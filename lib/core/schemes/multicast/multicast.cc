// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/span_demapper.h>

#include "core/schemes/multicast/amplified.h"

/*
 * A butterfly whose relay amplifies. Each destination decodes the source that it overhears, and
 * takes that out of the broadcast. The mode says how the three transmitters share their power.
 */
namespace gr::wnc::core {
namespace {

/// Each flow has twelve bits of the mode, A's the lower. The variant is the two `power_field`s.
constexpr unsigned flow_bits = 12;
constexpr BitField power_field{ 0, 5 };
constexpr unsigned rate_shift = 5;
constexpr unsigned qam_shift = 10;
constexpr std::array qam_bits{ 1, 2, 4, 6 };
/// The field counts rates in fortieths from 7 on, with 0 for none.
constexpr int rate_step = rate_steps / 40;
constexpr int rates_skipped = 6;
constexpr int most_rate_field = 31;
constexpr int least_symbols = 3;

/// The field counts half decibels from -11 to 4.5, and wraps so that 0 is 0 dB.
float power_of(unsigned field)
{
    constexpr int lowest = -22;
    const int steps = (static_cast<int>(field) - lowest) % 32 + lowest;
    return std::pow(10.0F, static_cast<float>(steps) / 20);
}

/// The relay has what the sources leave of three transmitters' power.
Powers powers_of(uint32_t variant)
{
    const float a = power_of(power_field.get(variant));
    const float b = power_of(power_field.get(variant >> power_field.width));
    return { { a, b }, 3 - a - b };
}

/// 13 dB under its usual power.
constexpr float least_relay_power = 0.05F;

Samples scaled(Samples points, float power)
{
    for (Complex& point : points)
        point *= std::sqrt(power);
    return points;
}

class MulticastCodec final : public Codec
{
public:
    MulticastCodec(const Plan& plan, const SharedBook& book)
        : Codec(plan, book),
          d_powers(powers_of(plan.choice.variant)),
          d_alphabets{ qam_alphabet(plan.choice.nb), qam_alphabet(plan.choice.ns) },
          d_overheard{ demapper(Role::a, d_powers.sources[0]),
                       demapper(Role::b, d_powers.sources[1]) },
          d_relayed{ demapper(Role::a, 1), demapper(Role::b, 1) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        return scaled(at_unit_power(role, labels), d_powers.sources[index(role)]);
    }

    Forward forward(uint16_t /*round*/, Reception& collision) override
    {
        const Observation seen = collision.unscaled();
        return seen.h_b != nullptr ? amplify(seen, d_powers) : Forward{ Samples(seen.count) };
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (side.overheard == nullptr)
            return { Fate::lost_on_side_link, {} };
        const Role near = other(flow);
        const Stream overheard =
            decode_word(near, header.round, d_overheard[index(near)], *side.overheard);
        if (!overheard.passed && (!from_relay.guessing || overheard.word.empty()))
            return { Fate::lost_on_side_link, {} };
        const Cancelled alone(from_relay.unscaled(), header, d_powers.relay, flow,
                              at_unit_power(near, labels_of(near, overheard.word)));
        KnownChannels reception(alone.observation());
        reception.guessing = from_relay.guessing;
        reception.memory = from_relay.memory;
        Delivery delivery = deliver_word(flow, header.round, d_relayed[index(flow)], reception);
        delivery.constellation = alone.equalised();
        return delivery;
    }

private:
    SpanDemapper demapper(Role role, float power) const
    {
        return { scaled(d_alphabets[index(role)], power), channel_cells, plan().labels(role) };
    }

    Samples at_unit_power(Role role, const Bytes& labels) const
    {
        Samples symbols(plan().cells());
        map_labels(d_alphabets[index(role)], labels.data(), &symbols[channel_cells], labels.size());
        return symbols;
    }

    Powers d_powers;
    std::array<Samples, 2> d_alphabets;
    std::array<SpanDemapper, 2> d_overheard;
    std::array<SpanDemapper, 2> d_relayed;
};

/// A choice has A's flow as its nb and rate_b, and B's as its ns and rate_s.
class Multicast final : public Scheme
{
public:
    Multicast() : Scheme("multicast", 14, overhears) {}

    Format format(const Choice& choice, int symbols, const SharedBook& book) const override
    {
        in_range("symbols", symbols, least_symbols, max_payload_symbols);
        in_range("variant", choice.variant, 0, (1U << 2 * power_field.width) - 1);
        require(powers_of(choice.variant).relay >= least_relay_power,
                "these powers leave none for the relay: the sources' must add up to under 2.95 "
                "times the usual");
        require((choice.rate_b == 0) == (choice.rate_s == 0),
                "both flows need a code rate, or neither");
        const RateCheck check{ code_to_send(book), choice, symbols };
        const auto packed = [&](int bits, double rate, uint32_t power) {
            const auto* qam = std::find(qam_bits.begin(), qam_bits.end(), bits);
            require(qam != qam_bits.end(), "a flow has 1, 2, 4 or 6 bits per symbol, not ", bits);
            int field = 0;
            if (rate != 0) {
                in_range("rate_b", rate, 0.175, 0.925);
                field =
                    static_cast<int>(std::lround(rate * rate_steps / rate_step)) - rates_skipped;
                check.needed("rate_b", rate_of(steps_of(field)), labels_in(symbols) * bits);
            }
            return static_cast<uint32_t>(qam - qam_bits.begin()) << qam_shift |
                   field << rate_shift | power_field.get(power);
        };
        const uint32_t b = packed(choice.ns, choice.rate_s, choice.variant >> power_field.width);
        return { number(), 0, b << flow_bits | packed(choice.nb, choice.rate_b, choice.variant),
                 symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        if (format.symbols < least_symbols)
            return std::nullopt;
        Plan plan{ format, {}, payload_cells(format.symbols), {} };
        for (unsigned flow = 0; flow < 2; ++flow) {
            const uint32_t own = format.mode >> flow * flow_bits;
            const auto bits = static_cast<unsigned>(qam_bits[own >> qam_shift & 3U]);
            plan.flows[flow][0] = { { 0, bits },
                                    labels_in(format.symbols),
                                    steps_of(own >> rate_shift & most_rate_field) };
            plan.choice.variant |= power_field.get(own) << flow * power_field.width;
        }
        const WordShape& a = plan.flows[0][0];
        const WordShape& b = plan.flows[1][0];
        plan.choice = { static_cast<int>(a.field.width),
                        static_cast<int>(b.field.width),
                        rate_of(a.rate),
                        rate_of(b.rate),
                        false,
                        plan.choice.variant };
        return powers_of(plan.choice.variant).relay >= least_relay_power ? std::optional(plan)
                                                                         : std::nullopt;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return std::make_unique<MulticastCodec>(plan, book);
    }

private:
    static int steps_of(int field) { return field == 0 ? 0 : (field + rates_skipped) * rate_step; }
    static size_t labels_in(int symbols) { return payload_cells(symbols) - channel_cells; }
};

const Registered<Multicast> multicast;

} // namespace
} // namespace gr::wnc::core
