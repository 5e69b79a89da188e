// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"

#include "blocks/dictionary.h"

namespace gr::wnc {
namespace {

struct Keys {
    pmt::pmt_t burst = pmt::mp("burst");
    pmt::pmt_t burst_length = pmt::mp("burst_length");
    pmt::pmt_t sender = pmt::mp("sender");
    pmt::pmt_t round = pmt::mp("round");
    pmt::pmt_t presumed = pmt::mp("presumed");
    pmt::pmt_t scheme = pmt::mp("scheme");
    pmt::pmt_t nb = pmt::mp("nb");
    pmt::pmt_t ns = pmt::mp("ns");
    pmt::pmt_t gray = pmt::mp("gray");
    pmt::pmt_t rate_b = pmt::mp("rate_b");
    pmt::pmt_t rate_s = pmt::mp("rate_s");
    pmt::pmt_t symbols = pmt::mp("symbols");
    pmt::pmt_t correction = pmt::mp("correction");
    pmt::pmt_t probes = pmt::mp("probes");
    pmt::pmt_t passed = pmt::mp("passed");
    pmt::pmt_t weights = pmt::mp("weights");
    pmt::pmt_t repeated = pmt::mp("repeated");
    pmt::pmt_t frequency = pmt::mp("frequency");
    pmt::pmt_t start = pmt::mp("start");
    pmt::pmt_t carrier_offset = pmt::mp("carrier_offset");
    std::array<pmt::pmt_t, core::lane_count> lanes{ pmt::mp("lane_0"), pmt::mp("lane_1") };
    std::array<pmt::pmt_t, 3> senders{ pmt::mp("A"), pmt::mp("B"), pmt::mp("relay") };
    std::vector<pmt::pmt_t> schemes;

    Keys()
    {
        for (const char* name : core::scheme_names)
            schemes.push_back(pmt::mp(name));
    }
};

const Keys& keys()
{
    static const Keys instance;
    return instance;
}

std::optional<core::Header> parse_header(const Entries& entries)
{
    const auto field = [&](const pmt::pmt_t& key, int most, int fallback) {
        return static_cast<int>(entries.count(key, most).value_or(fallback));
    };
    const auto& senders = keys().senders;
    const auto* sender = std::find(senders.begin(), senders.end(), entries.get(keys().sender));
    const auto& schemes = keys().schemes;
    const pmt::pmt_t scheme = entries.get(keys().scheme);
    const auto rate = [&](const pmt::pmt_t& key) {
        const double value = entries.real(key);
        return value >= 0 && value <= 1
                   ? static_cast<int>(std::lround(value * core::Format::rate_steps))
                   : -1;
    };
    const auto format = core::Format::from_fields(
        scheme
            ? static_cast<int>(std::find(schemes.begin(), schemes.end(), scheme) - schemes.begin())
            : 0,
        field(keys().nb, 8, -1), field(keys().ns, 8, -1), entries.get(keys().gray) == pmt::PMT_T,
        field(keys().symbols, core::max_payload_symbols, 0), rate(keys().rate_b),
        rate(keys().rate_s));
    if (sender == senders.end() || !format)
        return std::nullopt;
    return core::Header{ static_cast<core::Sender>(sender - senders.begin()),
                         static_cast<uint16_t>(entries.count(keys().round).value_or(0)),
                         *format,
                         static_cast<uint8_t>(field(keys().correction, 255, 0)),
                         static_cast<uint8_t>(field(keys().probes, 3, 0)),
                         static_cast<uint8_t>(field(keys().passed, 7, 0)) };
}

/// All of a header but its round and its correction.
pmt::pmt_t steady_entries(const core::Header& header)
{
    pmt::pmt_t dict = pmt::make_dict();
    put(dict, keys().passed, header.passed);
    put(dict, keys().probes, header.probes);
    const core::Format& format = header.format;
    if (format.coded()) {
        put(dict, keys().rate_s,
            pmt::from_double(double(format.rate_s) / core::Format::rate_steps));
        put(dict, keys().rate_b,
            pmt::from_double(double(format.rate_b) / core::Format::rate_steps));
    }
    if (format.scheme != core::Scheme::butterfly)
        put(dict, keys().scheme, keys().schemes[static_cast<int>(format.scheme)]);
    if (format.mode.gray())
        put(dict, keys().gray, pmt::PMT_T);
    put(dict, keys().symbols, format.symbols);
    put(dict, keys().ns, format.ns_field());
    put(dict, keys().nb, format.mode.nb());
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
        tail.header.probes != header.probes || tail.header.passed != header.passed)
        tail = { steady_entries(header), header };
    pmt::pmt_t dict = tail.entries;
    put(dict, keys().correction, header.correction);
    put(dict, keys().round, header.round);
    return dict;
}

std::optional<core::Header> read_header(const pmt::pmt_t& dict)
{
    const Keys& key = keys();
    const Entries head(
        dict, { &key.round, &key.correction, &key.weights, &key.frequency, &key.repeated });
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

} // namespace

const pmt::pmt_t& burst_key() { return keys().burst; }
const pmt::pmt_t& burst_length_key() { return keys().burst_length; }

pmt::pmt_t to_pmt(const core::Frame& frame)
{
    const core::Precoding& precoding = frame.precoding;
    pmt::pmt_t dict = to_pmt(frame.header);
    if (!frame.repeated.empty())
        put(dict, keys().repeated, pmt::init_c32vector(frame.repeated.size(), frame.repeated));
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
    put(dict, keys().start, arrival.start);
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
            pmt::length(cells) != core::repeated_cells(header->format.symbols))
            return std::nullopt;
        frame.repeated = pmt::c32vector_elements(cells);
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
    arrival.start = entries.count(keys().start).value_or(0);
    arrival.carrier_offset = 2 * core::pi * entries.real(keys().carrier_offset);
    return arrival.symbols() > 0 ? std::optional(arrival) : std::nullopt;
}

} // namespace gr::wnc
