// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/butterfly/three_streams.h"

namespace gr::wnc::core {

const Broadcast& ThreeStreams::broadcast(uint8_t passed)
{
    return d_broadcasts.try_emplace(passed, plan(), d_mode, passed).first->second;
}

Forward ThreeStreams::forward(uint16_t round, Reception& collision)
{
    const RelayWord word = decode_collision(round, collision);
    return { broadcast(word.passed).encode(word), word.passed, word.map };
}

Delivery ThreeStreams::deliver(Role flow, const Header& header, Reception& from_relay,
                               SideInformation side)
{
    const uint8_t needed = streams::of_flow(flow);
    const bool guessing = from_relay.guessing;
    if (((header.passed & needed) != needed && !guessing) ||
        header.correction >= (rails() > 1 ? LinearMap::count : 1))
        return { Fate::lost_at_relay, {} };
    const Keying key = keying(header.round, header.correction);
    const bool needs_side = needs_side_link();
    // The other flow's superposed word helps to read the side link.
    const bool overhears = needs_side && side.sent == nullptr;
    const uint8_t wanted = guessing ? streams::all : overhears ? header.passed : needed;
    std::optional<OwnWords> own;
    if (side.sent != nullptr && from_relay.memory != nullptr)
        own = OwnWords{ other(flow), words_of(other(flow), key.round, side.sent->data()) };
    RelayWord relayed =
        broadcast(header.passed).decode(key, from_relay, wanted, own ? &*own : nullptr);
    if ((relayed.passed & needed) != needed && !guessing)
        return { Fate::lost_on_broadcast, {} };

    // A guess takes the words that it needs as they are.
    Bytes& basic = relayed.words[streams::sum];
    basic.resize(plan().word(flow, basic_part).bytes());
    relayed.words[streams::own(flow)].resize(plan().word(flow, superposed_part).bytes());
    relayed.passed |= needed;
    if (needs_side) {
        std::vector<Stream> overheard{ source_stream(other(flow), basic_part, header.round,
                                                     d_mode.basic()) };
        if (side.sent != nullptr) {
            overheard[0].word =
                seal(other(flow), basic_part, key.round).close(side.sent->data(), basic.size());
            overheard[0].passed = true;
        } else if (side.overheard != nullptr) {
            decode_side(other(flow), relayed, *side.overheard, overheard);
        }
        if (!overheard[0].passed && !guessing)
            return { Fate::lost_on_side_link, {} };
        const LinearMap map(key.map);
        Bytes& known = overheard[0].word;
        known.resize(basic.size());
        add_word(basic, flow == Role::a ? map.apply(known) : known);
        if (flow == Role::b)
            basic = map.inverse().apply(basic);
    }
    // Each word has passed its check by now, unless this is a guess.
    Bytes frame = peek(flow, basic_part, key.round, std::move(basic));
    const Bytes rest =
        peek(flow, superposed_part, key.round, std::move(relayed.words[streams::own(flow)]));
    frame.insert(frame.end(), rest.begin(), rest.end());
    return { Fate::delivered, frame };
}

Plan two_word_plan(const Format& format, Superposition mode, size_t basic_rails)
{
    const ModeFields fields = ModeFields::of(format);
    const size_t cells = payload_cells(format.symbols);
    const Words words{ { { mode.basic(), cells, fields.first_rate, basic_rails },
                         { mode.superposed(), cells, fields.second_rate } } };
    return { format,
             { mode.nb(), mode.ns(), rate_of(fields.first_rate), rate_of(fields.second_rate),
               mode.gray() },
             cells,
             { words, words } };
}

Format one_word_format(const Scheme& scheme, Superposition mode, const Choice& asked, int symbols,
                       const SharedBook& book)
{
    const bool both = asked.rate_b != 0 && asked.rate_s != 0;
    const double mean =
        both ? (asked.nb * asked.rate_b + asked.ns * asked.rate_s) / (asked.nb + asked.ns)
             : asked.rate_b + asked.rate_s;
    const char* name = both ? "the mean rate" : asked.rate_b != 0 ? "rate_b" : "rate_s";
    // Rounding must not push the mean of two equal rates out of range.
    const double rate = std::round(mean * 1e9) / 1e9;

    const RateCheck check{ code_to_send(book), { mode.nb(), mode.ns() }, symbols };
    const size_t cells = payload_cells(symbols);
    const ModeFields fields{ mode.nb(), mode.ns(), check.if_any(name, rate, cells * mode.nb()),
                             check.if_any(name, rate, cells * mode.ns()) };
    return { scheme.number(), 0, fields.packed(), symbols };
}

} // namespace gr::wnc::core
