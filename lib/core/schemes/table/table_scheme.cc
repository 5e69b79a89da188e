// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/grouped_demapper.h>
#include <gnuradio/wnc/core/modulation/pair_map.h>
#include <gnuradio/wnc/core/schemes/table/table.h>

namespace gr::wnc::core {

/*
 * The relay decides each label and broadcasts it. A destination learns the other source's labels,
 * by sending or overhearing them, and demaps the row of the map that they pick. A map is in general
 * not linear, so checks and codes run from end to end.
 */
namespace {

/// In Forward::map: the relay has checked its labels, so they are right.
constexpr uint8_t checked = 1;

float least_squared_distance(const Samples& points)
{
    float least = std::numeric_limits<float>::max();
    for (size_t n = 0; n < points.size(); ++n)
        for (size_t m = 0; m < n; ++m)
            least = std::min(least, std::norm(points[n] - points[m]));
    return least;
}

class TableCodec final : public Codec
{
public:
    TableCodec(const Plan& plan, const std::shared_ptr<const Table>& table)
        : Codec(plan, table),
          d_table(table),
          d_decodes(table->is_xor()),
          d_squared_distance(std::min(least_squared_distance(table->alphabet(Role::a)),
                                      least_squared_distance(table->alphabet(Role::b)))),
          d_collision(table->alphabet(Role::a), table->alphabet(Role::b), table->labels()),
          d_given_other{ given_other(Role::a), given_other(Role::b) }
    {
    }

    Samples source_symbols(Role role, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        map_labels(d_table->alphabet(role), labels.data(), symbols.data(), symbols.size());
        return symbols;
    }

    Forward forward(uint16_t round, Reception& collision) override
    {
        const std::optional<Bytes> decoded =
            d_decodes ? decode_sum(round, collision) : std::nullopt;
        const Bytes labels = decoded ? *decoded : decide(collision);
        Forward result{ Samples(labels.size()), streams::all, decoded ? checked : uint8_t{ 0 } };
        std::transform(
            labels.begin(), labels.end(), result.symbols.begin(),
            [points = d_table->broadcast().data()](uint8_t label) { return points[label]; });
        return result;
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) override
    {
        const std::optional<Bytes> known = labels_known(other(flow), header.round, side);
        if (!known)
            return { Fate::lost_on_side_link, {} };
        GroupedDemapper& demapper = d_given_other[index(flow)];
        demapper.set_keys(*known);
        demapper.limit_llrs(header.correction == checked ? std::numeric_limits<float>::infinity()
                                                         : largest_llr_after_decision);
        return deliver_word(flow, header.round, demapper, from_relay);
    }

private:
    GroupedDemapper given_other(Role flow) const
    {
        return { d_table->bits(flow), [table = d_table, flow](uint8_t known) {
                    Samples points(table->alphabet(flow).size());
                    for (size_t own = 0; own < points.size(); ++own)
                        points[own] =
                            table->broadcast()[flow == Role::a ? table->label(own, known)
                                                               : table->label(known, own)];
                    return Demapper(points);
                } };
    }

    std::optional<Bytes> decode_sum(uint16_t round, Reception& collision) const
    {
        const WordShape& shape = plan().word(Role::a, Part::first);
        // Without B's scrambler, the sum is a word that A might have sent.
        const Bytes scrambler = seal(Role::b, Part::first, round).scrambler(shape.bytes());
        std::vector<Stream> sum{
            { shape.field, &code(Role::a, Part::first),
              [&](Bytes word) {
                  add_word(word, scrambler);
                  return seal(Role::a, Part::first, round).open(std::move(word)).has_value();
              } }
        };
        sum[0].disguise = [&](size_t bytes) {
            Bytes both = seal(Role::a, Part::first, round).scrambler(bytes);
            add_word(both, scrambler);
            return both;
        };
        decode_streams(d_collision, collision, sum, Bytes(shape.labels));
        return sum[0].passed ? std::optional(labels_of(Role::a, sum[0].word)) : std::nullopt;
    }

    Bytes decide(Reception& collision) const
    {
        const Observation seen = collision.unscaled();
        float weakest = std::numeric_limits<float>::max();
        for (size_t k = 0; k < data_carriers; ++k)
            weakest = std::min({ weakest, std::norm(seen.h_a[k]), std::norm(seen.h_b[k]) });
        if (!d_decodes && weakest * d_squared_distance < safe_squared_distance * seen.noise)
            collision.refine(d_collision, {});

        Bytes labels(seen.count);
        d_collision.decide(collision.observation(), labels.data(), {});
        return labels;
    }

    std::optional<Bytes> labels_known(Role source, uint16_t round, SideInformation side)
    {
        if (side.sent != nullptr)
            return encode(source, round, side.sent->data());
        if (side.overheard == nullptr)
            return std::nullopt;
        const bool direct = side.overheard->observation().h_b != nullptr;
        const Stream word = decode_word(source, round, overheard(source, direct), *side.overheard);
        return word.passed ? std::optional(labels_of(source, word.word)) : std::nullopt;
    }

    /// With a `direct` link, the destination's own source is weighed as interference.
    const Demapper& overheard(Role source, bool direct)
    {
        std::optional<Demapper>& demapper = d_overheard[index(source)][direct ? 1 : 0];
        if (demapper)
            return *demapper;
        const Samples& theirs = d_table->alphabet(source);
        const Samples ours = direct ? d_table->alphabet(other(source)) : Samples(1);
        Bytes labels(theirs.size() * ours.size());
        for (size_t pair = 0; pair < labels.size(); ++pair)
            labels[pair] = pair / ours.size();
        return demapper.emplace(theirs, ours, labels);
    }

    std::shared_ptr<const Table> d_table;
    bool d_decodes;
    float d_squared_distance;
    Demapper d_collision;
    std::array<GroupedDemapper, 2> d_given_other;
    std::array<std::array<std::optional<Demapper>, 2>, 2> d_overheard; ///< Built when needed.
};

/// The fields are A's bits and B's, their code rate, and some of the table's fingerprint.
class TableScheme final : public Scheme
{
public:
    TableScheme() : Scheme("table", 62, prerotates | overhears) {}

    Format format(const Choice& choice, int symbols, const SharedBook& book) const override
    {
        const auto* table = dynamic_cast<const Table*>(book.get());
        if (table == nullptr)
            throw std::invalid_argument("this scheme needs its table");
        const RateCheck check{ code_to_send(book), { table->bits(Role::a) }, symbols };
        int rate = 0;
        for (const Role role : { Role::a, Role::b })
            rate =
                check.if_any("rate_b", choice.rate_b, payload_cells(symbols) * table->bits(role));
        return { number(), 0, mode_of(*table, rate), symbols };
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        const ModeFields fields = ModeFields::of(format);
        return one_word_each(format, { zero_as_eight(fields.first), zero_as_eight(fields.second) },
                             payload_cells(format.symbols), fields.first_rate);
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        const auto table = std::dynamic_pointer_cast<const Table>(book);
        if (!table || mode_of(*table, ModeFields::of(plan.format).first_rate) != plan.format.mode)
            return nullptr;
        return std::make_unique<TableCodec>(plan, table);
    }

private:
    static uint32_t mode_of(const Table& table, int rate)
    {
        return ModeFields{ table.bits(Role::a), table.bits(Role::b), rate }.packed() |
               (table.fingerprint() & ModeFields::last_field);
    }
};

const Registered<TableScheme> table_scheme;

} // namespace

} // namespace gr::wnc::core
