// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <optional>

// core::TurboCode on streams of unpacked bits and LLRs, one word after another.
namespace gr::wnc {

class turbo_encoder : virtual public gr::block
{
public:
    /// A rate of 0, or none, gives the mother code.
    static std::shared_ptr<turbo_encoder> make(int64_t info_bits, std::optional<double> rate);
    virtual size_t coded_bits() const = 0;
};

class turbo_decoder : virtual public gr::block
{
public:
    /// With `soft`, it puts out LLRs instead of bits.
    static std::shared_ptr<turbo_decoder> make(int64_t info_bits, std::optional<double> rate,
                                               int iterations, bool early_stop, bool soft);
    virtual size_t coded_bits() const = 0;
    virtual void set_iterations(int iterations) = 0;
    virtual void set_early_stop(bool early_stop) = 0;
};

} // namespace gr::wnc
