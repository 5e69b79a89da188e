// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/schemes/denoising/map_book.h>

#include "core/link/turns.h"

/*
 * The two-way relay's references, with half a payload for each of their slots. The terminals take
 * turns, and the relay decodes both. With four slots it sends each word in that source's turn. With
 * three it sends the sum of those that passed, in a burst of half the length.
 */
namespace gr::wnc::core {
namespace {

class SlottedCodec final : public Codec
{
public:
    SlottedCodec(const Plan& plan, const SharedBook& book, bool sums)
        : Codec(plan, book),
          d_sums(sums),
          d_alphabets{ checked_maps(book).alphabet(Role::a), checked_maps(book).alphabet(Role::b) },
          d_width(plan.choice.nb),
          d_both(d_width, plan.cells(), { turn_of(Role::a), turn_of(Role::b) }),
          d_alone{ TurnDemapper(d_width, plan.cells(), { turn_of(Role::a) }),
                   TurnDemapper(d_width, plan.cells(), { turn_of(Role::b) }) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        take_turn(role, d_alphabets[index(role)], d_width, labels, symbols);
        return symbols;
    }

    Forward forward(uint16_t round, Reception& collision) override
    {
        std::vector<Stream> words{ source_stream(Role::a, Part::first, round, d_both.field(0)),
                                   source_stream(Role::b, Part::first, round, d_both.field(1)) };
        decode_streams(d_both, collision, words, Bytes(plan().cells()));
        Forward result{ Samples(plan().broadcast_cells()), streams::bit(streams::sum) };
        Bytes sum(shape().bytes());
        for (const Role role : { Role::a, Role::b }) {
            if (!words[index(role)].passed)
                continue;
            result.passed |= streams::of_flow(role);
            if (!d_sums)
                std::fill(sum.begin(), sum.end(), 0);
            add_word(sum, words[index(role)].word);
            take_turn(turn_for(role), d_alphabets[index(turn_for(role))], d_width,
                      labels_of(role, sum), result.symbols);
        }
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (!streams::carry(header.passed, flow))
            return { Fate::lost_at_relay, {} };
        Bytes own(shape().bytes());
        if (d_sums && streams::carry(header.passed, other(flow))) {
            if (side.sent == nullptr)
                return { Fate::lost_on_side_link, {} };
            own = seal(other(flow), Part::first, header.round).close(side.sent->data(), own.size());
        }
        return deliver_sum(flow, header.round, own, d_alone[index(turn_for(flow))], from_relay);
    }

private:
    const WordShape& shape() const { return plan().word(Role::a, Part::first); }
    Role turn_for(Role flow) const { return d_sums ? Role::a : flow; }
    TurnDemapper::Turn turn_of(Role role) const { return { role, d_alphabets[index(role)] }; }

    bool d_sums;
    std::array<Samples, 2> d_alphabets;
    unsigned d_width;
    TurnDemapper d_both;
    std::array<TurnDemapper, 2> d_alone;
};

/// The first field is the bits of a label, which are half of those of the book's symbols.
class Slotted final : public Scheme
{
public:
    Slotted(const char* name, uint8_t number, unsigned traits) : Scheme(name, number, traits) {}

    Format format(const Choice& choice, int symbols, const SharedBook& book) const override
    {
        const auto bits = static_cast<int>(checked_maps(book).bits());
        require(bits % 2 == 0, "the three- and four-slot references need 4 or 16 points");
        const RateCheck check{ code_to_send(book), { bits / 2 }, symbols };
        const int rate = check.if_any("rate_b", choice.rate_b, payload_cells(symbols) * bits / 2);
        return { number(), 0, ModeFields{ bits / 2, 0, rate }.packed(), symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        const auto [bits, unused, rate, unused_rate] = ModeFields::of(format);
        if (bits == 0 || unused != 0 || unused_rate != 0)
            return std::nullopt;
        return one_word_each(format, { bits, bits }, payload_cells(format.symbols), rate);
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        const auto* maps = dynamic_cast<const MapBook*>(book.get());
        if (maps == nullptr || static_cast<int>(maps->bits()) != 2 * plan.choice.nb)
            return nullptr;
        return std::make_unique<SlottedCodec>(plan, book, has(shortens));
    }
};

const Registered<Slotted> three_slot("three-slot", 5, Scheme::shortens);
const Registered<Slotted> four_slot("four-slot", 6, 0);

} // namespace
} // namespace gr::wnc::core
