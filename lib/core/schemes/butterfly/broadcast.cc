// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/stream_decoder.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/schemes/butterfly/broadcast.h>

namespace gr::wnc::core {

RelayWord decode_relay_labels(Superposition mode, Keying key, const SymbolDemapper& demapper,
                              Reception& reception, const WordCode& basic,
                              const WordCode& superposed, uint8_t wanted)
{
    std::vector<Stream> parts;
    parts.reserve(streams::count);
    for (int n = 0; n < streams::count; ++n) {
        parts.push_back({ field_of(mode, n), n == streams::sum ? &basic : &superposed,
                          [n, key](const Bytes& word) { return stream_passes(n, key, word); },
                          (wanted & streams::bit(n)) != 0 });
        if (reception.memory != nullptr)
            parts.back().disguise = [n, key](size_t bytes) {
                return stream_disguise(n, key, bytes);
            };
    }
    decode_streams(demapper, reception, parts, Bytes(reception.observation().count));
    RelayWord result;
    result.map = key.map;
    for (int n = 0; n < streams::count; ++n) {
        result.words[n] = std::move(parts[n].word);
        result.passed |= parts[n].passed ? streams::bit(n) : 0;
    }
    return result;
}

Broadcast::Broadcast(const Plan& plan, Superposition mode, uint8_t passed)
    : d_plan(plan),
      d_mode(mode),
      d_passed(passed),
      d_alphabet(qam_alphabet(static_cast<int>(qam_bits()))),
      d_demapper(d_alphabet)
{
    if (plan.coded() && joint_bytes() > 0)
        d_code = WordCode(standard_code(), joint_bytes(), plan.cells() * qam_bits());
}

size_t Broadcast::joined_bytes(int stream) const
{
    return (d_passed & streams::bit(stream)) != 0 ? d_plan.word(Role::a, part_of(stream)).bytes()
                                                  : 0;
}

size_t Broadcast::joint_bytes() const
{
    return joined_bytes(0) + joined_bytes(1) + joined_bytes(2);
}

unsigned Broadcast::qam_bits() const
{
    if (!d_plan.coded())
        return d_mode.relay_bits();
    const size_t bits = 8 * joint_bytes();
    unsigned order = 2;
    for (const double limit : best_up_to) {
        const auto symbols = static_cast<double>(d_plan.cells());
        if (static_cast<double>(bits) > limit * symbols ||
            !standard_code().fits(bits, order * d_plan.cells()))
            order += 2;
    }
    return order;
}

Samples Broadcast::encode(const RelayWord& word) const
{
    Samples symbols(d_plan.cells());
    Bytes labels(symbols.size());
    if (d_plan.coded()) {
        Bytes joint;
        for (int n = 0; n < streams::count; ++n)
            joint.insert(joint.end(), word.words[n].data(), word.words[n].data() + joined_bytes(n));
        if (joint.empty())
            return symbols;
        d_code.spread(joint, { 0, qam_bits() }, labels);
    } else {
        for (int n = 0; n < streams::count; ++n)
            d_code.spread(word.words[n], field_of(d_mode, n), labels);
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
        if (field_of(d_mode, n).width == 0 || stream_passes(n, key, result.words[n]))
            result.passed |= streams::bit(n);
    }
    return result;
}

RelayWord Broadcast::decode(Keying key, Reception& reception, uint8_t wanted,
                            const OwnWords* own) const
{
    if (!d_plan.coded())
        return decode_relay_labels(d_mode, key, d_demapper, reception, d_code, d_code, wanted);
    RelayWord result;
    std::vector<Stream> joint{ { { 0, qam_bits() }, &d_code, [&](const Bytes& word) {
                                    result = split(key, word);
                                    return (result.passed & wanted) == wanted;
                                } } };
    joint[0].disguise = [&](size_t /*bytes*/) {
        Bytes all;
        for (int n = 0; n < streams::count; ++n) {
            const Bytes part =
                joined_bytes(n) > 0 ? stream_disguise(n, key, joined_bytes(n), own) : Bytes();
            all.insert(all.end(), part.begin(), part.end());
        }
        return all;
    };
    decode_streams(d_demapper, reception, joint, Bytes(d_plan.cells()));
    return result;
}

} // namespace gr::wnc::core
