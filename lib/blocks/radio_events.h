// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"

#include <array>

namespace gr::wnc {

/// Counts a usrp_sink's asynchronous messages. Each board reports on the same bursts.
class RadioEvents
{
public:
    enum Kind : uint8_t { sent, late, underflow, sequence_error, kinds };

    void add(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message))
            return;
        const pmt::pmt_t fields = pmt::cdr(message);
        const pmt::pmt_t channel = read_entry(fields, d_channel_key);
        auto& counts = d_counts[pmt::is_uint64(channel) && pmt::to_uint64(channel) > 0 ? 1 : 0];
        for (pmt::pmt_t codes = read_entry(fields, d_code_key); pmt::is_pair(codes);
             codes = pmt::cdr(codes)) {
            if (const auto kind = d_kinds.find(pmt::car(codes)); kind != d_kinds.end())
                ++counts[kind->second];
        }
    }

    /// That of the board with the most.
    int64_t count(Kind kind) const { return std::max(d_counts[0][kind], d_counts[1][kind]); }

private:
    const pmt::pmt_t d_channel_key = pmt::mp("channel");
    const pmt::pmt_t d_code_key = pmt::mp("event_code");
    const std::map<pmt::pmt_t, Kind> d_kinds{
        { pmt::mp("burst_ack"), sent },           { pmt::mp("time_error"), late },
        { pmt::mp("underflow"), underflow },      { pmt::mp("underflow_in_packet"), underflow },
        { pmt::mp("seq_error"), sequence_error }, { pmt::mp("seq_error_in_burst"), sequence_error }
    };
    std::array<std::array<int64_t, kinds>, 2> d_counts{};
};

} // namespace gr::wnc
