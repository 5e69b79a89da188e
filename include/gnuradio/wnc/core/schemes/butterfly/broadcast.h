// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/word_code.h>
#include <gnuradio/wnc/core/modulation/reception.h>
#include <gnuradio/wnc/core/schemes/butterfly/relay_word.h>

namespace gr::wnc::core {

/*!
 * The relay's slot, for one format and one set of streams that passed.
 *
 * Uncoded, each stream keeps its bits of the label, whether it passed or not. Coded, the words that
 * passed are joined into one codeword, which fills the slot on the QAM that suits its length. Its
 * rate is whatever results, so it takes the standard code whichever the sources use.
 */
class Broadcast
{
public:
    /// The bits per symbol up to which QPSK, 16QAM and 64QAM each need the least SNR.
    static constexpr std::array<double, 3> best_up_to{ 1.48, 3.3, 5.15 };

    Broadcast(const Plan& plan, Superposition mode, uint8_t passed);

    Samples encode(const RelayWord& word) const;

    /// Tries no further once the streams in the mask `wanted` have passed.
    RelayWord decode(Keying key, Reception& reception, uint8_t wanted,
                     const OwnWords* own = nullptr) const;

private:
    size_t joined_bytes(int stream) const;
    size_t joint_bytes() const;
    unsigned qam_bits() const;
    RelayWord split(Keying key, const Bytes& joint) const;

    Plan d_plan;
    Superposition d_mode;
    uint8_t d_passed;
    Samples d_alphabet;
    Demapper d_demapper;
    WordCode d_code;
};

/// Decodes the three streams from the relay's labels, each under its code.
RelayWord decode_relay_labels(Superposition mode, Keying key, const SymbolDemapper& demapper,
                              Reception& reception, const WordCode& basic,
                              const WordCode& superposed, uint8_t wanted);

} // namespace gr::wnc::core
