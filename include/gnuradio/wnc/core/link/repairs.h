// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/burst.h>

#include <deque>

namespace gr::wnc::core {

/*
 * Slots are fixed, so a frame that a source repeats travels free beside the other's new one. What
 * is wasted is the relay's slot after a collision that it cannot decode. There it repeats a
 * broadcast that a destination has missed, and that frame need not cross the first hop again.
 */

/// Both ends count it by the broadcasts' numbers, so they give up together. It covers a request's
/// way on a testbed, which takes 20 rounds at 1 MS/s.
constexpr int repair_rounds = 32;

/// The relay's latest broadcasts, and the requests for them.
class RepairStore
{
public:
    void keep(const Frame& broadcast);
    /// It counts as made once `delay` more rounds have been heard.
    void request(uint16_t round, int delay);
    /// What to send in place of this broadcast, which carries nothing.
    std::optional<Frame> take(const Header& useless);

    int64_t repairs() const { return d_repairs; }

private:
    struct Kept {
        Frame broadcast;
        /// That of each request.
        std::vector<int> delays;
    };

    std::deque<Kept> d_kept;
    int64_t d_repairs = 0;
};

/// The broadcasts that a destination has asked for again, and of which its source is not yet told.
class RepairWait
{
public:
    struct Awaited {
        uint16_t round;
        std::optional<Burst> overheard;
    };

    /// For each broadcast that is not a repeat.
    void hear(const Header& broadcast);
    /// For each that is. Empty if another destination has asked for it.
    std::optional<Awaited> take(uint16_t round);

    /// False if the relay has too few slots to spare, so that waiting would only cost time.
    bool ask(Awaited lost);

    /// The round before the first that it waits for, if it does.
    std::optional<uint16_t> settled_round() const;

private:
    std::deque<Awaited> d_awaited;
    /// A bit for each of the latest broadcasts, set if its slot was spare.
    uint64_t d_spare = 0;
};

} // namespace gr::wnc::core
