// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/lattice_code.h>
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/amplitude_evidence.h>

/*
 * Modulo-sum coding. Both sources send words of one lattice code, and the relay broadcasts the
 * codeword of their sum. So one decoder serves the relay, the broadcast and the side links.
 */
namespace gr::wnc::core {
namespace {

constexpr BitField one_bit{ 0, 1 };
using Hear = Amplitudes (*)(const Observation&, int levels);

class ModuloSum final : public Codec
{
public:
    ModuloSum(const Plan& plan, const SharedBook& book)
        : Codec(plan, book),
          d_code(std::static_pointer_cast<const LatticeCode>(
              plan.own_code->sized(8 * word().bytes(), word().coded_bits())))
    {
    }

    Samples source_symbols(Role /*role*/, const Bytes& labels) const override
    {
        Samples symbols(plan().cells());
        map_residues(levels(), labels.data(), symbols.data(), symbols.size());
        return symbols;
    }

    Forward forward(uint16_t /*round*/, Reception& collision) override
    {
        LatticeCode::Decoded sum = decode(collision, hear_sum);
        if (!sum.passed)
            return { Samples(plan().broadcast_cells()), streams::all ^ streams::bit(streams::sum) };
        return { d_code->symbols(std::move(sum.digits)), streams::all };
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (!streams::carry(header.passed, flow))
            return { Fate::lost_at_relay, {} };
        const bool guessing = from_relay.guessing;
        LatticeCode::Decoded sum = decode(from_relay, hear_one);
        if (!sum.passed && !guessing)
            return { Fate::lost_on_broadcast, {} };
        if (side.sent == nullptr && side.overheard == nullptr)
            return { Fate::lost_on_side_link, {} };
        const LatticeCode::Decoded known = side.sent != nullptr
                                               ? sent_word(other(flow), header.round, *side.sent)
                                               : decode(*side.overheard, hear_one);
        if (!known.passed && !guessing)
            return { Fate::lost_on_side_link, {} };

        d_code->add(sum.digits, known.digits, -1);
        Bytes bits(d_code->shape().info_bits);
        d_code->read_bits(sum.digits, bits.data());
        Bytes sealed = gather_word(bits, one_bit);
        // The word's own check has 32 bits, and knows the round.
        if (auto frame = seal(flow, Part::first, header.round).open(sealed))
            return { Fate::delivered, std::move(*frame) };
        return { Fate::lost_on_broadcast,
                 peek(flow, Part::first, header.round, std::move(sealed)) };
    }

private:
    const WordShape& word() const { return plan().word(Role::a, Part::first); }
    int levels() const { return d_code->shape().levels; }

    /// Only a word that fails has its channels refined, from the levels that have passed.
    LatticeCode::Decoded decode(Reception& reception, Hear hear) const
    {
        // On 4 taps a second refinement still wins frames; a third does not.
        constexpr int refinements = 2;
        for (int refined = 0;; ++refined) {
            const Amplitudes heard = hear(reception.observation(), levels());
            LatticeCode::Decoded word = d_code->decode(heard, reception.guessing);
            if (word.passed) {
                // Silence decodes to the word of zeros, which every linear check passes.
                word.passed = std::any_of(word.digits.begin(), word.digits.end(),
                                          [](uint8_t digit) { return digit != 0; });
                return word;
            }
            if (reception.guessing || refined == refinements)
                return word;
            const Bytes residues = d_code->residues(word.digits);
            const auto sure = static_cast<uint8_t>((1U << word.sure_levels) - 1);
            if (!reception.refine(AmplitudeEvidence(heard), { residues.data(), sure }))
                return word;
        }
    }

    LatticeCode::Decoded sent_word(Role role, uint16_t round, const Bytes& frame) const
    {
        Bytes bits(d_code->shape().info_bits);
        spread_word(words_of(role, round, frame.data())[0], one_bit, bits);
        return { d_code->digits(bits.data()), true };
    }

    std::shared_ptr<const LatticeCode> d_code;
};

/// A choice's nb is the bits of a symbol, and its ns the code's spread in dB.
class Lattice final : public Scheme
{
public:
    Lattice() : Scheme("lattice", 12, prerotates | overhears) {}

    Format format(const Choice& choice, int symbols, const SharedBook& /*book*/) const override
    {
        const int levels = checked_levels(choice.nb);
        const int spread_db = in_range("spread_db", choice.ns, 0, LatticeCode::most_spread_db);
        require(choice.rate_b != 0, "the scheme lattice needs a code rate, rate_b");
        const PolarLattice code(levels, spread_db);
        const int rate = RateCheck{ code, { choice.nb }, symbols }.needed(
            "rate_b", choice.rate_b, payload_cells(symbols) * choice.nb);
        return { number(), 0, ModeFields{ levels, 0, rate }.packed() | spread_db, symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        const ModeFields fields = ModeFields::of(format);
        const int levels = fields.first;
        const auto spread_db = static_cast<int>(format.mode & ModeFields::last_field);
        if (levels == 0 || fields.second != 0 || fields.first_rate == 0)
            return std::nullopt;
        // A label is one axis of a symbol.
        const size_t cells = payload_cells(format.symbols);
        Plan plan = one_word_each(format, { levels, levels }, 2 * cells, fields.first_rate);
        plan.choice = { 2 * levels, spread_db, rate_of(fields.first_rate) };
        plan.data_cells = cells;
        plan.own_code = std::make_shared<PolarLattice>(levels, spread_db);
        return plan;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return std::make_unique<ModuloSum>(plan, book);
    }
};

const Registered<Lattice> lattice;

} // namespace
} // namespace gr::wnc::core
