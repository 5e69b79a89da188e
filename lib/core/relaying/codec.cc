// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/relaying/schemes.h"

namespace gr::wnc::core {
namespace {

WordCode code_for(const Format& format, Part part)
{
    return { format.word_bytes(part), format.coded_bits(part), format.rails(part) };
}

} // namespace

std::unique_ptr<Codec> Codec::make(const Format& format, const SharedBook& book)
{
    if (format.nested())
        return make_nested(format);
    if (amplifies(format.scheme))
        return make_analog(format);
    if (!format.two_way())
        return format.takes_turns() ? make_three_step(format) : make_superposed(format);
    if (book == nullptr || !book->suits(format))
        return nullptr;
    return format.takes_turns() ? make_slotted(format, book) : make_denoising(format, book);
}

Codec::Codec(const Format& format)
    : d_format(format), d_codes{ code_for(format, Part::basic), code_for(format, Part::superposed) }
{
}

Bytes Codec::encode(Role role, uint16_t round, const uint8_t* frame) const
{
    Bytes labels(d_format.labels());
    for (const Part part : { Part::basic, Part::superposed }) {
        const size_t size = d_format.word_bytes(part);
        if (size == 0 || !d_format.has(role, part))
            continue;
        code(part).spread(seal_word(role, part, keying(round), frame, size), d_format.field(part),
                          labels);
        frame += d_format.data_bytes(part);
    }
    return labels;
}

Stream Codec::source_stream(Role role, Part part, uint16_t round, BitField field) const
{
    return { field, &code(part), [role, part, key = keying(round)](const Bytes& word) {
                return open_word(role, part, key, word).has_value();
            } };
}

Stream Codec::decode_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                          Reception& reception) const
{
    const Part part = only_part(flow);
    std::vector<Stream> word{ source_stream(flow, part, round, d_format.field(part)) };
    decode_streams(demapper, reception, word, Bytes(d_format.labels()));
    return std::move(word[0]);
}

Delivery Codec::deliver_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                             Reception& from_relay) const
{
    const Stream word = decode_word(flow, round, demapper, from_relay);
    if (!word.passed)
        return { Fate::lost_on_broadcast, {} };
    return { Fate::delivered,
             open_word(flow, only_part(flow), keying(round), word.word).value_or(Bytes()) };
}

Codec* CodecCache::get(const Format& format)
{
    if (!d_latest || d_latest->format() != format)
        d_latest = Codec::make(format, d_book);
    return d_latest.get();
}

} // namespace gr::wnc::core
