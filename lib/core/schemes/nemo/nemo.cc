// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/link/packets.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/span_demapper.h>
#include <zlib.h>

#include <deque>
#include <unordered_map>

/*
 * Network modulation on the hop to a sink. A packet that fills a frame is D readings, and each
 * symbol merges one bit of each. The sink cancels those that it has had before, and searches for
 * the rest.
 *
 * A coded word before them has the rest of the frame, and each reading's name. That is its CRC, so
 * it checks the reading too, and any other data may pass as readings.
 */
namespace gr::wnc::core {
namespace {

constexpr int most_readings = 6;
constexpr size_t name_bytes = 4;
/// What a frame has besides its readings.
constexpr size_t wrapping = frame_overhead + packet_overhead;

struct Layout {
    Layout(int degree, int symbols)
        : readings(degree),
          // The last name is that of the whole frame.
          head_bytes(wrapping + (readings + 1) * name_bytes + check_bytes),
          // QPSK at rate 2/3 needs 4 dB less than even a single reading.
          head_cells((6 * head_bytes + 7) / 8 * 8),
          reading_bytes((std::max(payload_cells(symbols), head_cells) - head_cells) / 8)
    {
    }

    size_t frame_bytes() const { return wrapping + readings * reading_bytes; }
    static BitField field(size_t reading) { return { static_cast<unsigned>(reading), 1 }; }

    size_t readings;
    size_t head_bytes;
    size_t head_cells;
    size_t reading_bytes;
};

/// Bit n of a label is the sign of the nth power of the root of unity in the paper's Table 1.
Samples merged_alphabet(size_t readings)
{
    constexpr std::array<int, most_readings> roots{ 4, 8, 9, 16, 25, 36 };
    Samples points(size_t{ 1 } << readings);
    for (size_t label = 0; label < points.size(); ++label) {
        for (size_t n = 0; n < readings; ++n)
            points[label] += phasor(2 * pi * static_cast<double>(n) / roots[readings - 1]) *
                             ((label >> n & 1U) != 0 ? 1.0F : -1.0F);
    }
    return normalised(points);
}

uint32_t name_of(const uint8_t* data, size_t size) { return crc32_z(0, data, size); }

/// Its own inverse. It makes the symbols random whatever the readings are.
Bytes whitened(Bytes reading, uint32_t name)
{
    scramble(reading, name);
    return reading;
}

/// The sink's latest readings, whitened, by name.
class Store
{
public:
    const Bytes* find(uint32_t name) const
    {
        const auto found = d_readings.find(name);
        return found == d_readings.end() ? nullptr : &found->second;
    }

    void keep(uint32_t name, const Bytes& reading)
    {
        // Eight times the paper's network, in 6 MB at most.
        constexpr size_t most_kept = 4096;
        if (!d_readings.insert_or_assign(name, reading).second)
            return;
        d_ages.push_back(name);
        if (d_ages.size() > most_kept) {
            d_readings.erase(d_ages.front());
            d_ages.pop_front();
        }
    }

private:
    std::unordered_map<uint32_t, Bytes> d_readings;
    std::deque<uint32_t> d_ages;
};

class NemoCodec final : public Codec
{
public:
    NemoCodec(const Plan& plan, const SharedBook& book)
        : Codec(plan, book), d_layout(plan.choice.nb, plan.format.symbols)
    {
    }

    bool needs_side_link() const override { return false; }

    Bytes encode(Role role, uint16_t round, const uint8_t* frame) const override
    {
        const uint8_t* end = frame + d_layout.frame_bytes();
        Bytes head(frame, frame + first_data_byte);
        head.insert(head.end(), end - (wrapping - first_data_byte), end);
        const auto add_name = [&](uint32_t name) {
            for (size_t n = name_bytes; n-- > 0;)
                head.push_back(name >> 8 * n);
            return name;
        };
        Bytes merged(8 * d_layout.reading_bytes);
        for (size_t n = 0; n < d_layout.readings; ++n) {
            const uint8_t* first = frame + first_data_byte + n * d_layout.reading_bytes;
            const uint32_t name = add_name(name_of(first, d_layout.reading_bytes));
            spread_word(whitened({ first, first + d_layout.reading_bytes }, name), Layout::field(n),
                        merged);
        }
        add_name(name_of(frame, d_layout.frame_bytes()));
        Bytes labels(d_layout.head_cells);
        d_head_code.spread(seal(role, Part::first, round).close(head.data(), d_layout.head_bytes),
                           qpsk_field, labels);
        labels.insert(labels.end(), merged.begin(), merged.end());
        return labels;
    }

    Samples source_symbols(Role /*role*/, const Bytes& labels) const override
    {
        Samples symbols(labels.size());
        const size_t head = d_layout.head_cells;
        map_labels(d_qpsk, labels.data(), symbols.data(), head);
        map_labels(d_merged, &labels[head], &symbols[head], labels.size() - head);
        return symbols;
    }

    Forward forward(uint16_t /*round*/, Reception& /*collision*/) override
    {
        return { Samples(plan().broadcast_cells()) };
    }

    Delivery deliver(Role flow, const Header& header, Reception& from_sender,
                     SideInformation /*side*/) override
    {
        const Seal own = seal(flow, Part::first, header.round);
        std::optional<Bytes> head;
        std::vector<Stream> word{ { qpsk_field, &d_head_code, [&](const Bytes& heard) {
                                       return (head = own.open(heard)).has_value();
                                   } } };
        decode_streams(d_head_demapper, from_sender, word, Bytes(d_layout.head_cells));
        if (!head)
            return { Fate::lost_on_broadcast, {} };
        std::vector<uint32_t> names(d_layout.readings + 1);
        for (size_t n = wrapping; n < head->size(); ++n)
            names[(n - wrapping) / name_bytes] =
                names[(n - wrapping) / name_bytes] << 8U | (*head)[n];

        Delivery delivery{ Fate::lost_on_broadcast, {}, constellation(from_sender.unscaled()) };
        // Two readings may have one name, and then the stored one misleads.
        for (const bool cancels : { true, false }) {
            const auto [readings, all_passed] = demodulate(names, from_sender, cancels);
            delivery.frame.assign(head->data(), head->data() + wrapping);
            delivery.frame.insert(delivery.frame.begin() + first_data_byte, readings.begin(),
                                  readings.end());
            if (all_passed && name_of(delivery.frame.data(), delivery.frame.size()) == names.back())
                delivery.fate = Fate::delivered;
            if (!all_passed || delivery.fate == Fate::delivered)
                break;
        }
        return delivery;
    }

private:
    static constexpr BitField qpsk_field{ 0, 2 };

    /// The readings, one after the other, and whether each has its name.
    std::pair<Bytes, bool> demodulate(const std::vector<uint32_t>& names, Reception& from_sender,
                                      bool cancels)
    {
        Bytes labels(8 * d_layout.reading_bytes);
        uint8_t known = 0;
        std::vector<Stream> unknown;
        for (size_t n = 0; n < d_layout.readings; ++n) {
            if (const Bytes* stored = cancels ? d_store.find(names[n]) : nullptr) {
                spread_word(*stored, Layout::field(n), labels);
                known |= Layout::field(n).mask();
                continue;
            }
            unknown.push_back(
                { Layout::field(n), &d_no_code, [name = names[n]](const Bytes& heard) {
                     return name_of(whitened(heard, name).data(), heard.size()) == name;
                 } });
        }
        decode_streams(d_merged_demapper, from_sender, unknown, labels, known);
        for (const Stream& each : unknown) {
            spread_word(each.word, each.field, labels);
            if (each.passed)
                d_store.keep(names[each.field.shift], each.word);
        }
        Bytes readings;
        for (size_t n = 0; n < d_layout.readings; ++n) {
            const Bytes reading = whitened(gather_word(labels, Layout::field(n)), names[n]);
            readings.insert(readings.end(), reading.begin(), reading.end());
        }
        return { readings, std::all_of(unknown.begin(), unknown.end(),
                                       [](const Stream& each) { return each.passed; }) };
    }

    Samples constellation(const Observation& seen) const
    {
        Samples symbols;
        for (size_t n = d_layout.head_cells; n < seen.count; ++n)
            symbols.push_back(seen.y[n] * std::conj(seen.h_a[n]) /
                              (std::norm(seen.h_a[n]) + 1e-12F));
        return symbols;
    }

    Layout d_layout;
    WordCode d_no_code;
    WordCode d_head_code{ standard_code(), d_layout.head_bytes, 2 * d_layout.head_cells };
    Samples d_qpsk = qam_alphabet(2);
    Samples d_merged = merged_alphabet(d_layout.readings);
    SpanDemapper d_head_demapper{ d_qpsk, 0, d_layout.head_cells };
    SpanDemapper d_merged_demapper{ d_merged, d_layout.head_cells, 8 * d_layout.reading_bytes };
    Store d_store;
};

/// The mode and a choice's nb are the readings in a symbol.
class Nemo final : public Scheme
{
public:
    Nemo() : Scheme("nemo", 17, unrelayed) {}

    Format format(const Choice& choice, int symbols, const SharedBook& /*book*/) const override
    {
        const Format format{ number(), 0,
                             static_cast<uint32_t>(in_range("nb", choice.nb, 1, most_readings)),
                             symbols };
        require(plan(format).has_value(),
                "symbols must be 8 or more, so that the readings' names leave room for them");
        return format;
    }

    std::optional<Plan> plan(const Format& format) const override
    {
        constexpr int least_symbols = 8;
        if (format.mode < 1 || format.mode > most_readings || format.symbols < least_symbols)
            return std::nullopt;
        const auto readings = static_cast<int>(format.mode);
        // To the nodes, a frame is one uncoded word.
        const size_t bits = 8 * (Layout(readings, format.symbols).frame_bytes() + check_bytes);
        Plan plan = one_word_each(format, { 1, 1 }, bits, 0);
        plan.choice.nb = readings;
        plan.data_cells = plan.cells();
        return plan;
    }

    std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const override
    {
        return std::make_unique<NemoCodec>(plan, book);
    }
};

const Registered<Nemo> nemo;

} // namespace
} // namespace gr::wnc::core
