// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>

#include "core/relaying/schemes.h"

namespace gr::wnc::core {
namespace {

constexpr std::array<Part, 2> parts{ Part::basic, Part::superposed };

WordCode code_for(const Format& format, Part part)
{
    return { format.word_bytes(part), format.coded_bits(part) };
}

} // namespace

std::unique_ptr<Butterfly> Butterfly::make(const Format& format)
{
    return format.takes_turns() ? make_three_step(format) : make_superposed(format);
}

Butterfly::Butterfly(const Format& format)
    : d_format(format), d_codes{ code_for(format, Part::basic), code_for(format, Part::superposed) }
{
}

Bytes Butterfly::encode(Role role, uint16_t round, const uint8_t* frame) const
{
    Bytes labels(d_format.labels());
    for (const Part part : parts) {
        const size_t size = d_format.word_bytes(part);
        if (size == 0)
            continue;
        code(part).spread(seal_word(role, part, round, frame, size), d_format.field(part), labels);
        frame += size - check_bytes;
    }
    return labels;
}

Stream Butterfly::source_stream(Role role, Part part, uint16_t round, BitField field) const
{
    return { field, &code(part),
             [=](const Bytes& word) { return open_word(role, part, round, word).has_value(); } };
}

const Broadcast& Butterfly::broadcast(uint8_t passed)
{
    return d_broadcasts.try_emplace(passed, d_format, passed).first->second;
}

Delivery Butterfly::deliver(Role flow, uint16_t round, uint8_t passed, Reception& from_relay,
                            Reception* side)
{
    const uint8_t needed = streams::of_flow(flow);
    if ((passed & needed) != needed)
        return { Fate::lost_at_relay, {} };
    const bool needs_side = d_format.mode.nb() > 0;
    RelayWord relayed = broadcast(passed).decode(round, from_relay, needs_side ? passed : needed);
    if ((relayed.passed & needed) != needed)
        return { Fate::lost_on_broadcast, {} };

    Bytes& basic = relayed.words[streams::xor_word];
    if (needs_side) {
        std::vector<Stream> overheard{ source_stream(other(flow), Part::basic, round,
                                                     d_format.mode.basic()) };
        if (side != nullptr)
            decode_side(other(flow), relayed, *side, overheard);
        if (!overheard[0].passed)
            return { Fate::lost_on_side_link, {} };
        std::transform(basic.begin(), basic.end(), overheard[0].word.begin(), basic.begin(),
                       std::bit_xor<>());
    }
    Bytes frame = open_word(flow, Part::basic, round, std::move(basic)).value_or(Bytes());
    const Bytes rest = open_word(flow, Part::superposed, round,
                                 std::move(relayed.words[streams::superposed(flow)]))
                           .value_or(Bytes());
    frame.insert(frame.end(), rest.begin(), rest.end());
    return { Fate::delivered, frame };
}

Butterfly& ButterflyCache::get(const Format& format)
{
    if (!d_latest || d_latest->format() != format)
        d_latest = Butterfly::make(format);
    return *d_latest;
}

} // namespace gr::wnc::core
