// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/turbo_code.h>
#include <gnuradio/wnc/turbo_blocks.h>

#include "blocks/ports.h"

#include <atomic>

namespace gr::wnc {
namespace {

/// Turns words of one length into words of another. A word may be longer than any buffer.
template <class In, class Out>
class Recoder : virtual public gr::block
{
public:
    void forecast(int /*room*/, gr_vector_int& needed) final
    {
        needed[0] = d_sent < d_out.size() ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        const auto* in = static_cast<const In*>(inputs[0]);
        size_t taken = 0;
        size_t given = 0;
        for (;;) {
            const size_t leaving = std::min(room - given, d_out.size() - d_sent);
            std::copy_n(d_out.data() + d_sent, leaving, static_cast<Out*>(outputs[0]) + given);
            given += leaving;
            d_sent += leaving;
            if (d_sent < d_out.size())
                break;
            const size_t entering = std::min(waiting[0] - taken, d_in.size() - d_filled);
            std::copy_n(in + taken, entering, d_in.data() + d_filled);
            taken += entering;
            d_filled += entering;
            if (d_filled < d_in.size())
                break;
            recode(d_in.data(), d_out);
            d_filled = d_sent = 0;
        }
        consume_each(static_cast<int>(taken));
        return static_cast<int>(given);
    }

protected:
    Recoder(size_t in_length, size_t out_length)
        : d_in(in_length), d_out(out_length), d_sent(out_length)
    {
        set_relative_rate(out_length, in_length);
    }

    virtual void recode(const In* in, std::vector<Out>& out) = 0;

private:
    std::vector<In> d_in;
    std::vector<Out> d_out;
    size_t d_filled = 0;
    size_t d_sent;
};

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
