// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/relaying/schemes.h"
#include "core/relaying/turns.h"

/*
 * The two-way relay's references, with half a payload for each of their slots. The terminals take
 * turns, and the relay decodes both. With four slots it sends each word in that source's turn. With
 * three it sends the sum of those that passed, in A's.
 */
namespace gr::wnc::core {
namespace {

class Slotted final : public Codec
{
public:
    Slotted(const Format& format, SharedBook book)
        : Codec(format),
          d_book(std::move(book)),
          d_width(format.mode.nb()),
          d_both(d_width, { turn_of(Role::a), turn_of(Role::b) }),
          d_alone{ TurnDemapper(d_width, { turn_of(Role::a) }),
                   TurnDemapper(d_width, { turn_of(Role::b) }) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        take_turn(role, d_book->alphabet(role), d_width, labels, symbols);
        return symbols;
    }

    Forward forward(uint16_t round, Reception& collision) override
    {
        std::vector<Stream> words{ source_stream(Role::a, Part::basic, round, d_both.field(0)),
                                   source_stream(Role::b, Part::basic, round, d_both.field(1)) };
        decode_streams(d_both, collision, words, Bytes(format().labels()));
        Forward result{ Samples(format().labels()), streams::bit(streams::xor_word) };
        Bytes sum(format().word_bytes(Part::basic));
        for (const Role role : { Role::a, Role::b }) {
            if (!words[index(role)].passed)
                continue;
            result.passed |= streams::of_flow(role);
            if (!sums())
                std::fill(sum.begin(), sum.end(), 0);
            add_word(sum, words[index(role)].word);
            Bytes labels(format().labels());
            code(Part::basic).spread(sum, format().mode.basic(), labels);
            take_turn(turn_for(role), d_book->alphabet(turn_for(role)), d_width, labels,
                      result.symbols);
        }
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        const auto passed = [&](Role role) {
            return (header.passed & streams::bit(streams::superposed(role))) != 0;
        };
        if (!passed(flow))
            return { Fate::lost_at_relay, {} };
        const Keying key = keying(header.round);
        Bytes own(format().word_bytes(Part::basic));
        if (sums() && passed(other(flow))) {
            if (side.sent == nullptr)
                return { Fate::lost_on_side_link, {} };
            own = seal_word(other(flow), Part::basic, key, side.sent->data(), own.size());
        }
        std::optional<Bytes> frame;
        std::vector<Stream> heard{ { format().mode.basic(), &code(Part::basic), [&](Bytes word) {
                                        add_word(word, own);
                                        frame = open_word(flow, Part::basic, key, std::move(word));
                                        return frame.has_value();
                                    } } };
        decode_streams(d_alone[index(turn_for(flow))], from_relay, heard, Bytes(format().labels()));
        return { frame ? Fate::delivered : Fate::lost_on_broadcast, frame.value_or(Bytes()) };
    }

private:
    bool sums() const { return format().scheme == Scheme::three_slot; }
    Role turn_for(Role flow) const { return sums() ? Role::a : flow; }
    TurnDemapper::Turn turn_of(Role role) const { return { role, d_book->alphabet(role) }; }

    SharedBook d_book;
    unsigned d_width;
    TurnDemapper d_both;
    std::array<TurnDemapper, 2> d_alone;
};

} // namespace

std::unique_ptr<Codec> make_slotted(const Format& format, const SharedBook& book)
{
    return std::make_unique<Slotted>(format, book);
}

} // namespace gr::wnc::core
