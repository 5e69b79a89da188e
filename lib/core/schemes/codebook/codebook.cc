// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>

/*
 * Codebooks that keep the XOR decodable at any phase. A codeword lies on one carrier of two OFDM
 * symbols: B's is q (1, 1), and A's is v (1, 1) - q (1, -1), for a point q of their alphabet.
 */
namespace gr::wnc::core {
namespace {

/// The three bits of the paper's 8-ary codebook are Gray PSK.
Samples alphabet_of(int bits)
{
    if (bits != 3)
        return qam_alphabet(bits);
    Samples points(8);
    for (unsigned place = 0; place < points.size(); ++place)
        points[place ^ place >> 1U] = phasor(pi / 4 * place);
    return points;
}

class Codebooks
{
public:
    Codebooks(int bits, float mean)
        : alphabet(alphabet_of(bits)), scale(1 / std::sqrt(1 + mean * mean)), d_mean(mean * scale)
    {
    }

    /// The first of a codeword's two cells. The second is a row later.
    static size_t cell_of(size_t codeword)
    {
        return codeword + codeword / data_carriers * data_carriers;
    }

    /// A's. Its sign is random, since one value on all carriers would make a peak that clips.
    float mean_of(size_t codeword) const
    {
        return (random_word(0, codeword) & 1U) != 0 ? d_mean : -d_mean;
    }

    Samples symbols(Role role, const Bytes& labels) const
    {
        Samples cells(2 * labels.size());
        for (size_t n = 0; n < labels.size(); ++n) {
            const Complex point = alphabet[labels[n]];
            const size_t at = cell_of(n);
            cells[at] = role == Role::a ? mean_of(n) - scale * point : point;
            cells[at + data_carriers] = role == Role::a ? mean_of(n) + scale * point : point;
        }
        return cells;
    }

    const Samples alphabet;
    /// Gives A's codewords unit energy.
    const float scale;

private:
    float d_mean;
};

/// The codebooks' differences are orthogonal, so the nearest pair is each source's nearest point.
class XorDemapper final : public SymbolDemapper
{
public:
    explicit XorDemapper(const Codebooks& books) : d_books(books), d_points(books.alphabet) {}

    int bits() const override { return d_points.bits(); }

    void decide(const Observation& seen, uint8_t* labels, KnownBits /*known*/) const override
    {
        const auto [a, b] = separate(seen);
        Bytes of_b(b.count);
        d_points.decide(a, labels, {});
        d_points.decide(b, of_b.data(), {});
        std::transform(of_b.begin(), of_b.end(), labels, labels, std::bit_xor<>());
    }

    void llrs(const Observation& seen, LlrMethod method, float* out,
              KnownBits /*known*/) const override
    {
        const auto [a, b] = separate(seen);
        std::vector<float> of_b(b.count * bits());
        d_points.llrs(a, method, out, {});
        d_points.llrs(b, method, of_b.data(), {});
        for (size_t n = 0; n < of_b.size(); ++n) {
            const float first = std::abs(out[n]);
            const float second = std::abs(of_b[n]);
            float size = std::min(first, second);
            if (method == LlrMethod::exact)
                size += std::log((1 + std::exp(-first - second)) /
                                 (1 + std::exp(-std::abs(first - second))));
            out[n] = std::copysign(size, -out[n] * of_b[n]);
        }
    }

    void channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                        KnownBits /*known*/) const override
    {
        const auto [a, b] = separate(seen);
        Samples errors(a.count);
        Samples unused(a.count);
        for (const auto& [own, channel, out] :
             { std::tuple(a, seen.h_a, error_a), std::tuple(b, seen.h_b, error_b) }) {
            d_points.channel_errors(own, errors.data(), unused.data(), {});
            for (size_t n = 0; n < own.count; ++n) {
                const Complex relative =
                    errors[n] * std::conj(own.h_a[n]) / (std::norm(own.h_a[n]) + 1e-12F);
                for (const size_t at :
                     { Codebooks::cell_of(n), Codebooks::cell_of(n) + data_carriers })
                    out[at] = relative * channel[at];
            }
        }
    }

private:
    /// Each source alone, in the direction in which the other has nothing.
    std::pair<Observation, Observation> separate(const Observation& seen) const
    {
        const size_t count = seen.count / 2;
        d_cells.resize(4 * count);
        Complex* y_a = d_cells.data();
        Complex* h_a = y_a + count;
        Complex* y_b = h_a + count;
        Complex* h_b = y_b + count;
        for (size_t n = 0; n < count; ++n) {
            const size_t first = Codebooks::cell_of(n);
            const size_t second = first + data_carriers;
            const std::array a{ seen.h_a[first], seen.h_a[second] };
            const std::array b{ seen.h_b[first], seen.h_b[second] };
            const std::array y{ seen.y[first] - d_books.mean_of(n) * a[0],
                                seen.y[second] - d_books.mean_of(n) * a[1] };
            const float per_a = 1 / std::sqrt(std::norm(a[0]) + std::norm(a[1]) + 1e-20F);
            const float per_b = 1 / std::sqrt(std::norm(b[0]) + std::norm(b[1]) + 1e-20F);
            const Complex crossed = a[0] * b[1] + a[1] * b[0];
            y_a[n] = per_b * (b[0] * y[1] - b[1] * y[0]);
            h_a[n] = per_b * d_books.scale * crossed;
            y_b[n] = per_a * (a[1] * y[0] + a[0] * y[1]);
            h_b[n] = per_a * crossed;
        }
        return { { y_a, h_a, nullptr, count, seen.noise },
                 { y_b, h_b, nullptr, count, seen.noise } };
    }

    const Codebooks& d_books;
    Demapper d_points;
    mutable Samples d_cells;
};

constexpr float mean_step = 0.1F;

class CodebookCodec final : public Codec
{
public:
    CodebookCodec(const Plan& plan, const SharedBook& book)
        : Codec(plan, book),
          d_books(plan.choice.nb, mean_step * static_cast<float>(plan.choice.variant))
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        return d_books.symbols(role, labels);
    }

    Forward forward(uint16_t round, Reception& collision) override
    {
        const Seal of_a = seal(Role::a, Part::first, round);
        const Bytes scrambler_b = seal(Role::b, Part::first, round).scrambler(word().bytes());
        // Without B's scrambler, the sum is a word that A might have sent.
        std::vector<Stream> sum{ { word().field, &code(Role::a, Part::first), [&](Bytes heard) {
                                      add_word(heard, scrambler_b);
                                      return of_a.open(std::move(heard)).has_value();
                                  } } };
        sum[0].disguise = [&](size_t bytes) {
            Bytes both = of_a.scrambler(bytes);
            add_word(both, scrambler_b);
            return both;
        };
        if (collision.observation().h_b != nullptr)
            decode_streams(d_collision, collision, sum, Bytes(word().labels));
        Forward result{ Samples(plan().broadcast_cells()), streams::all };
        if (!sum[0].passed)
            result.passed ^= streams::bit(streams::sum);
        if (!sum[0].word.empty())
            map_labels(d_books.alphabet, labels_of(Role::a, sum[0].word).data(),
                       result.symbols.data(), word().labels);
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        if (!streams::carry(header.passed, flow) && !from_relay.guessing)
            return { Fate::lost_at_relay, {} };
        if (side.sent == nullptr)
            return { Fate::lost_on_side_link, {} };
        const Bytes own = words_of(other(flow), header.round, side.sent->data())[0];
        return deliver_sum(flow, header.round, own, d_broadcast, from_relay);
    }

private:
    const WordShape& word() const { return plan().word(Role::a, Part::first); }

    Codebooks d_books;
    XorDemapper d_collision{ d_books };
    Demapper d_broadcast{ d_books.alphabet };
};

/// The first field is the bits of a codeword, and the variant the mean of A's, in steps.
class Codebook final : public Scheme
{
public:
    Codebook() : Scheme("codebook", 13, shortens) {}

    Format format(const Choice& choice, int symbols, const SharedBook& book) const override
    {
        const int bits = in_range("nb", choice.nb, 1, most_bits);
        require(symbols % 2 == 0, "symbols must be even, since a codeword takes two, not ",
                symbols);
        const RateCheck check{ code_to_send(book), { bits }, symbols };
        const int rate = check.if_any("rate_b", choice.rate_b, payload_cells(symbols) / 2 * bits);
        const uint32_t mean = in_range("variant", choice.variant, 0, most_mean_steps);
        return { number(), 0, ModeFields{ bits, 0, rate }.packed() | mean, symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        const ModeFields fields = ModeFields::of(format);
        const uint32_t mean = format.mode & ModeFields::last_field;
        if (fields.first < 1 || fields.first > most_bits || fields.second != 0 ||
            mean > most_mean_steps || format.symbols % 2 != 0)
            return std::nullopt;
        const size_t cells = payload_cells(format.symbols);
        Plan plan =
            one_word_each(format, { fields.first, fields.first }, cells / 2, fields.first_rate);
        plan.choice.variant = mean;
        plan.data_cells = cells;
        return plan;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return plan.format.short_broadcast ? std::make_unique<CodebookCodec>(plan, book) : nullptr;
    }

private:
    static constexpr int most_bits = 6;
    static constexpr uint32_t most_mean_steps = 40;
};

const Registered<Codebook> codebook;

} // namespace
} // namespace gr::wnc::core
