// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/code_cache.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/schemes/marc/root_code.h>

/*
 * The multiple-access relay channel, on BPSK. A's slot is the first half of the sources' payload,
 * B's the second, and the relay's is as long. Together they are one word of a RootCode.
 */
namespace gr::wnc::core {
namespace {

/// Of a bit whose word has passed its check.
constexpr float sure = 100;

/// The sources' slots. A's comes over h_a, and B's over h_b.
class Slots final : public ChannelEvidence
{
public:
    explicit Slots(size_t bits) : d_bits(bits) {}

    void llrs(const Observation& seen, Role source, float* out) const
    {
        d_bpsk.llrs(slot(seen, source), LlrMethod::max_log, out, {});
    }

    /// Its mean SNR.
    float strength(const Observation& seen, Role source) const
    {
        const Complex* channel = slot(seen, source).h_a;
        float sum = 0;
        for (size_t n = 0; n < data_carriers; ++n)
            sum += std::norm(channel[n]);
        return sum / (data_carriers * seen.noise);
    }

    void relay_llrs(Observation seen, float* out) const
    {
        seen.h_b = nullptr;
        llrs(seen, Role::a, out);
    }

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits /*known*/) const override
    {
        Samples unused(d_bits);
        std::fill_n(error_a, seen.count, Complex());
        std::fill_n(error_b, seen.count, Complex());
        d_bpsk.channel_errors(slot(seen, Role::a), error_a, unused.data(), {});
        if (seen.h_b != nullptr)
            d_bpsk.channel_errors(slot(seen, Role::b), error_b + d_bits, unused.data(), {});
    }

private:
    Observation slot(const Observation& seen, Role source) const
    {
        const size_t first = index(source) * d_bits;
        return { seen.y + first, (source == Role::a ? seen.h_a : seen.h_b) + first, nullptr, d_bits,
                 seen.noise };
    }

    size_t d_bits;
    Demapper d_bpsk{ qam_alphabet(1) };
};

class MarcCodec final : public Codec
{
public:
    MarcCodec(const Plan& plan, const SharedBook& book)
        : Codec(plan, book),
          d_bits(plan.labels(Role::a)),
          d_code(cached_code<RootCode>(d_bits, static_cast<RootCode::Family>(plan.choice.variant)))
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(plan().cells());
        map_labels(d_bpsk, d_code->source_slot(role, labels.data()).data(),
                   &symbols[index(role) * d_bits], d_bits);
        return symbols;
    }

    /// A word that fails counts as zeros, so the other still has its two paths.
    Forward forward(uint16_t round, Reception& collision) override
    {
        Forward result{ Samples(plan().broadcast_cells()), streams::bit(streams::sum) };
        if (collision.observation().h_b == nullptr)
            return result;
        Bytes info(2 * d_bits);
        std::vector<float> llrs(d_bits);
        for (bool is_refined = false;; is_refined = true) {
            for (const Role source : { Role::a, Role::b }) {
                d_slots.llrs(collision.observation(), source, llrs.data());
                const Bytes own = decided_info(source, llrs.data());
                if (!open(source, round, own))
                    continue;
                result.passed |= streams::of_flow(source);
                std::copy(own.begin(), own.end(), &info[index(source) * d_bits]);
            }
            if (result.passed == streams::all || is_refined || !collision.refine(d_slots, {}))
                break;
        }
        if (!streams::carry_nothing(result.passed))
            map_labels(d_bpsk, d_code->relay_slot(info.data()).data(), result.symbols.data(),
                       d_bits);
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (side.overheard == nullptr || side.overheard->observation().h_b == nullptr)
            return { Fate::lost_on_side_link, {} };
        const bool is_relayed = streams::carry(header.passed, flow);
        for (bool is_refined = false;; is_refined = true) {
            std::vector<float> llrs(3 * d_bits);
            float* own = &llrs[index(flow) * d_bits];
            d_slots.llrs(side.overheard->observation(), flow, own);
            Bytes info = decided_info(flow, own);
            std::optional<Bytes> frame = open(flow, header.round, info);
            if (!frame && is_relayed) {
                hear_other(other(flow), header, side.overheard->observation(), llrs);
                erase_faint(side.overheard->observation(), is_refined, llrs);
                d_slots.relay_llrs(from_relay.observation(), &llrs[2 * d_bits]);
                Bytes both(2 * d_bits);
                d_code->decode(llrs.data(), both.data());
                std::copy_n(&both[index(flow) * d_bits], d_bits, info.begin());
                frame = open(flow, header.round, info);
            }
            if (frame)
                return { Fate::delivered, std::move(*frame) };
            if (is_refined || !side.overheard->refine(d_slots, {}))
                return { is_relayed || header.passed == 0 ? Fate::lost_on_side_link
                                                          : Fate::lost_at_relay,
                         peek(flow, header.round, info) };
            if (is_relayed)
                from_relay.refine(d_slots, {});
        }
    }

private:
    Bytes decided_info(Role source, const float* llrs) const
    {
        Bytes slot(d_bits);
        std::transform(llrs, llrs + d_bits, slot.begin(),
                       [](float llr) { return llr > 0 ? 1 : 0; });
        return d_code->source_info(source, slot.data());
    }

    /// The estimate of a source that is not there is noise, whose LLRs mislead. It is mostly
    /// under -12 dB and hardly ever over -5 dB, where a true signal would still help.
    void erase_faint(const Observation& seen, bool has_failed, std::vector<float>& llrs) const
    {
        for (const Role source : { Role::a, Role::b }) {
            float* slot = &llrs[index(source) * d_bits];
            if (std::abs(*slot) < sure &&
                d_slots.strength(seen, source) < (has_failed ? 0.3F : 0.06F))
                std::fill_n(slot, d_bits, 0);
        }
    }

    /// The slot of the other source, as far as the relay's parity covers it.
    void hear_other(Role source, const Header& header, const Observation& seen,
                    std::vector<float>& llrs) const
    {
        float* slot = &llrs[index(source) * d_bits];
        if (!streams::carry(header.passed, source)) {
            std::fill_n(slot, d_bits, -sure);
            return;
        }
        d_slots.llrs(seen, source, slot);
        if (open(source, header.round, decided_info(source, slot)))
            std::transform(slot, slot + d_bits, slot,
                           [](float llr) { return llr > 0 ? sure : -sure; });
    }

    size_t d_bits;
    std::shared_ptr<const RootCode> d_code;
    Samples d_bpsk = qam_alphabet(1);
    Slots d_slots{ d_bits };
};

/// The mode and the variant are the code's family. To the nodes, a source's word is uncoded.
class Marc final : public Scheme
{
public:
    Marc() : Scheme("marc", 16, overhears | forwards_one | shortens | joins) {}

    Format format(const Choice& choice, int symbols, const SharedBook& /*book*/) const override
    {
        const auto family =
            static_cast<RootCode::Family>(in_range("variant", choice.variant, 0, last_family));
        const size_t most =
            std::min<size_t>(RootCode::most_slot_bits(family) / slot_bits(1), max_payload_symbols);
        in_range("symbols", symbols, 3, static_cast<double>(most));
        return { number(), 0, choice.variant, symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        if (format.mode > last_family ||
            !RootCode::fits(slot_bits(format.symbols), static_cast<RootCode::Family>(format.mode)))
            return std::nullopt;
        Plan plan = one_word_each(format, { 1, 1 }, slot_bits(format.symbols), 0);
        plan.choice.variant = format.mode;
        plan.data_cells = plan.cells();
        return plan;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return std::make_unique<MarcCodec>(plan, book);
    }

private:
    static constexpr auto last_family = static_cast<uint32_t>(RootCode::Family::irregular);
    static size_t slot_bits(int symbols) { return payload_cells(symbols) / 2; }
};

const Registered<Marc> marc;

} // namespace
} // namespace gr::wnc::core
