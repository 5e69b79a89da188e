// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

namespace gr::wnc {
namespace {

struct Keys {
    pmt::pmt_t burst = pmt::mp("burst");
    pmt::pmt_t noise = pmt::mp("noise_variance");
    pmt::pmt_t sender = pmt::mp("sender");
    pmt::pmt_t round = pmt::mp("round");
    pmt::pmt_t nb = pmt::mp("nb");
    pmt::pmt_t ns = pmt::mp("ns");
    pmt::pmt_t symbols = pmt::mp("symbols");
    pmt::pmt_t correction = pmt::mp("correction");
    pmt::pmt_t probes = pmt::mp("probes");
    pmt::pmt_t passed = pmt::mp("passed");
    pmt::pmt_t weights = pmt::mp("weights");
    pmt::pmt_t frequency = pmt::mp("frequency");
    pmt::pmt_t start = pmt::mp("start");
    pmt::pmt_t carrier_offset = pmt::mp("carrier_offset");
    std::array<pmt::pmt_t, core::lane_count> lanes{ pmt::mp("lane_0"), pmt::mp("lane_1") };
    std::array<pmt::pmt_t, 3> senders{ pmt::mp("A"), pmt::mp("B"), pmt::mp("relay") };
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

/// Nil if the key is missing or `dict` is no dictionary.
pmt::pmt_t get(pmt::pmt_t dict, const pmt::pmt_t& key)
{
    for (; dict->is_pair(); dict = pmt::cdr(dict)) {
        const pmt::pmt_t entry = pmt::car(dict);
        if (entry->is_pair() && pmt::car(entry) == key)
            return pmt::cdr(entry);
    }
    return pmt::PMT_NIL;
}

pmt::pmt_t to_pmt(const core::Header& header)
{
    pmt::pmt_t dict = pmt::make_dict();
    put(dict, keys().passed, header.passed);
    put(dict, keys().probes, header.probes);
    put(dict, keys().correction, header.correction);
    put(dict, keys().symbols, header.symbols);
    put(dict, keys().ns, header.mode.ns());
    put(dict, keys().nb, header.mode.nb());
    put(dict, keys().round, header.round);
    put(dict, keys().sender, keys().senders[static_cast<int>(header.sender)]);
    return dict;
}

double read_real(const pmt::pmt_t& dict, const pmt::pmt_t& key)
{
    const pmt::pmt_t value = get(dict, key);
    return pmt::is_real(value) ? pmt::to_double(value) : 0;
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
const pmt::pmt_t& noise_key() { return keys().noise; }

pmt::pmt_t to_pmt(const core::Stats& stats)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [name, value] : stats)
        put(dict, pmt::mp(name), std::visit(ToPmt(), value));
    return dict;
}

pmt::pmt_t to_pmt(const core::Header& header, const core::Precoding& precoding)
{
    pmt::pmt_t dict = to_pmt(header);
    if (header.correction != 0) {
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
    put(dict, keys().start, arrival.start);
    put(dict, keys().carrier_offset, pmt::from_double(arrival.carrier_offset / (2 * core::pi)));
    return dict;
}

std::optional<int64_t> read_integer(const pmt::pmt_t& dict, const pmt::pmt_t& key, int64_t low,
                                    int64_t high)
{
    const pmt::pmt_t entry = get(dict, key);
    if (!pmt::is_integer(entry))
        return std::nullopt;
    const int64_t value = pmt::to_long(entry);
    return value >= low && value <= high ? std::optional(value) : std::nullopt;
}

std::optional<core::Header> read_header(const pmt::pmt_t& dict)
{
    const auto field = [&](const pmt::pmt_t& key, int high, int fallback) {
        return static_cast<int>(read_integer(dict, key, 0, high).value_or(fallback));
    };
    const auto& senders = keys().senders;
    const auto sender = std::find(senders.begin(), senders.end(), get(dict, keys().sender));
    const int nb = field(keys().nb, 8, -1);
    const int ns = field(keys().ns, 8, -1);
    const int symbols = field(keys().symbols, core::max_payload_symbols, 0);
    if (sender == senders.end() || !core::Mode::supported(nb, ns) || symbols == 0)
        return std::nullopt;
    return core::Header{ static_cast<core::Sender>(sender - senders.begin()),
                         static_cast<uint16_t>(read_integer(dict, keys().round).value_or(0)),
                         core::Mode(nb, ns),
                         symbols,
                         static_cast<uint8_t>(field(keys().correction, 255, 0)),
                         static_cast<uint8_t>(field(keys().probes, 3, 0)),
                         static_cast<uint8_t>(field(keys().passed, 7, 0)) };
}

std::optional<core::Precoding> read_precoding(const pmt::pmt_t& dict)
{
    core::Precoding precoding;
    const pmt::pmt_t weights = get(dict, keys().weights);
    if (pmt::is_null(weights))
        return precoding;
    if (!pmt::is_c32vector(weights) || pmt::length(weights) != core::carriers)
        return std::nullopt;
    size_t size = 0;
    std::copy_n(pmt::c32vector_elements(weights, size), core::carriers, precoding.weights.begin());
    precoding.frequency = static_cast<float>(2 * core::pi * read_real(dict, keys().frequency));
    return precoding;
}

std::optional<core::Arrival> read_arrival(const pmt::pmt_t& dict)
{
    core::Arrival arrival;
    for (int lane = 0; lane < core::lane_count; ++lane) {
        const auto header = read_header(get(dict, keys().lanes[lane]));
        if (header && core::lane_of(header->sender) == lane)
            arrival.headers[lane] = header;
    }
    arrival.start = read_integer(dict, keys().start).value_or(0);
    arrival.carrier_offset = 2 * core::pi * read_real(dict, keys().carrier_offset);
    return arrival.symbols() > 0 ? std::optional(arrival) : std::nullopt;
}

pmt::pmt_t make_pdu(const pmt::pmt_t& key, int64_t value, const core::Bytes& bytes)
{
    pmt::pmt_t metadata = pmt::make_dict();
    put(metadata, key, value);
    return pmt::cons(metadata, bytes.empty() ? pmt::make_u8vector(0, 0)
                                             : pmt::init_u8vector(bytes.size(), bytes));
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
