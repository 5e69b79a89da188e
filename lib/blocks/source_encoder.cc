// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/payload_cutter.h"
#include "blocks/ports.h"
#include "blocks/source_block.h"

#include <random>

namespace gr::wnc {

namespace {

class EncoderBlock final : public source_encoder, public SourceBlock
{
public:
    EncoderBlock(core::Source source, const SourceSettings& settings, Pacing pacing)
        : block("source_encoder", streams(0, 0),
                streams(1, settings.scheme.has(core::Scheme::shares) ? 1 : payload_row_size)),
          SourceBlock(std::move(source), settings, pacing)
    {
        message_port_register_out(d_sent_port);
    }

    void set_mode(int nb, int ns, std::optional<double> rate_b, std::optional<double> rate_s,
                  const std::shared_ptr<source_encoder>& partner) override
    {
        const core::Format format =
            d_settings.format({ nb, ns, rate_b.value_or(0), rate_s.value_or(0) });
        auto* other = dynamic_cast<EncoderBlock*>(partner.get());
        core::require(other == nullptr || (other->d_settings.symbols == d_settings.symbols &&
                                           &other->d_settings.scheme == &d_settings.scheme),
                      "partners need the same scheme and number of symbols");
        if (other == nullptr || other == this) {
            const std::scoped_lock lock(d_mutex);
            d_source.set_format(format, d_source.round());
            return;
        }
        const std::scoped_lock lock(d_mutex, other->d_mutex);
        const int64_t first_round = std::max(d_source.round(), other->d_source.round());
        d_source.set_format(format, first_round);
        other->d_source.set_format(format, first_round);
    }

    int general_work(int room, gr_vector_int& /*waiting*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        return is_shared() ? produce_rounds(d_labels, outputs[0], room)
                           : produce_rounds(d_outbox, outputs[0], room);
    }

private:
    bool is_terminal() override { return has_listener(d_sent_port); }
    bool is_shared() const { return d_settings.scheme.has(core::Scheme::shares); }

    void queue_round(const core::Header& header, const core::Bytes& labels, bool last) override
    {
        if (has_listener(d_sent_port)) {
            const pmt::pmt_t sent = make_pdu(d_round_key, header.round, d_source.sent());
            const int flow = core::index(d_source.role());
            message_port_pub(d_sent_port, is_shared() ? with_entry(sent, flow_key(), flow) : sent);
        }
        if (is_shared())
            append_labels(d_labels, header, labels, last);
        else
            d_outbox.append_round(d_source.modulate(header, labels), last);
    }

    const pmt::pmt_t d_sent_port = pmt::mp("sent");
    const pmt::pmt_t d_round_key = pmt::mp("round");
    Outbox d_outbox{ core::data_carriers };
    BasicOutbox<uint8_t> d_labels{ 1 };
};

} // namespace

std::shared_ptr<source_encoder>
source_encoder::make(const std::string& role, int nb, int ns, std::optional<double> rate_b,
                     std::optional<double> rate_s, bool gray, int symbols, bool prerotation,
                     int64_t rounds, bool idle_fill, bool lockstep, const std::string& scheme,
                     bool await_order, const core::SharedBook& book, bool reliable,
                     uint32_t variant)
{
    const SourceSettings settings{ core::parse_scheme(scheme), symbols, gray, book, variant };
    const core::Format format = settings.format({ nb, ns, rate_b.value_or(0), rate_s.value_or(0) });
    core::Source source(core::parse_role(role, settings.scheme.flows()), format, prerotation,
                        await_order, book);
    // A run that must be repeatable has the same name each time, since the name is in its frames.
    if (idle_fill || !lockstep)
        source.name_stream(1 + std::random_device()() % core::most_stream_name);
    if (reliable)
        source.make_reliable();
    return gnuradio::make_block_sptr<EncoderBlock>(std::move(source), settings,
                                                   Pacing{ rounds, idle_fill, lockstep });
}

} // namespace gr::wnc
