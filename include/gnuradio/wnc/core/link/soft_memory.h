// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

#include <deque>

namespace gr::wnc::core {

/*!
 * The soft bits of words that a node has failed to decode, to be added to those of their repeats.
 *
 * No header says what a burst repeats, so it finds a word's earlier copies by correlation. A false
 * match does no harm to a word that has failed by itself, since unrelated bits only make that
 * worse.
 */
class SoftMemory
{
public:
    /// Adds the earlier copies of a word to its LLRs, and forgets them. False if there are none.
    /// The LLRs are those of the word without whatever changes from round to round.
    bool add_copies(std::vector<float>& llrs);
    /// A word that `has_passed` is kept if its frame failed for another one. A false match would
    /// then pass too, so it must match beyond any doubt.
    void keep(std::vector<float> llrs, bool has_passed = false);

    void count_rescue() { ++d_rescues; }
    /// The words that have passed only with their copies.
    int64_t rescues() const { return d_rescues; }

private:
    struct Word {
        std::vector<float> llrs;
        std::vector<float> sample;
        float least_likeness;
    };

    std::deque<Word> d_words;
    size_t d_bits = 0;
    int64_t d_rescues = 0;
};

} // namespace gr::wnc::core
