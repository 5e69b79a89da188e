// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/ofdm/layout.h>
#include <gnuradio/wnc/core/relaying/butterfly.h>

namespace gr::wnc::core {
namespace {

/// A second refinement still wins frames near the threshold; a third does not.
constexpr int refinements = 2;

uint64_t scrambler_key(Role role, bool basic, uint16_t round)
{
    return 4U * round + 2U * index(role) + (basic ? 1 : 0);
}

} // namespace

int Butterfly::capacity(Mode mode, int symbols)
{
    const int words = (mode.nb() > 0 ? 1 : 0) + (mode.ns() > 0 ? 1 : 0);
    return symbols * data_carriers * mode.source_bits() / 8 - words * static_cast<int>(check_bytes);
}

Butterfly::Butterfly(Mode mode, int symbols)
    : d_mode(mode),
      d_symbols(checked_symbols(symbols)),
      d_count(static_cast<size_t>(symbols) * data_carriers),
      d_alphabets{ source_alphabet(mode, Role::a), source_alphabet(mode, Role::b) },
      d_qam(qam_alphabet(mode.relay_bits())),
      d_collision(mode),
      d_broadcast(d_qam),
      d_overheard{ Demapper(d_alphabets[0]), Demapper(d_alphabets[1]) }
{
}

Butterfly::Stream Butterfly::basic_stream(Role role, uint16_t round) const
{
    return { streams::xor_word, d_mode.basic(), { scrambler_key(role, true, round) } };
}

Butterfly::Stream Butterfly::superposed_stream(Role role, uint16_t round) const
{
    return { streams::superposed(role),
             d_mode.superposed(),
             { scrambler_key(role, false, round) } };
}

std::vector<Butterfly::Stream> Butterfly::relay_streams(uint16_t round) const
{
    std::vector<Stream> found{ { streams::xor_word,
                                 d_mode.relayed_xor(),
                                 { scrambler_key(Role::a, true, round),
                                   scrambler_key(Role::b, true, round) } } };
    for (const Role role : { Role::a, Role::b }) {
        found.push_back(superposed_stream(role, round));
        found.back().field = d_mode.relayed_superposed(role);
    }
    return found;
}

Bytes Butterfly::Stream::word(const Bytes& labels) const
{
    Bytes bytes = gather_word(labels, field);
    for (const auto& key : scramblers) {
        if (key)
            scramble(bytes, *key);
    }
    return bytes;
}

Bytes Butterfly::encode(Role role, uint16_t round, const uint8_t* frame) const
{
    Bytes labels(d_count);
    for (const bool basic : { true, false }) {
        const BitField field = basic ? d_mode.basic() : d_mode.superposed();
        if (field.width == 0)
            continue;
        Bytes word(d_count * field.width / 8);
        std::copy_n(frame, word.size() - check_bytes, word.begin());
        frame += word.size() - check_bytes;
        append_check(word);
        scramble(word, scrambler_key(role, basic, round));
        spread_word(word, field, labels);
    }
    return labels;
}

Samples Butterfly::source_symbols(Role role, const Bytes& labels) const
{
    Samples symbols(labels.size());
    map_labels(d_alphabets[index(role)], labels.data(), symbols.data(), symbols.size());
    return symbols;
}

Samples Butterfly::broadcast_symbols(const RelayWord& word) const
{
    Samples symbols(word.labels.size());
    map_labels(d_qam, word.labels.data(), symbols.data(), symbols.size());
    return symbols;
}

/// Decides, checks, and while a wanted stream fails, decides again with better channels and with
/// the streams that passed held fixed. `known` masks the bits of `labels` that are fixed already.
uint8_t Butterfly::decode(const Demapper& demapper, Reception& reception,
                          const std::vector<Stream>& streams, uint8_t wanted, uint8_t known,
                          Bytes& labels)
{
    uint8_t passed = 0;
    for (int attempt = 0;; ++attempt) {
        const uint8_t known_before = known;
        demapper.decide(reception.observation(), labels.data(), { labels.data(), known });
        for (const Stream& stream : streams) {
            if ((passed & stream.flag) == 0 &&
                (stream.field.width == 0 || passes_check(stream.word(labels)))) {
                passed |= stream.flag;
                known |= stream.field.mask();
            }
        }
        if ((passed & wanted) == wanted || attempt == refinements)
            return passed;
        if (!reception.refine(demapper, { labels.data(), known }) && known == known_before)
            return passed;
    }
}

RelayWord Butterfly::decode_collision(uint16_t round, Reception& collision) const
{
    RelayWord word{ Bytes(d_count) };
    word.passed =
        decode(d_collision, collision, relay_streams(round), streams::all, 0, word.labels);
    return word;
}

Delivery Butterfly::deliver(Role flow, uint16_t round, uint8_t passed, Reception& broadcast,
                            Reception* side) const
{
    const uint8_t needed = streams::of_flow(flow);
    if ((passed & needed) != needed)
        return { Fate::lost_at_relay, {} };
    const bool needs_side = d_mode.nb() > 0;
    RelayWord relayed{ Bytes(d_count) };
    relayed.passed = decode(d_broadcast, broadcast, relay_streams(round),
                            needs_side ? passed : needed, 0, relayed.labels);
    if (!relayed.has(needed))
        return { Fate::lost_on_broadcast, {} };

    Bytes labels(d_count);
    if (needs_side) {
        // Fixing the superposed bits cancels them. If they failed, the demapper weighs them all.
        const Role overheard = other(flow);
        d_mode.relayed_superposed(overheard).get(relayed.labels.data(), labels.data(), d_count);
        const uint8_t known =
            relayed.has(streams::superposed(overheard)) ? d_mode.superposed().mask() : 0;
        if (side == nullptr ||
            decode(d_overheard[index(overheard)], *side, { basic_stream(overheard, round) },
                   streams::xor_word, known, labels) == 0)
            return { Fate::lost_on_side_link, {} };
        d_mode.basic().get(labels.data(), labels.data(), d_count);
    }
    d_mode.combine(flow, relayed.labels.data(), labels.data(), labels.data(), d_count);

    Bytes frame;
    for (const Stream& stream : { basic_stream(flow, round), superposed_stream(flow, round) }) {
        const Bytes word = stream.word(labels);
        if (!word.empty())
            frame.insert(frame.end(), word.begin(), word.end() - check_bytes);
    }
    return { Fate::delivered, frame };
}

const Butterfly& ButterflyCache::get(Mode mode, int symbols)
{
    if (!d_latest || d_latest->mode() != mode || d_latest->symbols() != symbols)
        return d_latest.emplace(mode, symbols);
    return *d_latest;
}

} // namespace gr::wnc::core
