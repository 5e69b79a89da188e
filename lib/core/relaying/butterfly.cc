// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/relaying/butterfly.h"

namespace gr::wnc::core {

const Broadcast& Butterfly::broadcast(uint8_t passed)
{
    return d_broadcasts.try_emplace(passed, format(), passed).first->second;
}

Forward Butterfly::forward(uint16_t round, Reception& collision)
{
    const RelayWord word = decode_collision(round, collision);
    return { broadcast(word.passed).encode(word), word.passed, word.map };
}

Delivery Butterfly::deliver(Role flow, const Header& header, Reception& from_relay,
                            SideInformation side)
{
    const uint8_t needed = streams::of_flow(flow);
    if ((header.passed & needed) != needed ||
        header.correction >= (format().railed() ? LinearMap::count : 1))
        return { Fate::lost_at_relay, {} };
    const Keying key = keying(header.round, header.correction);
    const bool needs_side = format().mode.nb() > 0;
    RelayWord relayed =
        broadcast(header.passed).decode(key, from_relay, needs_side ? header.passed : needed);
    if ((relayed.passed & needed) != needed)
        return { Fate::lost_on_broadcast, {} };

    Bytes& basic = relayed.words[streams::xor_word];
    if (needs_side) {
        std::vector<Stream> overheard{ source_stream(other(flow), Part::basic, header.round,
                                                     format().mode.basic()) };
        if (side.overheard != nullptr)
            decode_side(other(flow), relayed, *side.overheard, overheard);
        if (!overheard[0].passed)
            return { Fate::lost_on_side_link, {} };
        const LinearMap map(key.map);
        const Bytes& known = overheard[0].word;
        add_word(basic, flow == Role::a ? map.apply(known) : known);
        if (flow == Role::b)
            basic = map.inverse().apply(basic);
    }
    Bytes frame = open_word(flow, Part::basic, key, std::move(basic)).value_or(Bytes());
    const Bytes rest =
        open_word(flow, Part::superposed, key, std::move(relayed.words[streams::superposed(flow)]))
            .value_or(Bytes());
    frame.insert(frame.end(), rest.begin(), rest.end());
    return { Fate::delivered, frame };
}

} // namespace gr::wnc::core
