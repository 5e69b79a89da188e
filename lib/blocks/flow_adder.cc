// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/node_blocks.h>

#include "blocks/payload_cutter.h"
#include "blocks/ports.h"
#include "blocks/reporter.h"

namespace gr::wnc {
namespace {

class AdderBlock final : public flow_adder, public Reporter
{
public:
    AdderBlock(int flows, const core::SharedBook& book)
        : block("flow_adder", streams(flows, 1), streams(1, payload_row_size)),
          d_cutters(flows),
          d_codec(book)
    {
    }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        for (size_t flow = 0; flow < d_cutters.size(); ++flow)
            needed[flow] = d_outbox.empty() && d_cutters[flow].ready.empty() ? 1 : 0;
    }

    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        if (d_outbox.empty()) {
            for (size_t flow = 0; flow < d_cutters.size(); ++flow) {
                if (!d_cutters[flow].ready.empty())
                    continue;
                get_tags_in_window(d_tags, flow, 0, waiting[flow]);
                d_cutters[flow].cut(static_cast<const uint8_t*>(inputs[flow]), waiting[flow],
                                    nitems_read(flow), d_tags);
                consume(flow, waiting[flow]);
            }
            while (std::none_of(d_cutters.begin(), d_cutters.end(),
                                [](const Cutter& each) { return each.ready.empty(); }))
                add_round();
            report_at(d_outbox.end() * core::symbol_size);
        }
        return d_outbox.flush(*this, outputs[0], room);
    }

private:
    using Cutter = PayloadCutter<uint8_t>;

    /// The first flow says which round it is, and in which format.
    void add_round()
    {
        core::Header header = d_cutters[0].ready.front().arrival.header();
        const core::Codec* codec = d_codec.get(header.format);
        core::Bytes sum(core::payload_cells(header.format.symbols));
        bool all_probe = true;
        bool last = false;
        for (size_t flow = 0; flow < d_cutters.size(); ++flow) {
            const Cutter::Payload& payload = d_cutters[flow].ready.front();
            const core::Header own = payload.arrival.header();
            const int ahead = core::rounds_between(header.round, own.round);
            // After a restart, one flow may be ahead of the first. It waits for its round.
            if (ahead > 0)
                continue;
            if (codec == nullptr || ahead < 0 || own.format != header.format) {
                ++d_mismatched;
            } else if (codec->plan().frame_bytes(core::all_roles[flow]) > 0) {
                core::add_word(sum, payload.items);
                header.correction |= 1U << flow;
            }
            all_probe &= own.probes != 0;
            last |= payload.last;
            drop_through(d_cutters[flow], header.round);
        }
        header.probes = all_probe ? 3 : 0;
        if (codec != nullptr)
            d_outbox.append_round({ header, {}, codec->source_symbols(core::Role::a, sum) }, last);
    }

    /// A flow that is behind catches up.
    static void drop_through(Cutter& flow, uint16_t round)
    {
        while (!flow.ready.empty() &&
               core::rounds_between(flow.ready.front().arrival.header().round, round) >= 0)
            flow.ready.pop_front();
    }

    core::Stats collect_stats() const override { return { { "mismatched_frames", d_mismatched } }; }

    std::vector<Cutter> d_cutters;
    std::vector<tag_t> d_tags;
    core::CodecCache d_codec;
    Outbox d_outbox{ core::data_carriers };
    int64_t d_mismatched = 0;
};

} // namespace

std::shared_ptr<flow_adder> flow_adder::make(int flows, const core::SharedBook& book)
{
    return gnuradio::make_block_sptr<AdderBlock>(
        core::in_range("flows", flows, 1, core::most_flows), book);
}

} // namespace gr::wnc
