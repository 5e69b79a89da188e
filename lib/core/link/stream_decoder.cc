// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/sealing.h>
#include <gnuradio/wnc/core/link/soft_memory.h>
#include <gnuradio/wnc/core/link/stream_decoder.h>

#include <array>
#include <cstring>

namespace gr::wnc::core {
namespace {

/// A second refinement still wins frames near the threshold; a third does not.
constexpr int refinements = 2;

// A stream's margin is the information per bit that its LLRs claim, less its code's rate.

/// No code works below 0, but a sample or clipped LLRs can claim too little. Under this margin,
/// only very short words still pass, by luck.
constexpr float hopeless = -0.05F;
/// A smaller gain since a word failed is typically under 0.05 dB, and seldom saves it.
constexpr float worth_another_try = 0.002F;

/// About the margin at which a word of 768 coded bits fails once in 100. Longer words need less.
float comfortable_margin(float rate)
{
    // The calibration has 0.10 to 0.14 up to rate 0.8.
    constexpr float at_low_rates = 0.14F;
    // A margin cannot pass 1 - rate, and higher rates need 0.6 to 0.8 of that.
    constexpr float share_of_parity = 0.6F;
    return std::min(at_low_rates, share_of_parity * (1 - rate));
}

/// One bit's information scatters by up to 0.33, so the 364 symbols or more that these steps leave
/// give its mean to 0.02. A step that shares no factor with 48 visits every carrier.
size_t sampling_step(size_t symbols) { return symbols > 4000 ? 11 : symbols > 2000 ? 5 : 1; }

/// The information per bit that a field's LLRs claim to hold, from a sample of them.
float information(const std::vector<float>& llrs, size_t bits, BitField field)
{
    // The table ends at an LLR of 12.5, which is within 0.0001 of a whole bit.
    constexpr float steps_per_nat = 8;
    // Whole numbers add without waiting for each other.
    constexpr int one_bit = 1 << 16;
    static const auto of_size = [] {
        std::array<int, 100> table{};
        for (size_t n = 0; n < table.size(); ++n) {
            const double wrong = 1 / (1 + std::exp((static_cast<double>(n) + 0.5) / steps_per_nat));
            const double held = 1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong);
            table[n] = static_cast<int>(std::lround(held * one_bit));
        }
        return table;
    }();
    // A comparison of floats would become a branch, which noise makes unpredictable.
    const auto steps = [](float llr) {
        constexpr uint32_t last = 0x42c60000; // 99.0
        float size = std::abs(llr) * steps_per_nat;
        uint32_t pattern = 0;
        std::memcpy(&pattern, &size, sizeof(size));
        pattern = std::min(pattern, last);
        std::memcpy(&size, &pattern, sizeof(size));
        return static_cast<int>(size);
    };
    const size_t symbols = llrs.size() / bits;
    const size_t step = sampling_step(symbols);
    const size_t count = (symbols + step - 1) / step;
    int64_t sum = 0;
    for (size_t bit = 0; bit < field.width; ++bit) {
        const float* llr = &llrs[bits - field.shift - field.width + bit];
        for (size_t n = 0; n < count; ++n)
            sum += of_size[steps(llr[n * step * bits])];
    }
    return static_cast<float>(sum) / static_cast<float>(one_bit * count * field.width);
}

template <size_t Width>
void copy_runs(const float* from, size_t stride, float* to, size_t count)
{
#pragma GCC unroll 8
    for (size_t n = 0; n < count; ++n)
        std::memcpy(to + n * Width, from + n * stride, Width * sizeof(float));
}

class Stages
{
public:
    Stages(const SymbolDemapper& demapper, Reception& reception, std::vector<Stream>& streams,
           Bytes labels, uint8_t known)
        : d_demapper(demapper),
          d_reception(reception),
          d_streams(streams),
          d_labels(std::move(labels)),
          d_known(known),
          d_failed_at(streams.size(), -1)
    {
    }

    void run()
    {
        if (!d_reception.guessing) {
            decode();
            if (d_reception.memory != nullptr && coded())
                combine();
            return;
        }
        // The channels have been refined already.
        while (!done() && (coded() ? decode_soft(LlrMethod::exact) : decode_hard())) {
        }
    }

private:
    bool coded() const
    {
        return std::any_of(d_streams.begin(), d_streams.end(),
                           [](const Stream& stream) { return stream.code->coded(); });
    }

    void decode()
    {
        // Max-log LLRs cost half as much as exact ones, and are enough where there is margin.
        if (coded())
            decode_soft(LlrMethod::max_log);
        for (int refined = 0; !done();) {
            if (coded() ? decode_soft(LlrMethod::exact) : decode_hard())
                continue;
            if (refined++ == refinements || !d_reception.refine(d_demapper, known_bits()))
                return;
            std::fill(d_failed_at.begin(), d_failed_at.end(), -1);
        }
    }

    /// A word that passes helps the others, so they are tried alone again before their turn.
    void combine()
    {
        SoftMemory& memory = *d_reception.memory;
        for (Stream& stream : d_streams) {
            if (done() || stream.passed || !stream.disguise || !combine(stream, memory))
                continue;
            memory.count_rescue();
            while (!done() && decode_soft(LlrMethod::exact)) {
            }
        }
        for (const Stream& stream : d_streams) {
            if (done() || !stream.passed || !stream.disguise || stream.field.width == 0)
                continue;
            // More than the LLRs of a word that failed can outweigh.
            constexpr float sure = 30;
            Bytes bare = stream.disguise(stream.word.size());
            add_word(bare, stream.word);
            memory.keep(flipped(std::vector<float>(d_labels.size() * stream.field.width, -sure),
                                stream, bare),
                        true);
        }
    }

    /// Call after `decode_soft` has found nothing more, which leaves the best LLRs.
    bool combine(Stream& stream, SoftMemory& memory)
    {
        const Bytes disguise = stream.disguise(stream.code->bytes());
        const float* heard = llrs_of(stream.field, d_demapper.bits());
        std::vector<float> bare =
            flipped({ heard, heard + d_labels.size() * stream.field.width }, stream, disguise);
        if (memory.add_copies(bare)) {
            stream.word = stream.code->decode(bare.data(), d_reception.is_hit());
            add_word(stream.word, disguise);
            stream.passed = stream.check(stream.word);
        }
        if (!stream.passed)
            memory.keep(std::move(bare));
        return stream.passed;
    }

    /// The code is linear, so these are the LLRs of the stream's word plus `added`.
    std::vector<float> flipped(std::vector<float> llrs, const Stream& stream,
                               const Bytes& added) const
    {
        const unsigned width = stream.field.width;
        Bytes flips(d_labels.size());
        stream.code->spread(added, { 0, width }, flips);
        for (size_t n = 0; n < llrs.size(); ++n) {
            if ((flips[n / width] >> (width - 1 - n % width) & 1U) != 0)
                llrs[n] = -llrs[n];
        }
        return llrs;
    }

    bool done() const
    {
        return std::none_of(d_streams.begin(), d_streams.end(),
                            [](const Stream& stream) { return stream.wanted && !stream.passed; });
    }

    /// Encodes passed words again only now, since most frames never need it.
    KnownBits known_bits()
    {
        for (const Stream& stream : d_streams) {
            const uint8_t mask = stream.field.mask();
            if (!stream.passed || (d_known & mask) == mask)
                continue;
            for (uint8_t& label : d_labels)
                label &= ~mask;
            stream.code->spread(stream.word, stream.field, d_labels);
            d_known |= mask;
        }
        return { d_labels.data(), d_known };
    }

    /// True if a stream passed.
    bool decode_hard()
    {
        d_demapper.decide(d_reception.observation(), d_labels.data(), known_bits());
        bool progress = false;
        for (Stream& stream : d_streams) {
            if (stream.passed)
                continue;
            stream.word = gather_word(d_labels, stream.field);
            progress |= stream.passed = stream.check(stream.word);
        }
        return progress;
    }

    /// True if a stream passed.
    bool decode_soft(LlrMethod method)
    {
        const size_t bits = d_demapper.bits();
        d_llrs.resize(d_labels.size() * bits);
        d_demapper.llrs(d_reception.observation(), method, d_llrs.data(), known_bits());

        std::vector<std::pair<float, size_t>> by_margin;
        for (size_t n = 0; n < d_streams.size(); ++n) {
            const Stream& stream = d_streams[n];
            if (!stream.passed)
                by_margin.emplace_back(
                    information(d_llrs, bits, stream.field) - stream.code->rate(), n);
        }
        std::sort(by_margin.rbegin(), by_margin.rend());

        bool progress = false;
        for (const auto& [margin, n] : by_margin) {
            Stream& stream = d_streams[n];
            const float comfortable = comfortable_margin(stream.code->rate());
            // A marginal stream waits for LLRs that are exact and use all that has passed.
            const float needed = progress || method == LlrMethod::max_log ? comfortable : hopeless;
            if ((margin < needed && !d_reception.guessing) ||
                (method == LlrMethod::exact && margin < d_failed_at[n] + worth_another_try))
                continue;
            stream.word = stream.code->decode(llrs_of(stream.field, bits), d_reception.is_hit());
            progress |= stream.passed = stream.check(stream.word);
            if (method == LlrMethod::exact)
                d_failed_at[n] = margin;
        }
        return progress;
    }

    const float* llrs_of(BitField field, size_t bits)
    {
        if (field.width == bits)
            return d_llrs.data();
        d_field_llrs.resize(d_labels.size() * field.width);
        constexpr std::array copy{ copy_runs<1>, copy_runs<2>, copy_runs<3>, copy_runs<4>,
                                   copy_runs<5>, copy_runs<6>, copy_runs<7> };
        copy.at(field.width - 1)(&d_llrs[bits - field.shift - field.width], bits,
                                 d_field_llrs.data(), d_labels.size());
        return d_field_llrs.data();
    }

    const SymbolDemapper& d_demapper;
    Reception& d_reception;
    std::vector<Stream>& d_streams;
    Bytes d_labels;
    uint8_t d_known;
    std::vector<float> d_failed_at; ///< Each stream's margin when it last failed.
    static inline thread_local std::vector<float> d_llrs;
    static inline thread_local std::vector<float> d_field_llrs;
};

} // namespace

float sample_information(const SymbolDemapper& demapper, Observation seen, BitField field)
{
    // Four whole rows weigh all carriers alike, and give the information to about 0.02.
    constexpr size_t sample_size = 192;
    seen.count = std::min(seen.count, sample_size);
    std::vector<float> llrs(seen.count * demapper.bits());
    demapper.llrs(seen, LlrMethod::exact, llrs.data(), {});
    return information(llrs, demapper.bits(), field);
}

void decode_streams(const SymbolDemapper& demapper, Reception& reception,
                    std::vector<Stream>& streams, Bytes labels, uint8_t known)
{
    for (Stream& stream : streams)
        stream.passed = stream.field.width == 0;
    Stages(demapper, reception, streams, std::move(labels), known).run();
}

} // namespace gr::wnc::core
