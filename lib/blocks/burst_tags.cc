// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"

#include <gnuradio/wnc/core/link/scheme.h>

#include "blocks/dictionary.h"
#include "core/ofdm/header_version_1.h"

namespace gr::wnc {
namespace {

struct Keys {
    pmt::pmt_t burst = pmt::mp("burst");
    pmt::pmt_t burst_length = pmt::mp("burst_length");
    pmt::pmt_t round_length = pmt::mp("round_length");
    pmt::pmt_t sender = pmt::mp("sender");
    pmt::pmt_t round = pmt::mp("round");
    pmt::pmt_t presumed = pmt::mp("presumed");
    pmt::pmt_t spoilt = pmt::mp("spoilt");
    pmt::pmt_t row_noise = pmt::mp("row_noise");
    pmt::pmt_t scheme = pmt::mp("scheme");
    pmt::pmt_t version = pmt::mp("version");
    pmt::pmt_t mode = pmt::mp("mode");
    pmt::pmt_t code = pmt::mp("code");
    pmt::pmt_t short_broadcast = pmt::mp("short_broadcast");
    pmt::pmt_t nb = pmt::mp("nb");
    pmt::pmt_t ns = pmt::mp("ns");
    pmt::pmt_t gray = pmt::mp("gray");
    pmt::pmt_t rate_b = pmt::mp("rate_b");
    pmt::pmt_t rate_s = pmt::mp("rate_s");
    pmt::pmt_t symbols = pmt::mp("symbols");
    pmt::pmt_t correction = pmt::mp("correction");
    pmt::pmt_t probes = pmt::mp("probes");
    pmt::pmt_t passed = pmt::mp("passed");
    pmt::pmt_t reliable = pmt::mp("reliable");
    pmt::pmt_t repeat = pmt::mp("repeat");
    pmt::pmt_t weights = pmt::mp("weights");
    pmt::pmt_t repeated = pmt::mp("repeated");
    pmt::pmt_t frequency = pmt::mp("frequency");
    pmt::pmt_t trim = pmt::mp("trim");
    pmt::pmt_t burst_shift = pmt::mp("burst_shift");
    pmt::pmt_t start = pmt::mp("start");
    pmt::pmt_t gain = pmt::mp("gain");
    pmt::pmt_t carrier_offset = pmt::mp("carrier_offset");
    std::array<pmt::pmt_t, core::lane_count> lanes{ pmt::mp("lane_0"), pmt::mp("lane_1") };
    std::array<pmt::pmt_t, 3> senders{ pmt::mp("A"), pmt::mp("B"), pmt::mp("relay") };
};

const Keys& keys()
{
    static const Keys instance;
    return instance;
}

/// From its `mode` bits if the tag has them, and else from the numbers of a version 1 header.
std::optional<core::Format> parse_format(const Entries& entries)
{
    const Keys& key = keys();
    const pmt::pmt_t name = entries.get(key.scheme);
    const core::Scheme* scheme = !name ? &core::default_scheme()
                                 : pmt::is_symbol(name)
                                     ? core::find_scheme(pmt::symbol_to_string(name))
                                     : nullptr;
    if (scheme == nullptr)
        return std::nullopt;
    const auto symbols =
        static_cast<int>(entries.count(key.symbols, core::max_payload_symbols).value_or(0));
    if (const auto mode = entries.count(key.mode, (1 << core::Format::mode_bits) - 1))
        return core::Format{ scheme->number(),
                             static_cast<uint8_t>(entries.count(key.code, 7).value_or(0)),
                             static_cast<uint32_t>(*mode), symbols,
                             entries.get(key.short_broadcast) == pmt::PMT_T };
    const core::Choice numbers{ static_cast<int>(entries.count(key.nb, 8).value_or(-1)),
                                static_cast<int>(entries.count(key.ns, 8).value_or(-1)),
                                entries.real(key.rate_b), entries.real(key.rate_s),
                                entries.get(key.gray) == pmt::PMT_T };
    return core::from_version_1(scheme->number(), numbers, symbols);
}

std::optional<core::Header> parse_header(const Entries& entries)
{
    const auto field = [&](const pmt::pmt_t& key, int most, int fallback) {
        return static_cast<uint8_t>(entries.count(key, most).value_or(fallback));
    };
    const auto& senders = keys().senders;
    const auto* sender = std::find(senders.begin(), senders.end(), entries.get(keys().sender));
    const std::optional<core::Format> format = parse_format(entries);
    if (sender == senders.end() || !format || !core::is_valid(*format))
        return std::nullopt;
    return core::Header{ static_cast<core::Sender>(sender - senders.begin()),
                         static_cast<uint16_t>(entries.count(keys().round).value_or(0)),
                         *format,
                         field(keys().correction, 255, 0),
                         field(keys().probes, 3, 0),
                         field(keys().passed, 7, 0),
                         field(keys().version, 2, 1),
                         entries.get(keys().reliable) == pmt::PMT_T,
                         entries.get(keys().repeat) == pmt::PMT_T };
}

void put_format(pmt::pmt_t& dict, const core::Format& format)
{
    std::optional<core::Choice> numbers = core::to_version_1(format);
    if (!numbers) {
        put(dict, keys().short_broadcast, pmt::from_bool(format.short_broadcast));
        put(dict, keys().code, format.code);
        put(dict, keys().mode, format.mode);
        numbers = core::plan_of(format).value_or(core::Plan()).choice;
    }
    if (numbers->rate_b != 0 || numbers->rate_s != 0) {
        put(dict, keys().rate_s, pmt::from_double(numbers->rate_s));
        put(dict, keys().rate_b, pmt::from_double(numbers->rate_b));
    }
    if (format.scheme != core::default_scheme().number())
        put(dict, keys().scheme, pmt::mp(core::scheme_of(format).name()));
    if (numbers->gray)
        put(dict, keys().gray, pmt::PMT_T);
    put(dict, keys().symbols, format.symbols);
    put(dict, keys().ns, numbers->ns);
    put(dict, keys().nb, numbers->nb);
}

/// All of a header but its round and its correction.
pmt::pmt_t steady_entries(const core::Header& header)
{
    pmt::pmt_t dict = pmt::make_dict();
    if (header.least_version > 1)
        put(dict, keys().version, header.least_version);
    if (header.reliable)
        put(dict, keys().reliable, pmt::PMT_T);
    if (header.repeat)
        put(dict, keys().repeat, pmt::PMT_T);
    put(dict, keys().passed, header.passed);
    put(dict, keys().probes, header.probes);
    put_format(dict, header.format);
    put(dict, keys().sender, keys().senders[static_cast<int>(header.sender)]);
    return dict;
}

/*
 * Building and reading a dictionary for each burst would cost a tenth of a relay's time. So the
 * headers of successive bursts share the tail of one list, which a reader knows by its address.
 */
struct SharedTail {
    pmt::pmt_t entries;
    core::Header header;
};

pmt::pmt_t to_pmt(const core::Header& header)
{
    thread_local std::array<SharedTail, 3> latest;
    SharedTail& tail = latest[static_cast<int>(header.sender)];
    if (!tail.entries || tail.header.format != header.format ||
        tail.header.probes != header.probes || tail.header.passed != header.passed ||
        tail.header.least_version != header.least_version ||
        tail.header.reliable != header.reliable || tail.header.repeat != header.repeat)
        tail = { steady_entries(header), header };
    pmt::pmt_t dict = tail.entries;
    put(dict, keys().correction, header.correction);
    put(dict, keys().round, header.round);
    return dict;
}

std::optional<core::Header> read_header(const pmt::pmt_t& dict)
{
    const Keys& key = keys();
    const Entries head(dict, { &key.round, &key.correction, &key.weights, &key.frequency,
                               &key.repeated, &key.trim });
    thread_local std::array<SharedTail, 3> latest;
    const auto* known = std::find_if(latest.begin(), latest.end(), [&](const SharedTail& tail) {
        return tail.entries && tail.entries == head.rest();
    });
    auto header = known != latest.end() ? known->header : parse_header(Entries(head.rest()));
    if (!header)
        return std::nullopt;
    if (known == latest.end())
        latest[static_cast<int>(header->sender)] = { head.rest(), *header };
    header->round = head.count(key.round).value_or(header->round);
    header->correction = head.count(key.correction, 255).value_or(header->correction);
    return header;
}

pmt::pmt_t to_pmt(const core::Trim& trim)
{
    const std::array values{ trim.frequency / (2 * core::pi),
                             trim.phase,
                             trim.delay,
                             trim.skew,
                             static_cast<double>(trim.shift),
                             static_cast<double>(trim.pause),
                             trim.muted ? 1.0 : 0.0 };
    return pmt::init_f64vector(values.size(), values.data());
}

std::optional<core::Trim> read_trim(const pmt::pmt_t& vector)
{
    constexpr std::array<double, 7> limits{
        0.5, 2 * core::pi, core::prefix_size, 1e-3, 1e15, 1e6, 1
    };
    if (!pmt::is_f64vector(vector) || pmt::length(vector) != limits.size())
        return std::nullopt;
    const std::vector<double> values = pmt::f64vector_elements(vector);
    if (!std::equal(values.begin(), values.end(), limits.begin(),
                    [](double value, double limit) { return std::abs(value) <= limit; }))
        return std::nullopt;
    return core::Trim{
        2 * core::pi * values[0], values[1],     values[2], values[3], std::llround(values[4]),
        std::llround(values[5]),  values[6] != 0
    };
}

} // namespace

const pmt::pmt_t& burst_shift_key() { return keys().burst_shift; }
const pmt::pmt_t& burst_key() { return keys().burst; }
const pmt::pmt_t& round_length_key() { return keys().round_length; }
const pmt::pmt_t& burst_length_key() { return keys().burst_length; }
const pmt::pmt_t& row_noise_key() { return keys().row_noise; }

pmt::pmt_t to_pmt(const core::NoiseShape& by_row)
{
    return pmt::init_f32vector(by_row.size(), by_row);
}

pmt::pmt_t to_pmt(const core::Frame& frame)
{
    const core::Precoding& precoding = frame.precoding;
    pmt::pmt_t dict = to_pmt(frame.header);
    if (!frame.repeated.empty())
        put(dict, keys().repeated, pmt::init_c32vector(frame.repeated.size(), frame.repeated));
    if (frame.trim)
        put(dict, keys().trim, to_pmt(*frame.trim));
    if (frame.header.correction != 0) {
        put(dict, keys().weights, pmt::init_c32vector(core::carriers, precoding.weights.data()));
        put(dict, keys().frequency, pmt::from_double(precoding.frequency / (2 * core::pi)));
    }
    return dict;
}

pmt::pmt_t to_pmt(const core::Arrival& arrival)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (int lane = 0; lane < core::lane_count; ++lane) {
        if (const auto& header = arrival.headers[lane])
            put(dict, keys().lanes[lane], to_pmt(*header));
    }
    if (arrival.presumed)
        put(dict, keys().presumed, to_pmt(*arrival.presumed));
    if (arrival.spoilt)
        put(dict, keys().spoilt, pmt::PMT_T);
    put(dict, keys().start, arrival.start);
    put(dict, keys().gain, pmt::from_double(arrival.gain));
    put(dict, keys().carrier_offset, pmt::from_double(arrival.carrier_offset / (2 * core::pi)));
    return dict;
}

std::optional<core::Frame> read_frame(const pmt::pmt_t& dict)
{
    const Entries entries(dict);
    const auto header = read_header(dict);
    if (!header)
        return std::nullopt;
    core::Frame frame{ *header, {}, {} };
    if (const pmt::pmt_t weights = entries.get(keys().weights)) {
        if (!pmt::is_c32vector(weights) || pmt::length(weights) != core::carriers)
            return std::nullopt;
        size_t size = 0;
        std::copy_n(pmt::c32vector_elements(weights, size), core::carriers,
                    frame.precoding.weights.begin());
    }
    if (const pmt::pmt_t cells = entries.get(keys().repeated)) {
        if (!pmt::is_c32vector(cells) ||
            pmt::length(cells) != core::repeated_cells(header->symbols()))
            return std::nullopt;
        frame.repeated = pmt::c32vector_elements(cells);
    }
    if (const pmt::pmt_t trim = entries.get(keys().trim)) {
        frame.trim = read_trim(trim);
        if (!frame.trim)
            return std::nullopt;
    }
    frame.precoding.frequency = static_cast<float>(2 * core::pi * entries.real(keys().frequency));
    return frame;
}

std::optional<core::Arrival> read_arrival(const pmt::pmt_t& dict)
{
    const Entries entries(dict);
    core::Arrival arrival;
    for (int lane = 0; lane < core::lane_count; ++lane) {
        const auto header = read_header(entries.get(keys().lanes[lane]));
        if (header && core::lane_of(header->sender) == lane)
            arrival.headers[lane] = header;
    }
    if (const pmt::pmt_t presumed = entries.get(keys().presumed))
        arrival.presumed = read_header(presumed);
    arrival.spoilt = arrival.presumed && entries.get(keys().spoilt) == pmt::PMT_T;
    arrival.start = entries.count(keys().start).value_or(0);
    arrival.carrier_offset = 2 * core::pi * entries.real(keys().carrier_offset);
    if (const auto gain = static_cast<float>(entries.real(keys().gain)); std::isnormal(gain))
        arrival.gain = std::abs(gain);
    return arrival.symbols() > 0 ? std::optional(arrival) : std::nullopt;
}

core::NoiseShape read_row_noise(const pmt::pmt_t& vector)
{
    if (!pmt::is_f32vector(vector))
        return {};
    core::NoiseShape by_row = pmt::f32vector_elements(vector);
    for (float& noise : by_row)
        noise = noise >= 1 ? std::min(noise, core::erased) : 1;
    return by_row;
}

std::optional<int64_t> read_round_length(const std::vector<tag_t>& tags)
{
    const int64_t length =
        !tags.empty() && pmt::is_integer(tags.back().value) ? pmt::to_long(tags.back().value) : 0;
    const auto of = [](int symbols) { return 2 * core::slot_symbols(symbols) * core::symbol_size; };
    return length >= of(1) && length <= of(core::max_payload_symbols) ? std::optional(length)
                                                                      : std::nullopt;
}

} // namespace gr::wnc
