// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/direct_link.h>

#include "core/relaying/schemes.h"

namespace gr::wnc::core {
namespace {

Samples alphabet_of(const Format& format, Role role)
{
    return format.scheme == Scheme::multi_user ? qam_alphabet(format.mode.ns())
                                               : source_alphabet(format.mode, role);
}

class Superposed final : public Butterfly
{
public:
    explicit Superposed(const Format& format)
        : Butterfly(format),
          d_alphabets{ alphabet_of(format, Role::a), alphabet_of(format, Role::b) },
          d_collision(d_alphabets[0], d_alphabets[1], format.mode),
          d_overheard{ Demapper(d_alphabets[0]), Demapper(d_alphabets[1]) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        map_labels(d_alphabets[index(role)], labels.data(), symbols.data(), symbols.size());
        return symbols;
    }

    RelayWord decode_collision(uint16_t round, Reception& collision) const override
    {
        return decode_relay_labels(format().mode, round, d_collision, collision, code(Part::basic),
                                   code(Part::superposed), streams::all);
    }

private:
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
            if (relayed.has(n) && field.width > 0) {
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
    Demapper d_collision;
    std::array<Demapper, 2> d_overheard;
    std::map<std::pair<Role, uint8_t>, DirectLinkDemapper> d_direct_links; ///< Built when needed.
};

} // namespace

std::unique_ptr<Butterfly> make_superposed(const Format& format)
{
    return std::make_unique<Superposed>(format);
}

} // namespace gr::wnc::core
