// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/turbo_code.h>
#include <gnuradio/wnc/turbo_blocks.h>

#include "blocks/ports.h"
#include "blocks/recoder.h"

#include <atomic>

namespace gr::wnc {
namespace {

class EncoderBlock final : public turbo_encoder, public Recoder<uint8_t, uint8_t>
{
public:
    explicit EncoderBlock(const core::TurboCode& code)
        : block("turbo_encoder", streams(1, 1), streams(1, 1)),
          Recoder(code.info_bits(), code.coded_bits()),
          d_code(code)
    {
    }

    size_t coded_bits() const override { return d_code.coded_bits(); }

private:
    void recode(const uint8_t* bits, core::Bytes& coded) override
    {
        std::fill(coded.begin(), coded.end(), 0);
        d_code.encode(bits, { 0, 1 }, coded.data());
    }

    core::TurboCode d_code;
};

template <class Out>
class DecoderBlock final : public turbo_decoder, public Recoder<float, Out>
{
public:
    DecoderBlock(const core::TurboCode& code, int iterations, bool early_stop)
        : block("turbo_decoder", streams(1, sizeof(float)), streams(1, sizeof(Out))),
          Recoder<float, Out>(code.coded_bits(), code.info_bits()),
          d_code(code),
          d_early_stop(early_stop)
    {
        set_iterations(iterations);
    }

    size_t coded_bits() const override { return d_code.coded_bits(); }
    void set_iterations(int iterations) override
    {
        d_iterations = core::TurboOptions{ iterations }.checked().iterations;
    }
    void set_early_stop(bool early_stop) override { d_early_stop = early_stop; }

private:
    void recode(const float* llrs, std::vector<Out>& decoded) override
    {
        d_code.decode(llrs, { d_iterations, d_early_stop }, decoded.data());
    }

    core::TurboCode d_code;
    std::atomic<int> d_iterations{ 1 };
    std::atomic<bool> d_early_stop;
};

/// Companion has no "none" for a number.
core::TurboCode code_for(int64_t info_bits, std::optional<double> rate)
{
    return core::TurboCode::at_rate(info_bits, rate == 0.0 ? std::nullopt : rate);
}

} // namespace

std::shared_ptr<turbo_encoder> turbo_encoder::make(int64_t info_bits, std::optional<double> rate)
{
    return gnuradio::make_block_sptr<EncoderBlock>(code_for(info_bits, rate));
}

std::shared_ptr<turbo_decoder> turbo_decoder::make(int64_t info_bits, std::optional<double> rate,
                                                   int iterations, bool early_stop, bool soft)
{
    if (soft)
        return gnuradio::make_block_sptr<DecoderBlock<float>>(code_for(info_bits, rate), iterations,
                                                              early_stop);
    return gnuradio::make_block_sptr<DecoderBlock<uint8_t>>(code_for(info_bits, rate), iterations,
                                                            early_stop);
}

} // namespace gr::wnc
