// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include <boost/container/small_vector.hpp>

namespace gr::wnc {
namespace {

struct Keys {
    pmt::pmt_t burst = pmt::mp("burst");
    pmt::pmt_t burst_length = pmt::mp("burst_length");
    pmt::pmt_t noise = pmt::mp("noise_variance");
    pmt::pmt_t sender = pmt::mp("sender");
    pmt::pmt_t round = pmt::mp("round");
    pmt::pmt_t observer = pmt::mp("observer");
    pmt::pmt_t time = pmt::mp("time");
    pmt::pmt_t order_round = pmt::mp("order_round");
    pmt::pmt_t order_rounds = pmt::mp("order_rounds");
    pmt::pmt_t presumed = pmt::mp("presumed");
    pmt::pmt_t settled = pmt::mp("settled");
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

/// Faster than pmt::dict_add, which first searches for the key.
void put(pmt::pmt_t& dict, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    dict = pmt::dcons(pmt::cons(key, value), dict);
}

void put(pmt::pmt_t& dict, const pmt::pmt_t& key, long value)
{
    put(dict, key, pmt::from_long(value));
}

/// A dictionary's entries, walked once, because each step through a PMT list is slow.
class Entries
{
public:
    /// Anything but a dictionary has none. With `leading` keys, it stops at the first other one.
    explicit Entries(pmt::pmt_t dict, std::initializer_list<const pmt::pmt_t*> leading = {})
        : d_rest(std::move(dict))
    {
        for (; d_rest && d_rest->is_pair(); d_rest = pmt::cdr(d_rest)) {
            const pmt::pmt_t entry = pmt::car(d_rest);
            if (!entry->is_pair())
                continue;
            pmt::pmt_t key = pmt::car(entry);
            const auto is_key = [&](const pmt::pmt_t* each) { return *each == key; };
            if (leading.size() > 0 && std::none_of(leading.begin(), leading.end(), is_key))
                return;
            d_entries.emplace_back(std::move(key), pmt::cdr(entry));
        }
    }

    const pmt::pmt_t& rest() const { return d_rest; }

    /// Null if the key is missing.
    pmt::pmt_t get(const pmt::pmt_t& key) const
    {
        for (const auto& [name, value] : d_entries) {
            if (name == key)
                return value;
        }
        return nullptr;
    }

    std::optional<int64_t> count(const pmt::pmt_t& key, int64_t most = INT64_MAX / 2) const
    {
        const pmt::pmt_t entry = get(key);
        const int64_t value = entry && entry->is_integer() ? pmt::to_long(entry) : -1;
        return value >= 0 && value <= most ? std::optional(value) : std::nullopt;
    }

    double real(const pmt::pmt_t& key) const
    {
        const pmt::pmt_t entry = get(key);
        return entry && entry->is_real() ? pmt::to_double(entry) : 0;
    }

private:
    boost::container::small_vector<std::pair<pmt::pmt_t, pmt::pmt_t>, 16> d_entries;
    pmt::pmt_t d_rest;
};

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

struct ToPmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(int64_t value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const std::vector<float>& values) const
    {
        return pmt::init_f32vector(values.size(), values);
    }
};

} // namespace

const pmt::pmt_t& burst_key() { return keys().burst; }
const pmt::pmt_t& burst_length_key() { return keys().burst_length; }
const pmt::pmt_t& observer_key() { return keys().observer; }
const pmt::pmt_t& noise_key() { return keys().noise; }

pmt::pmt_t to_pmt(const core::Stats& stats)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [name, value] : stats)
        put(dict, pmt::mp(name), std::visit(ToPmt(), value));
    return dict;
}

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

pmt::pmt_t to_pmt(core::DeviceTime time)
{
    return pmt::make_tuple(pmt::from_uint64(std::max<int64_t>(0, time.seconds)),
                           pmt::from_double(time.fraction));
}

std::optional<core::DeviceTime> read_time(const pmt::pmt_t& tuple)
{
    if (!pmt::is_tuple(tuple) || pmt::length(tuple) != 2)
        return std::nullopt;
    const pmt::pmt_t seconds = pmt::tuple_ref(tuple, 0);
    const pmt::pmt_t fraction = pmt::tuple_ref(tuple, 1);
    if (!pmt::is_uint64(seconds) || !pmt::is_real(fraction) ||
        pmt::to_uint64(seconds) > UINT32_MAX || !(std::abs(pmt::to_double(fraction)) <= 1))
        return std::nullopt;
    return core::DeviceTime{ static_cast<int64_t>(pmt::to_uint64(seconds)),
                             pmt::to_double(fraction) };
}

pmt::pmt_t read_entry(const pmt::pmt_t& dict, const pmt::pmt_t& key)
{
    const pmt::pmt_t entry = Entries(dict).get(key);
    return entry ? entry : pmt::PMT_NIL;
}

std::optional<int64_t> read_count(const pmt::pmt_t& dict, const pmt::pmt_t& key)
{
    return Entries(dict).count(key);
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

std::optional<core::Order> read_order(const pmt::pmt_t& dict, const core::Format& like, bool gray)
{
    const Entries entries(dict);
    const auto round = entries.count(keys().order_round);
    if (!round)
        return std::nullopt;
    const core::Mode mode =
        core::mode_of(like.scheme, static_cast<int>(entries.count(keys().nb, 8).value_or(-1)),
                      static_cast<int>(entries.count(keys().ns, 8).value_or(-1)), gray);
    return core::Order{ core::Format::checked(mode, like.symbols, entries.real(keys().rate_b),
                                              entries.real(keys().rate_s), like.scheme),
                        *round, entries.count(keys().order_rounds, INT32_MAX).value_or(INT32_MAX),
                        entries.get(keys().settled) != pmt::PMT_F };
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

pmt::pmt_t make_pdu(const pmt::pmt_t& key, int64_t value, const core::Bytes& bytes)
{
    pmt::pmt_t metadata = pmt::make_dict();
    put(metadata, key, value);
    return pmt::cons(metadata, bytes.empty() ? pmt::make_u8vector(0, 0)
                                             : pmt::init_u8vector(bytes.size(), bytes));
}

pmt::pmt_t make_report(core::Observer observer, int64_t time, const core::Bytes& record)
{
    const pmt::pmt_t pdu = make_pdu(keys().time, time, record);
    pmt::pmt_t metadata = pmt::car(pdu);
    put(metadata, keys().observer, static_cast<long>(observer));
    return pmt::cons(metadata, pmt::cdr(pdu));
}

pmt::pmt_t make_pdu(const core::Samples& symbols)
{
    return pmt::cons(pmt::make_dict(), pmt::init_c32vector(symbols.size(), symbols));
}

std::optional<BytePdu> read_pdu(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
        return std::nullopt;
    BytePdu pdu{ pmt::car(message), nullptr, pmt::length(pmt::cdr(message)) };
    if (pdu.size > 0)
        pdu.data = pmt::u8vector_elements(pmt::cdr(message), pdu.size);
    return pdu;
}

} // namespace gr::wnc
