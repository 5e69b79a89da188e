// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/schemes/per_sink/gf64_code.h>

/*
 * One sender, and a code rate for each sink. The codewords are equally long, and are added in
 * GF(64). A sink takes out those that it knows before it decodes, so only its own rate matters.
 */
namespace gr::wnc::core {
namespace {

constexpr int qam_bits = Gf64Code::symbol_bits;
/// Each flow has four bits of the mode, A's the lowest: its rate in twelfths, or 0 if left out.
constexpr unsigned rate_bits = 4;
constexpr int uncoded = 12;

int twelfths_of(uint32_t mode, size_t flow)
{
    return static_cast<int>(mode >> flow * rate_bits & 15U);
}

class PerSinkCodec final : public Codec
{
public:
    PerSinkCodec(const Plan& plan, const SharedBook& book) : Codec(plan, book) {}

    bool needs_side_link() const override { return false; }

    Samples source_symbols(Role /*role*/, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        map_labels(d_qam, labels.data(), symbols.data(), labels.size());
        return symbols;
    }

    Forward forward(uint16_t /*round*/, Reception& /*collision*/) override
    {
        return { Samples(plan().broadcast_cells()) };
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_sender,
                     SideInformation side) override
    {
        const auto is_added = [&](Role each) {
            return (header.correction >> index(each) & 1) != 0 && plan().frame_bytes(each) > 0;
        };
        if (!is_added(flow))
            return { Fate::lost_at_relay, {} };
        Bytes known(plan().cells());
        for (const Role each : all_roles) {
            if (each == flow || !is_added(each))
                continue;
            if (side.known[index(each)] == nullptr)
                return { Fate::lost_on_side_link, {} };
            add_word(known, encode(each, header.round, side.known[index(each)]->data()));
        }
        for (bool is_refined = false;; is_refined = true) {
            Bytes word = decode(flow, from_sender.observation(), known);
            if (auto frame = seal(flow, Part::first, header.round).open(word))
                return { Fate::delivered, std::move(*frame) };
            if (is_refined || !from_sender.refine(d_demapper, {}))
                return { Fate::lost_on_broadcast,
                         peek(flow, Part::first, header.round, std::move(word)) };
        }
    }

private:
    Bytes decode(Role flow, const Observation& seen, const Bytes& known) const
    {
        const WordShape& word = plan().word(flow, Part::first);
        if (word.rate == 0) {
            Bytes labels(word.labels);
            d_demapper.decide(seen, labels.data(), {});
            add_word(labels, known);
            return gather_word(labels, word.field);
        }
        const auto code = std::static_pointer_cast<const Gf64Code>(
            plan().own_code->sized(8 * word.bytes(), word.coded_bits()));
        Bytes bits(code->info_bits());
        code->decode_qam(seen, known.data(), bits.data());
        return gather_word(bits, { 0, 1 });
    }

    Samples d_qam = qam_alphabet(qam_bits);
    Demapper d_demapper{ d_qam };
};

/// The variant is the mode.
class PerSink final : public Scheme
{
public:
    PerSink() : Scheme("per-sink", 15, unrelayed | shares) {}

    Format format(const Choice& choice, int symbols, const SharedBook& /*book*/) const override
    {
        // A shorter word has too few checks at the highest rate.
        in_range("symbols", symbols, 2, max_payload_symbols);
        const Format format{ number(), 0, choice.variant, symbols };
        require(plan(format).has_value(),
                "a sink's rate is from 2 to 12 twelfths, and one at least must have a rate");
        return format;
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        if (format.mode == 0 || format.mode >> most_flows * rate_bits != 0)
            return std::nullopt;
        const size_t cells = payload_cells(format.symbols);
        Plan plan{ format, { qam_bits, 0, 0, 0, false, format.mode }, cells, {}, gf64_codes() };
        for (size_t flow = 0; flow < most_flows; ++flow) {
            const int twelfths = twelfths_of(format.mode, flow);
            if (twelfths == 1 || twelfths > uncoded)
                return std::nullopt;
            const int rate = twelfths * rate_steps / uncoded;
            plan.flows[flow][0] = { { 0, twelfths == 0 ? 0U : qam_bits },
                                    cells,
                                    rate % rate_steps };
            plan.choice.rate_b = std::max(plan.choice.rate_b, rate_of(rate));
        }
        return plan;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return std::make_unique<PerSinkCodec>(plan, book);
    }
};

const Registered<PerSink> per_sink;

} // namespace
} // namespace gr::wnc::core
