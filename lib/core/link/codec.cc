// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/codec.h>

namespace gr::wnc::core {

Codec::Codec(const Plan& plan, const SharedBook& book) : d_plan(plan)
{
    const ChannelCode& kind = *channel_code_of(plan, book);
    const auto size = [](const WordShape& word) {
        return std::tuple(word.bytes(), word.coded_bits(), word.rails);
    };
    for (size_t part = 0; part < 2; ++part) {
        for (size_t flow = 0; flow < most_flows; ++flow) {
            const WordShape& word = plan.flows[flow][part];
            // Flows that are alike share their code's tables, which keeps them in the cache.
            d_codes[flow][part] = flow > 0 && size(word) == size(plan.flows[0][part])
                                      ? d_codes[0][part]
                                      : WordCode(kind, word.bytes(), word.coded_bits(), word.rails);
        }
    }
}

std::array<Bytes, 2> Codec::words_of(Role role, uint16_t round, const uint8_t* frame) const
{
    std::array<Bytes, 2> words;
    for (const Part part : { Part::first, Part::second }) {
        const WordShape& word = d_plan.word(role, part);
        if (word.coded_bits() == 0)
            continue;
        words[static_cast<int>(part)] = seal(role, part, round).close(frame, word.bytes());
        frame += word.data_bytes();
    }
    return words;
}

Bytes Codec::encode(Role role, uint16_t round, const uint8_t* frame) const
{
    Bytes labels(d_plan.labels(role));
    const std::array<Bytes, 2> words = words_of(role, round, frame);
    for (const Part part : { Part::first, Part::second }) {
        if (const Bytes& word = words[static_cast<int>(part)]; !word.empty())
            code(role, part).spread(word, d_plan.word(role, part).field, labels);
    }
    return labels;
}

std::optional<Bytes> Codec::open(Role role, uint16_t round, const Bytes& labels) const
{
    Bytes frame;
    for (const Part part : { Part::first, Part::second }) {
        const WordShape& word = d_plan.word(role, part);
        if (word.coded_bits() == 0)
            continue;
        const auto data = seal(role, part, round).open(gather_word(labels, word.field));
        if (!data)
            return std::nullopt;
        frame.insert(frame.end(), data->begin(), data->end());
    }
    return frame;
}

Bytes Codec::peek(Role role, uint16_t round, const Bytes& labels) const
{
    Bytes frame;
    for (const Part part : { Part::first, Part::second }) {
        const WordShape& word = d_plan.word(role, part);
        const Bytes data = word.coded_bits() == 0 || labels.empty()
                               ? peek(role, part, round, {})
                               : peek(role, part, round, gather_word(labels, word.field));
        frame.insert(frame.end(), data.begin(), data.end());
    }
    return frame;
}

Bytes Codec::guess(Delivery lost, Role flow, const Header& broadcast, Reception& from_relay,
                   SideInformation side)
{
    if (!lost.frame.empty())
        return std::move(lost.frame);
    const auto set_guessing = [&](bool guessing) {
        from_relay.guessing = guessing;
        if (side.overheard != nullptr)
            side.overheard->guessing = guessing;
    };
    set_guessing(true);
    Bytes frame = deliver(flow, broadcast, from_relay, side).frame;
    set_guessing(false);
    return frame;
}

Stream Codec::source_stream(Role role, Part part, uint16_t round, BitField field) const
{
    const Seal own = seal(role, part, round);
    Stream stream{ field, &code(role, part),
                   [own](const Bytes& word) { return own.open(word).has_value(); } };
    stream.disguise = [own](size_t bytes) { return own.scrambler(bytes); };
    return stream;
}

Stream Codec::decode_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                          Reception& reception) const
{
    const Part part = only_part(flow);
    std::vector<Stream> word{ source_stream(flow, part, round, d_plan.word(flow, part).field) };
    decode_streams(demapper, reception, word, Bytes(d_plan.labels(flow)));
    return std::move(word[0]);
}

Delivery Codec::deliver_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                             Reception& from_relay) const
{
    const Stream word = decode_word(flow, round, demapper, from_relay);
    if (!word.passed)
        return { Fate::lost_on_broadcast,
                 word.word.empty() ? Bytes() : peek(flow, only_part(flow), round, word.word) };
    return { Fate::delivered,
             seal(flow, only_part(flow), round).open(word.word).value_or(Bytes()) };
}

Delivery Codec::deliver_sum(Role flow, uint16_t round, const Bytes& known,
                            const SymbolDemapper& demapper, Reception& from_relay) const
{
    const Part part = only_part(flow);
    const Seal own = seal(flow, part, round);
    const auto less_known = [&](Bytes word) {
        add_word(word, known);
        return word;
    };
    std::optional<Bytes> frame;
    std::vector<Stream> heard{ { d_plan.word(flow, part).field, &code(flow, part),
                                 [&](const Bytes& sum) {
                                     frame = own.open(less_known(sum));
                                     return frame.has_value();
                                 } } };
    heard[0].disguise = [&](size_t bytes) { return less_known(own.scrambler(bytes)); };
    decode_streams(demapper, from_relay, heard, Bytes(d_plan.labels(flow)));
    if (frame)
        return { Fate::delivered, *frame };
    return { Fate::lost_on_broadcast,
             heard[0].word.empty() ? Bytes() : peek(flow, part, round, less_known(heard[0].word)) };
}

Bytes Codec::labels_of(Role flow, const Bytes& word) const
{
    const Part part = only_part(flow);
    Bytes labels(d_plan.labels(flow));
    code(flow, part).spread(word, d_plan.word(flow, part).field, labels);
    return labels;
}

} // namespace gr::wnc::core
