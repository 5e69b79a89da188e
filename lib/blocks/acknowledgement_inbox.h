// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"

#include <gnuradio/wnc/core/link/source.h>

#include <deque>

namespace gr::wnc {

/*!
 * The acknowledgements that reach a source.
 *
 * On emulated air, each round's leave says how far the receivers have surely come. Later ones wait,
 * so that a run does not depend on how its threads are scheduled.
 */
class AcknowledgementInbox
{
public:
    /// False if it is something else.
    bool take(const BytePdu& pdu, core::Source& source)
    {
        const auto flow = read_count(pdu.metadata, flow_key());
        if (!flow)
            return false;
        // The relay's requests come this way too.
        if (read_count(pdu.metadata, repair_key()))
            return true;
        const bool is_own = *flow == core::index(source.role());
        // Both sources of a butterfly may listen to one wire.
        if (!is_own && read_count(pdu.metadata, d_own_key) != 1)
            return true;
        d_held.push_back({ read_count(pdu.metadata, d_time_key).value_or(0), is_own,
                           core::Bytes(pdu.data, pdu.data + pdu.size) });
        if (!d_is_paced || d_held.size() > most_held)
            give_first(source);
        return true;
    }

    /// From now on they wait for `release`.
    void pace() { d_is_paced = true; }
    bool is_paced() const { return d_is_paced; }

    void release(int64_t heard_time, core::Source& source)
    {
        while (!d_held.empty() && d_held.front().time <= heard_time)
            give_first(source);
    }

private:
    /// Two a round, for more than the longest delay of the feedback.
    static constexpr size_t most_held = 1024;

    struct Held {
        int64_t time;
        bool is_own;
        core::Bytes record;
    };

    void give_first(core::Source& source)
    {
        const Held& first = d_held.front();
        if (first.is_own)
            source.take_acknowledgement(first.record);
        else
            source.carry_acknowledgement(first.record);
        d_held.pop_front();
    }

    const pmt::pmt_t d_time_key = pmt::mp("time");
    const pmt::pmt_t d_own_key = pmt::mp("own_node");
    std::deque<Held> d_held;
    bool d_is_paced = false;
};

} // namespace gr::wnc
