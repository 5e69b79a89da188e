// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/modulation/demapper.h>

namespace gr::wnc::core {

/*!
 * Demaps the overheard source's label where the destination's own source arrives too, as h_b.
 *
 * The relay's label ties the two together: given the XOR, each overheard symbol implies one own
 * symbol. So the direct link adds no unknowns, and its energy helps.
 */
class DirectLinkDemapper final : public SymbolDemapper
{
public:
    /// Only the bits of the relay's labels under `trusted` are used.
    DirectLinkDemapper(Mode mode, Role overheard, uint8_t trusted);

    /// The relay's labels for the frame that the next calls are about.
    void set_relay_labels(const Bytes& labels);

    // These need no known bits: the relay's labels hold them.
    int bits() const override { return d_bits; }
    void decide(const Observation& seen, uint8_t* labels, KnownBits known) const override;
    void llrs(const Observation& seen, LlrMethod method, float* out,
              KnownBits known) const override;
    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits known) const override;

private:
    /// The symbols that share one relay label.
    struct Group {
        Demapper demapper;
        std::vector<uint32_t> members;
    };

    template <class Visit>
    void for_groups(const Observation& seen, Visit visit) const;

    int d_bits;
    uint8_t d_trusted;
    std::map<uint8_t, Group> d_groups;
};

} // namespace gr::wnc::core
