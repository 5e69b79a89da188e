// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/burst_blocks.h>
#include <gnuradio/wnc/core/link/flow_tally.h>

#include "blocks/outbox.h"
#include "blocks/payload_cutter.h"
#include "blocks/ports.h"
#include "blocks/source_block.h"

namespace gr::wnc {

namespace {

class FrameEncoderBlock final : public frame_encoder, public SourceBlock
{
public:
    FrameEncoderBlock(core::Source source, const SourceSettings& settings, Pacing pacing)
        : block("frame_encoder", streams(0, 0), streams(1, 1)),
          SourceBlock(std::move(source), settings, pacing)
    {
        d_source.ignore_steering();
    }

    int general_work(int room, gr_vector_int& /*waiting*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        return produce_rounds(d_outbox, outputs[0], room);
    }

private:
    void queue_round(const core::Header& header, const core::Bytes& labels, bool last) override
    {
        append_labels(d_outbox, header, labels, last);
    }

    BasicOutbox<uint8_t> d_outbox{ 1 };
};

class FrameDecoderBlock final : public frame_decoder, public Reporter
{
public:
    explicit FrameDecoderBlock(core::Role flow)
        : block("frame_decoder", streams(1, 1), streams(0, 0)), d_flow(flow)
    {
        message_port_register_out(d_packet_port);
    }

    void forecast(int /*room*/, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int /*room*/, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        const std::scoped_lock lock(d_mutex);
        get_tags_in_window(d_tags, 0, 0, waiting[0]);
        d_cutter.cut(static_cast<const uint8_t*>(inputs[0]), waiting[0], nitems_read(0), d_tags);
        consume_each(waiting[0]);
        for (; !d_cutter.ready.empty(); d_cutter.ready.pop_front())
            decode(d_cutter.ready.front().arrival, d_cutter.ready.front().items);
        if (d_cutter.stray_items() > 0)
            warn_once("ignoring labels outside a burst; they need the tags of a Channel Estimator");
        return 0;
    }

private:
    void decode(const core::Arrival& arrival, const core::Bytes& labels)
    {
        const core::Header header = arrival.header();
        report_at(arrival.start);
        const core::Codec* codec = d_codec.get(header.format);
        if (codec == nullptr || codec->plan().coded() ||
            codec->plan().labels(d_flow) != labels.size()) {
            ++d_foreign_bursts;
            warn_once(
                "ignoring bursts that are coded or of another scheme; they need a Destination");
            return;
        }
        const std::optional<core::Bytes> frame = codec->open(d_flow, header.round, labels);
        explain(frame.has_value());
        d_tally.count_round(header, arrival.start, d_flow, codec->plan());
        if (header.is_probe(d_flow) || !frame)
            return;
        for (const core::Packet& packet :
             d_tally.deliver(*frame, header.round, d_flow, codec->plan()).packets)
            message_port_pub(d_packet_port, make_pdu(d_sequence_key, packet.sequence, packet.data));
    }

    void explain(bool passed)
    {
        if (d_failing.lasts(!passed))
            warn_once(
                "no frame passes its check: the SNR is too low, or a block before this one has "
                "another role or mode");
    }

    core::Stats collect_stats() const override
    {
        core::Stats stats = d_tally.stats();
        stats["foreign_bursts"] = d_foreign_bursts;
        stats["stray_labels"] = d_cutter.stray_items();
        return stats;
    }

    const pmt::pmt_t d_packet_port = pmt::mp("out");
    const pmt::pmt_t d_sequence_key = pmt::mp("sequence");
    core::Role d_flow;
    std::vector<tag_t> d_tags;
    PayloadCutter<uint8_t> d_cutter;
    core::CodecCache d_codec{ nullptr };
    core::FlowTally d_tally;
    int64_t d_foreign_bursts = 0;
    Lasting d_failing;
};

} // namespace

std::shared_ptr<frame_encoder> frame_encoder::make(const std::string& role, int nb, int ns,
                                                   bool gray, int symbols, bool prerotation,
                                                   int64_t rounds, bool idle_fill, bool lockstep)
{
    const SourceSettings settings{ core::default_scheme(), symbols, gray, nullptr };
    return gnuradio::make_block_sptr<FrameEncoderBlock>(
        core::Source(core::parse_role(role), settings.format({ nb, ns }), prerotation, false,
                     nullptr),
        settings, Pacing{ rounds, idle_fill, lockstep });
}

std::shared_ptr<frame_decoder> frame_decoder::make(const std::string& role)
{
    return gnuradio::make_block_sptr<FrameDecoderBlock>(core::parse_role(role));
}

} // namespace gr::wnc
