// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/nesting.h>

#include "core/relaying/schemes.h"

/*
 * The two-way relay at full rate. The terminals take turns, each on its own constellation and at
 * its own code rate. The relay decodes both, and nests the codewords that passed in A's turn.
 */
namespace gr::wnc::core {
namespace {

/// One flow of a Nesting, in one turn of a payload.
class TurnOfFlow final : public SymbolDemapper
{
public:
    /// It is heard through h_b in B's turn. `others` has a label for each symbol of a turn.
    TurnOfFlow(const Nesting& nesting, size_t flow, Role turn, Bytes others)
        : d_nesting(nesting), d_flow(flow), d_turn(turn), d_others(std::move(others))
    {
    }

    int bits() const override { return d_nesting.bits(d_flow); }

    void decide(const Observation& seen, uint8_t* labels, KnownBits /*known*/) const override
    {
        d_nesting.decide(d_flow, turn(seen), d_others.data(), labels);
    }

    void llrs(const Observation& seen, LlrMethod method, float* out,
              KnownBits /*known*/) const override
    {
        d_nesting.llrs(d_flow, turn(seen), d_others.data(), method, out);
    }

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits /*known*/) const override
    {
        std::fill_n(error_a, seen.count, Complex());
        std::fill_n(error_b, seen.count, Complex());
        d_nesting.channel_errors(d_flow, turn(seen), d_others.data(),
                                 (d_turn == Role::a ? error_a : error_b) + first());
    }

private:
    size_t first() const { return index(d_turn) * d_others.size(); }
    Observation turn(const Observation& seen) const
    {
        return { seen.y + first(), (d_turn == Role::a ? seen.h_a : seen.h_b) + first(), nullptr,
                 d_others.size(), seen.noise };
    }

    const Nesting& d_nesting;
    size_t d_flow;
    Role d_turn;
    Bytes d_others;
};

class Nested final : public Codec
{
public:
    explicit Nested(const Format& format)
        : Codec(format),
          d_both({ format.mode.nb(), format.mode.ns() }),
          d_alone{ Nesting({ format.mode.nb() }), Nesting({ format.mode.ns() }) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(format().cells());
        map_labels(d_alone[index(role)].container(), labels.data(),
                   &symbols[index(role) * labels.size()], labels.size());
        return symbols;
    }

    Forward forward(uint16_t round, Reception& collision) override
    {
        Forward result{ Samples(format().cells()), streams::bit(streams::xor_word) };
        std::array<Bytes, 2> labels;
        for (const Role role : { Role::a, Role::b }) {
            const Part part = Format::part_of(role);
            const TurnOfFlow demapper(d_alone[index(role)], 0, role, no_labels());
            const Stream word = decode_word(role, round, demapper, collision);
            if (!word.passed)
                continue;
            result.passed |= streams::of_flow(role);
            labels[index(role)] = no_labels();
            code(part).spread(word.word, format().field(part), labels[index(role)]);
        }
        Bytes sum = no_labels();
        for (const Role role : { Role::a, Role::b }) {
            if (!passed(result.passed, role))
                continue;
            const auto [nesting, flow] = carrier(result.passed, role);
            nesting->add(flow, labels[index(role)].data(), sum.data(), sum.size());
            map_labels(nesting->container(), sum.data(), result.symbols.data(), sum.size());
        }
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (!passed(header.passed, flow))
            return { Fate::lost_at_relay, {} };
        Bytes others = no_labels();
        if (passed(header.passed, other(flow))) {
            if (side.sent == nullptr)
                return { Fate::lost_on_side_link, {} };
            const Bytes own = encode(other(flow), header.round, side.sent->data());
            d_both.add(index(other(flow)), own.data(), others.data(), own.size());
        }
        const auto [nesting, place] = carrier(header.passed, flow);
        const TurnOfFlow demapper(*nesting, place, Role::a, std::move(others));
        return deliver_word(flow, header.round, demapper, from_relay);
    }

private:
    static bool passed(uint8_t mask, Role flow)
    {
        return (mask & streams::bit(streams::superposed(flow))) != 0;
    }

    Bytes no_labels() const { return Bytes(format().labels()); }

    /// A flow whose partner failed has the broadcast to itself.
    std::pair<const Nesting*, size_t> carrier(uint8_t mask, Role flow) const
    {
        if (passed(mask, other(flow)))
            return { &d_both, index(flow) };
        return { &d_alone[index(flow)], 0 };
    }

    Nesting d_both;
    std::array<Nesting, 2> d_alone;
};

} // namespace

std::unique_ptr<Codec> make_nested(const Format& format)
{
    return std::make_unique<Nested>(format);
}

} // namespace gr::wnc::core
