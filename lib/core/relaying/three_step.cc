// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>

#include "core/relaying/butterfly.h"
#include "core/relaying/schemes.h"
#include "core/relaying/turns.h"

namespace gr::wnc::core {
namespace {

/// Half the time, so twice the power.
Samples loud_qam(unsigned bits)
{
    Samples points = qam_alphabet(static_cast<int>(bits));
    for (Complex& point : points)
        point *= std::sqrt(2.0F);
    return points;
}

class ThreeStep final : public Butterfly
{
public:
    explicit ThreeStep(const Format& format)
        : Butterfly(format),
          d_width(format.mode.source_bits()),
          d_alphabet(loud_qam(2 * d_width)),
          d_both(d_width, { { Role::a, d_alphabet }, { Role::b, d_alphabet } }),
          d_overheard{ TurnDemapper(d_width, { { Role::a, d_alphabet } }),
                       TurnDemapper(d_width, { { Role::b, d_alphabet } }) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        take_turn(role, d_alphabet, d_width, labels, symbols);
        return symbols;
    }

private:
    RelayWord decode_collision(uint16_t round, Reception& collision) override
    {
        if (format().scheme == Scheme::three_step_routing)
            return decode_relay_labels(format().mode, keying(round), d_both, collision,
                                       code(Part::basic), code(Part::superposed), streams::all);
        std::vector<Stream> words{ source_stream(Role::a, Part::basic, round, d_both.field(0)),
                                   source_stream(Role::b, Part::basic, round, d_both.field(1)) };
        decode_streams(d_both, collision, words, Bytes(format().labels()));
        RelayWord result;
        result.passed = streams::all & ~streams::bit(streams::xor_word);
        Bytes& sum = result.words[streams::xor_word];
        sum.resize(format().word_bytes(Part::basic));
        if (words[0].passed && words[1].passed) {
            sum = words[0].word;
            add_word(sum, words[1].word);
            result.passed = streams::all;
        }
        return result;
    }

    void decode_side(Role overheard, const RelayWord& /*relayed*/, Reception& side,
                     std::vector<Stream>& basic) override
    {
        decode_streams(d_overheard[index(overheard)], side, basic, Bytes(format().labels()));
    }

    unsigned d_width;
    Samples d_alphabet;
    TurnDemapper d_both;
    std::array<TurnDemapper, 2> d_overheard;
};

} // namespace

std::unique_ptr<Codec> make_three_step(const Format& format)
{
    return std::make_unique<ThreeStep>(format);
}

} // namespace gr::wnc::core
