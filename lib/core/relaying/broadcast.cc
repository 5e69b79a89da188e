// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/relaying/broadcast.h>
#include <gnuradio/wnc/core/relaying/stream_decoder.h>

namespace gr::wnc::core {

RelayWord decode_relay_labels(Mode mode, Keying key, const SymbolDemapper& demapper,
                              Reception& reception, const WordCode& basic,
                              const WordCode& superposed, uint8_t wanted)
{
    std::vector<Stream> parts;
    parts.reserve(streams::count);
    for (int n = 0; n < streams::count; ++n)
        parts.push_back({ streams::field(mode, n), n == streams::xor_word ? &basic : &superposed,
                          [n, key](const Bytes& word) { return stream_passes(n, key, word); },
                          (wanted & streams::bit(n)) != 0 });
    decode_streams(demapper, reception, parts, Bytes(reception.observation().count));
    RelayWord result;
    result.map = key.map;
    for (int n = 0; n < streams::count; ++n) {
        result.words[n] = std::move(parts[n].word);
        result.passed |= parts[n].passed ? streams::bit(n) : 0;
    }
    return result;
}

Broadcast::Broadcast(const Format& format, uint8_t passed)
    : d_format(format),
      d_passed(passed),
      d_alphabet(qam_alphabet(static_cast<int>(qam_bits()))),
      d_demapper(d_alphabet)
{
    if (format.coded() && joint_bytes() > 0)
        d_code = WordCode(joint_bytes(), format.labels() * qam_bits());
}

size_t Broadcast::joined_bytes(int stream) const
{
    return (d_passed & streams::bit(stream)) != 0 ? d_format.word_bytes(streams::part(stream)) : 0;
}

size_t Broadcast::joint_bytes() const
{
    return joined_bytes(0) + joined_bytes(1) + joined_bytes(2);
}

unsigned Broadcast::qam_bits() const
{
    if (!d_format.coded())
        return d_format.mode.relay_bits();
    const size_t bits = 8 * joint_bytes();
    unsigned order = 2;
    for (const double limit : best_up_to) {
        const auto symbols = static_cast<double>(d_format.labels());
        if (static_cast<double>(bits) > limit * symbols ||
            TurboCode::fewest_coded_bits(bits) > order * d_format.labels())
            order += 2;
    }
    return order;
}

Samples Broadcast::encode(const RelayWord& word) const
{
    Samples symbols(d_format.labels());
    Bytes labels(symbols.size());
    if (d_format.coded()) {
        Bytes joint;
        for (int n = 0; n < streams::count; ++n)
            joint.insert(joint.end(), word.words[n].data(), word.words[n].data() + joined_bytes(n));
        if (joint.empty())
            return symbols;
        d_code.spread(joint, { 0, qam_bits() }, labels);
    } else {
        for (int n = 0; n < streams::count; ++n)
            d_code.spread(word.words[n], streams::field(d_format.mode, n), labels);
    }
    map_labels(d_alphabet, labels.data(), symbols.data(), symbols.size());
    return symbols;
}

RelayWord Broadcast::split(Keying key, const Bytes& joint) const
{
    RelayWord result;
    result.map = key.map;
    const uint8_t* next = joint.data();
    for (int n = 0; n < streams::count && !joint.empty(); ++n) {
        result.words[n].assign(next, next + joined_bytes(n));
        next += joined_bytes(n);
        if (streams::field(d_format.mode, n).width == 0 || stream_passes(n, key, result.words[n]))
            result.passed |= streams::bit(n);
    }
    return result;
}

RelayWord Broadcast::decode(Keying key, Reception& reception, uint8_t wanted) const
{
    if (!d_format.coded())
        return decode_relay_labels(d_format.mode, key, d_demapper, reception, d_code, d_code,
                                   wanted);
    RelayWord result;
    std::vector<Stream> joint{ { { 0, qam_bits() }, &d_code, [&](const Bytes& word) {
                                    result = split(key, word);
                                    return (result.passed & wanted) == wanted;
                                } } };
    decode_streams(d_demapper, reception, joint, Bytes(d_format.labels()));
    return result;
}

} // namespace gr::wnc::core
