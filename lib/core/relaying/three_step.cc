// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>

#include "core/relaying/schemes.h"

/*
 * A sends in the first half of the payload and B in the second, at twice the power. Two labels
 * make one QAM symbol, one for each axis, so a frame has as many labels as in any other scheme.
 */
namespace gr::wnc::core {
namespace {

Samples loud_qam(unsigned bits)
{
    Samples points = qam_alphabet(static_cast<int>(bits));
    for (Complex& point : points)
        point *= std::sqrt(2.0F);
    return points;
}

/// Gives the labels of the sources named, side by side. The first is on h_a, any second on h_b.
class TurnDemapper final : public SymbolDemapper
{
public:
    TurnDemapper(unsigned width, std::vector<Role> sources)
        : d_width(width), d_sources(std::move(sources)), d_qam(loud_qam(2 * width))
    {
    }

    int bits() const override { return static_cast<int>(d_width * d_sources.size()); }

    BitField field(size_t slot) const
    {
        return { static_cast<unsigned>(d_sources.size() - 1 - slot) * d_width, d_width };
    }

    void decide(const Observation& seen, uint8_t* labels, KnownBits /*known*/) const override
    {
        Bytes pairs(seen.count / 2);
        std::fill_n(labels, seen.count, 0);
        for (size_t slot = 0; slot < d_sources.size(); ++slot) {
            d_qam.decide(turn(seen, slot), pairs.data(), {});
            for (size_t n = 0; n < seen.count; ++n)
                labels[n] |= field(slot).put(pairs[n / 2] >> (n % 2 == 0 ? d_width : 0));
        }
    }

    void llrs(const Observation& seen, LlrMethod method, float* out,
              KnownBits /*known*/) const override
    {
        std::vector<float> own(seen.count * d_width);
        for (size_t slot = 0; slot < d_sources.size(); ++slot) {
            d_qam.llrs(turn(seen, slot), method, own.data(), {});
            for (size_t n = 0; n < seen.count; ++n)
                std::copy_n(&own[n * d_width], d_width, out + n * bits() + slot * d_width);
        }
    }

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits /*known*/) const override
    {
        Samples unused(seen.count / 2);
        std::fill_n(error_a, seen.count, Complex());
        std::fill_n(error_b, seen.count, Complex());
        for (size_t slot = 0; slot < d_sources.size(); ++slot) {
            Complex* errors = (slot == 0 ? error_a : error_b) + start(seen, slot);
            d_qam.channel_errors(turn(seen, slot), errors, unused.data(), {});
        }
    }

private:
    size_t start(const Observation& seen, size_t slot) const
    {
        return index(d_sources[slot]) * seen.count / 2;
    }

    Observation turn(const Observation& seen, size_t slot) const
    {
        const size_t first = start(seen, slot);
        const Complex* channel = slot == 0 ? seen.h_a : seen.h_b;
        return { seen.y + first, channel + first, nullptr, seen.count / 2, seen.noise };
    }

    unsigned d_width;
    std::vector<Role> d_sources;
    Demapper d_qam;
};

class ThreeStep final : public Butterfly
{
public:
    explicit ThreeStep(const Format& format)
        : Butterfly(format),
          d_width(format.mode.source_bits()),
          d_alphabet(loud_qam(2 * d_width)),
          d_both(d_width, { Role::a, Role::b }),
          d_overheard{ TurnDemapper(d_width, { Role::a }), TurnDemapper(d_width, { Role::b }) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        Complex* turn = &symbols[index(role) * labels.size() / 2];
        for (size_t n = 0; n < labels.size(); n += 2)
            turn[n / 2] = d_alphabet[labels[n] << d_width | labels[n + 1]];
        return symbols;
    }

    RelayWord decode_collision(uint16_t round, Reception& collision) const override
    {
        if (format().scheme == Scheme::three_step_routing)
            return decode_relay_labels(format().mode, round, d_both, collision, code(Part::basic),
                                       code(Part::superposed), streams::all);
        std::vector<Stream> words{ source_stream(Role::a, Part::basic, round, d_both.field(0)),
                                   source_stream(Role::b, Part::basic, round, d_both.field(1)) };
        decode_streams(d_both, collision, words, Bytes(format().labels()));
        RelayWord result;
        result.passed = streams::all & ~streams::bit(streams::xor_word);
        Bytes& sum = result.words[streams::xor_word];
        sum.resize(format().word_bytes(Part::basic));
        if (words[0].passed && words[1].passed) {
            std::transform(words[0].word.begin(), words[0].word.end(), words[1].word.begin(),
                           sum.begin(), std::bit_xor<>());
            result.passed = streams::all;
        }
        return result;
    }

private:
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

std::unique_ptr<Butterfly> make_three_step(const Format& format)
{
    return std::make_unique<ThreeStep>(format);
}

} // namespace gr::wnc::core
