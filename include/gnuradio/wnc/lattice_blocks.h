// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wnc/core/common.h>

// core::LatticeCode on streams of unpacked bits and symbols, one word after another.
namespace gr::wnc {

/// `length` is in QAM symbols of `nb` bits, of which the share `rate` is data.
class lattice_encoder : virtual public gr::block
{
public:
    static std::shared_ptr<lattice_encoder> make(int64_t length, int nb, double rate,
                                                 double spread_db);
    virtual size_t info_bits() const = 0;
};

/// A word that fails its checks comes out too, with the tag `failed` on its first bit.
class lattice_decoder : virtual public gr::block
{
public:
    /// The channels repeat along the stream. With an `h_b`, it decodes the sum of two words.
    static std::shared_ptr<lattice_decoder> make(int64_t length, int nb, double rate,
                                                 double spread_db, const core::Samples& h_a,
                                                 const core::Samples& h_b, float noise_variance);
    virtual size_t info_bits() const = 0;
    virtual int64_t failed_words() const = 0;
    virtual void set_channels(const core::Samples& h_a, const core::Samples& h_b) = 0;
    virtual void set_noise_variance(float noise_variance) = 0;
};

/// From the sum of two words and one of them, to the other.
class lattice_subtractor : virtual public gr::block
{
public:
    static std::shared_ptr<lattice_subtractor> make(int64_t length, int nb, double rate,
                                                    double spread_db);
};

} // namespace gr::wnc
