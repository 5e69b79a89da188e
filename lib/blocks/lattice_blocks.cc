// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/lattice_code.h>
#include <gnuradio/wnc/lattice_blocks.h>

#include "blocks/ports.h"
#include "blocks/recoder.h"
#include "blocks/symbol_channel.h"

#include <atomic>
#include <mutex>

namespace gr::wnc {
namespace {

using core::LatticeCode;

class LatticeEncoderBlock final : public lattice_encoder, public Recoder<uint8_t, gr_complex>
{
public:
    explicit LatticeEncoderBlock(const LatticeCode::Shape& shape)
        : block("lattice_encoder", streams(1, 1), streams(1, complex_size)),
          Recoder(shape.info_bits, shape.length / 2),
          d_code(LatticeCode::shared(shape))
    {
    }

    size_t info_bits() const override { return d_code->shape().info_bits; }

private:
    void recode(const uint8_t* bits, core::Samples& symbols) override
    {
        symbols = d_code->symbols(d_code->digits(bits));
    }

    std::shared_ptr<const LatticeCode> d_code;
};

class LatticeDecoderBlock final : public lattice_decoder, public Recoder<gr_complex, uint8_t>
{
public:
    LatticeDecoderBlock(const LatticeCode::Shape& shape, const core::Samples& h_a,
                        const core::Samples& h_b, float noise_variance)
        : block("lattice_decoder", streams(1, complex_size), streams(1, 1)),
          Recoder(shape.length / 2, shape.info_bits),
          d_code(LatticeCode::shared(shape))
    {
        set_channels(h_a, h_b);
        set_noise_variance(noise_variance);
    }

    size_t info_bits() const override { return d_code->shape().info_bits; }
    int64_t failed_words() const override { return d_failed_words; }
    void set_noise_variance(float variance) override { d_noise = core::checked_noise(variance); }

    void set_channels(const core::Samples& h_a, const core::Samples& h_b) override
    {
        std::vector<SymbolChannel> channels{ { "h_a", h_a } };
        if (!h_b.empty())
            channels.emplace_back("h_b", h_b);
        const std::scoped_lock lock(d_mutex);
        d_channels = std::move(channels);
    }

private:
    void recode(const gr_complex* symbols, core::Bytes& bits) override
    {
        const size_t count = d_code->shape().length / 2;
        const auto [h_a, h_b] = next_channels(count);
        const core::Observation seen{ symbols, h_a.data(), h_b.empty() ? nullptr : h_b.data(),
                                      count, d_noise };
        const auto hear = h_b.empty() ? core::hear_one : core::hear_sum;
        const LatticeCode::Decoded word = d_code->decode(hear(seen, d_code->shape().levels), true);
        d_code->read_bits(word.digits, bits.data());
        if (word.passed)
            return;
        ++d_failed_words;
        add_item_tag(0, word_start(), d_failed_key, pmt::PMT_T);
    }

    std::array<core::Samples, 2> next_channels(size_t count)
    {
        const std::scoped_lock lock(d_mutex);
        std::array<core::Samples, 2> channels;
        for (size_t source = 0; source < d_channels.size(); ++source) {
            for (size_t n = 0; n < count; n += SymbolChannel::piece) {
                const gr_complex* piece = d_channels[source].at(d_symbols + n);
                channels[source].insert(channels[source].end(), piece,
                                        piece + std::min(SymbolChannel::piece, count - n));
            }
        }
        d_symbols += count;
        return channels;
    }

    const pmt::pmt_t d_failed_key = pmt::mp("failed");
    std::shared_ptr<const LatticeCode> d_code;
    std::mutex d_mutex;
    std::vector<SymbolChannel> d_channels;
    uint64_t d_symbols = 0;
    std::atomic<float> d_noise{ 1 };
    std::atomic<int64_t> d_failed_words{ 0 };
};

class LatticeSubtractorBlock final : public lattice_subtractor, public Recoder<uint8_t, uint8_t>
{
public:
    explicit LatticeSubtractorBlock(const LatticeCode::Shape& shape)
        : block("lattice_subtractor", streams(2, 1), streams(1, 1)),
          Recoder(shape.info_bits, shape.info_bits, 2),
          d_code(LatticeCode::shared(shape))
    {
    }

private:
    void recode(const uint8_t* words, core::Bytes& bits) override
    {
        d_code->add_bits(words, words + bits.size(), -1, bits.data());
    }

    std::shared_ptr<const LatticeCode> d_code;
};

} // namespace

std::shared_ptr<lattice_encoder> lattice_encoder::make(int64_t length, int nb, double rate,
                                                       double spread_db)
{
    return gnuradio::make_block_sptr<LatticeEncoderBlock>(
        LatticeCode::Shape::checked(length, nb, rate, spread_db));
}

std::shared_ptr<lattice_decoder> lattice_decoder::make(int64_t length, int nb, double rate,
                                                       double spread_db, const core::Samples& h_a,
                                                       const core::Samples& h_b,
                                                       float noise_variance)
{
    return gnuradio::make_block_sptr<LatticeDecoderBlock>(
        LatticeCode::Shape::checked(length, nb, rate, spread_db), h_a, h_b, noise_variance);
}

std::shared_ptr<lattice_subtractor> lattice_subtractor::make(int64_t length, int nb, double rate,
                                                             double spread_db)
{
    return gnuradio::make_block_sptr<LatticeSubtractorBlock>(
        LatticeCode::Shape::checked(length, nb, rate, spread_db));
}

} // namespace gr::wnc
