// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/fec/word_code.h>
#include <gnuradio/wnc/core/modulation/reception.h>

#include <functional>

namespace gr::wnc::core {

/// One word that lies in a frame's labels.
struct Stream {
    BitField field;
    const WordCode* code;
    std::function<bool(const Bytes&)> check;
    bool wanted = true;
    bool passed = false;
    Bytes word{}; ///< The latest attempt, if there was one.
    /// What this round has added to a word of so many bytes, such as its scrambler. Without it, the
    /// word is not combined with its repeats.
    std::function<Bytes(size_t)> disguise{};
};

/// The information per bit that a field's LLRs claim to hold, in the first rows of a frame.
float sample_information(const SymbolDemapper& demapper, Observation seen, BitField field);

/*!
 * Decodes the streams of a frame until the wanted ones pass or nothing more can be gained.
 *
 * Each stream that passes fixes its bits for the demapper, and the rest are tried again. When that
 * stalls, the channels are refined. Coded streams go in the order of how far their LLRs exceed
 * what their rate needs, so the order suits any rates and SNRs without being told them.
 *
 * If the reception has a memory, a coded word that still fails is combined with its earlier copies.
 *
 * `known` masks the bits of `labels` that are fixed from the start.
 */
void decode_streams(const SymbolDemapper& demapper, Reception& reception,
                    std::vector<Stream>& streams, Bytes labels, uint8_t known = 0);

} // namespace gr::wnc::core
