// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/direct_link.h>

#include "core/relaying/butterfly.h"
#include "core/relaying/schemes.h"

namespace gr::wnc::core {
namespace {

Samples alphabet_of(const Format& format, Role role)
{
    return format.scheme == Scheme::multi_user ? qam_alphabet(format.mode.ns())
                                               : source_alphabet(format.mode, role);
}

/// The alphabet under whose labels the XOR is the map.
Samples relabelled(const Samples& alphabet, Mode mode, LinearMap map)
{
    Samples points(alphabet.size());
    for (unsigned label = 0; label < points.size(); ++label)
        points[mode.basic().put(map.apply(mode.basic().get(label))) |
               mode.superposed().get(label)] = alphabet[label];
    return points;
}

class Superposed final : public Butterfly
{
public:
    explicit Superposed(const Format& format)
        : Butterfly(format),
          d_alphabets{ alphabet_of(format, Role::a), alphabet_of(format, Role::b) },
          d_overheard{ Demapper(d_alphabets[0]), Demapper(d_alphabets[1]) }
    {
        // With more than one bit on an axis, only the quarter turn's map ever gains.
        const int maps = !format.railed() ? 1 : format.mode.nb() == 2 ? LinearMap::count : 2;
        for (int map = 0; map < maps; ++map)
            d_collisions.emplace_back(d_alphabets[0],
                                      relabelled(d_alphabets[1], format.mode, LinearMap(map)),
                                      format.mode);
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        map_labels(d_alphabets[index(role)], labels.data(), symbols.data(), symbols.size());
        return symbols;
    }

private:
    RelayWord decode_collision(uint16_t round, Reception& collision) override
    {
        const auto decode = [&](uint8_t map) {
            return decode_relay_labels(format().mode, keying(round, map), d_collisions[map],
                                       collision, code(Part::basic), code(Part::superposed),
                                       streams::all);
        };
        if (d_collisions.size() == 1)
            return decode(0);
        std::vector<std::pair<float, uint8_t>> ranking;
        ranking.reserve(d_collisions.size());
        for (size_t map = 0; map < d_collisions.size(); ++map)
            ranking.emplace_back(-sample_information(d_collisions[map], collision.observation(),
                                                     format().mode.relayed_xor()),
                                 map);
        std::sort(ranking.begin(), ranking.end());
        RelayWord word = decode(ranking[0].second);
        constexpr float as_good = 0.05F;
        if (!word.has(streams::xor_word) && ranking[1].first < ranking[0].first + as_good)
            word = decode(ranking[1].second);
        return word;
    }

    void decode_side(Role overheard, const RelayWord& relayed, Reception& side,
                     std::vector<Stream>& basic) override
    {
        Bytes labels(format().labels());
        if (side.observation().h_b != nullptr) {
            decode_streams(direct_link(overheard, relayed), side, basic, std::move(labels));
            return;
        }
        // Fixing the superposed bits cancels them. If they failed, the demapper weighs them all.
        const int stream = streams::superposed(overheard);
        const BitField field = relayed.has(stream) ? format().mode.superposed() : BitField{ 0, 0 };
        if (field.width > 0)
            code(Part::superposed).spread(relayed.words[stream], field, labels);
        decode_streams(d_overheard[index(overheard)], side, basic, std::move(labels), field.mask());
    }

    const SymbolDemapper& direct_link(Role overheard, const RelayWord& relayed)
    {
        Bytes labels(format().labels());
        uint8_t trusted = 0;
        for (int n = 0; n < streams::count; ++n) {
            const BitField field = streams::field(format().mode, n);
            const bool is_xor = n != streams::xor_word || relayed.map == 0;
            if (relayed.has(n) && field.width > 0 && is_xor) {
                code(streams::part(n)).spread(relayed.words[n], field, labels);
                trusted |= field.mask();
            }
        }
        DirectLinkDemapper& demapper =
            d_direct_links.try_emplace({ overheard, trusted }, format().mode, overheard, trusted)
                .first->second;
        demapper.set_relay_labels(labels);
        return demapper;
    }

    std::array<Samples, 2> d_alphabets;
    std::vector<Demapper> d_collisions; ///< By LinearMap.
    std::array<Demapper, 2> d_overheard;
    std::map<std::pair<Role, uint8_t>, DirectLinkDemapper> d_direct_links; ///< Built when needed.
};

} // namespace

std::unique_ptr<Codec> make_superposed(const Format& format)
{
    return std::make_unique<Superposed>(format);
}

} // namespace gr::wnc::core
