// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/relaying/butterfly.h>
#include <gnuradio/wnc/core/relaying/stream_decoder.h>

namespace gr::wnc::core {
namespace {

constexpr std::array<Part, 2> parts{ Part::basic, Part::superposed };

WordCode code_for(const Format& format, Part part)
{
    return { format.word_bytes(part), format.coded_bits(part) };
}

} // namespace

Butterfly::Butterfly(const Format& format)
    : d_format(format),
      d_codes{ code_for(format, Part::basic), code_for(format, Part::superposed) },
      d_alphabets{ source_alphabet(format.mode, Role::a), source_alphabet(format.mode, Role::b) },
      d_collision(format.mode),
      d_overheard{ Demapper(d_alphabets[0]), Demapper(d_alphabets[1]) }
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

Samples Butterfly::source_symbols(Role role, const Bytes& labels) const
{
    Samples symbols(labels.size());
    map_labels(d_alphabets[index(role)], labels.data(), symbols.data(), symbols.size());
    return symbols;
}

RelayWord Butterfly::decode_collision(uint16_t round, Reception& collision) const
{
    return decode_relay_labels(d_format.mode, round, d_collision, collision, code(Part::basic),
                               code(Part::superposed),
                               streams::of_flow(Role::a) | streams::of_flow(Role::b));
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
        const auto overheard =
            side != nullptr ? decode_side(other(flow), round, relayed, *side) : std::nullopt;
        if (!overheard)
            return { Fate::lost_on_side_link, {} };
        std::transform(basic.begin(), basic.end(), overheard->begin(), basic.begin(),
                       std::bit_xor<>());
    }
    Bytes frame = open_word(flow, Part::basic, round, std::move(basic)).value_or(Bytes());
    const Bytes rest = open_word(flow, Part::superposed, round,
                                 std::move(relayed.words[streams::superposed(flow)]))
                           .value_or(Bytes());
    frame.insert(frame.end(), rest.begin(), rest.end());
    return { Fate::delivered, frame };
}

/// The overheard source's basic word.
std::optional<Bytes> Butterfly::decode_side(Role overheard, uint16_t round,
                                            const RelayWord& relayed, Reception& side)
{
    std::vector<Stream> basic{ { d_format.mode.basic(), &code(Part::basic), [=](const Bytes& word) {
                                    return open_word(overheard, Part::basic, round, word)
                                        .has_value();
                                } } };
    Bytes labels(d_format.labels());
    if (side.observation().h_b != nullptr) {
        decode_streams(direct_link(overheard, relayed), side, basic, std::move(labels));
    } else {
        // Fixing the superposed bits cancels them. If they failed, the demapper weighs them all.
        const int stream = streams::superposed(overheard);
        const BitField field = relayed.has(stream) ? d_format.mode.superposed() : BitField{ 0, 0 };
        if (field.width > 0)
            code(Part::superposed).spread(relayed.words[stream], field, labels);
        decode_streams(d_overheard[index(overheard)], side, basic, std::move(labels), field.mask());
    }
    return basic[0].passed ? std::optional(std::move(basic[0].word)) : std::nullopt;
}

const SymbolDemapper& Butterfly::direct_link(Role overheard, const RelayWord& relayed)
{
    Bytes labels(d_format.labels());
    uint8_t trusted = 0;
    for (int n = 0; n < streams::count; ++n) {
        const BitField field = streams::field(d_format.mode, n);
        if (relayed.has(n) && field.width > 0) {
            code(streams::part(n)).spread(relayed.words[n], field, labels);
            trusted |= field.mask();
        }
    }
    DirectLinkDemapper& demapper =
        d_direct_links.try_emplace({ overheard, trusted }, d_format.mode, overheard, trusted)
            .first->second;
    demapper.set_relay_labels(labels);
    return demapper;
}

Butterfly& ButterflyCache::get(const Format& format)
{
    return d_latest && d_latest->format() == format ? *d_latest : d_latest.emplace(format);
}

} // namespace gr::wnc::core
