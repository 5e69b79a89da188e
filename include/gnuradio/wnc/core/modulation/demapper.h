// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/bit_field.h>

#include <memory>

namespace gr::wnc::core {

/// Received symbols y = h_a a + h_b b + noise, with both channels given per symbol.
struct Observation {
    const Complex* y = nullptr;
    const Complex* h_a = nullptr;
    const Complex* h_b = nullptr; ///< Null when there is one transmitter.
    size_t count = 0;
    float noise = 1; ///< Complex noise variance.
    /// The sources count as aligned while ignoring the angle between them adds no more than
    /// this fraction of the noise.
    float alignment_slack = 0;
};

inline float checked_noise(float variance)
{
    return in_range("noise_variance", variance, 1e-15, 1e15);
}

/// Label bits that are already decoded: those of `labels` that `mask` selects.
struct KnownBits {
    const uint8_t* labels = nullptr;
    uint8_t mask = 0;
};

enum class LlrMethod : uint8_t { exact, max_log };

/// Reads "exact" or "max-log".
LlrMethod parse_llr_method(const std::string& name);

/// What received symbols say about their channels.
class ChannelEvidence
{
public:
    virtual ~ChannelEvidence() = default;

    /*!
     * The expected conj(a) r and conj(b) r per symbol, where r = y - h_a a - h_b b: the direction
     * in which the data pull each channel. Pairs that overlap cancel out here, while a hard
     * decision between them would push the two estimates apart.
     */
    virtual void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                                KnownBits known) const = 0;
};

/// What a decoder asks about received symbols.
class SymbolDemapper : public ChannelEvidence
{
public:
    /// Bits per label.
    virtual int bits() const = 0;

    /// The label of the nearest pair that agrees with `known`. `labels` may be `known.labels`.
    virtual void decide(const Observation& seen, uint8_t* labels, KnownBits known) const = 0;

    /// bits() LLRs per symbol, top bit first. Positive means 1; an input that is not finite gives
    /// 0.
    virtual void llrs(const Observation& seen, LlrMethod method, float* out,
                      KnownBits known) const = 0;
};

struct LabelledPair {
    Complex a;
    Complex b;
    uint8_t label;
};

struct DemapperTables;

/*!
 * Demaps the label of a pair of symbols, given two alphabets and a map from pairs to labels.
 *
 * In general it weighs every pair. When the alphabets and the map split into a real and an
 * imaginary half, as those of QAM do, symbols whose two channels have the same phase
 * are demapped one axis at a time, at the square root of the cost.
 */
class Demapper final : public SymbolDemapper
{
public:
    /// `labels[i * b.size() + j]` is the label of the pair (a[i], b[j]). Up to 256 points each.
    Demapper(const Samples& a, const Samples& b, const Bytes& labels);

    /// One transmitter, whose labels are the indices of its points.
    explicit Demapper(const Samples& alphabet);

    /// Only these pairs occur, up to 256 of them.
    Demapper(const std::vector<LabelledPair>& pairs, int bits);

    int bits() const override;
    void decide(const Observation& seen, uint8_t* labels, KnownBits known) const override;
    void llrs(const Observation& seen, LlrMethod method, float* out,
              KnownBits known) const override;
    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits known) const override;

private:
    std::shared_ptr<const DemapperTables> d_tables;
};

} // namespace gr::wnc::core
