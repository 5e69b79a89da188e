// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include "blocks/dictionary.h"

namespace gr::wnc {
namespace {

struct Keys {
    pmt::pmt_t noise = pmt::mp("noise_variance");
    pmt::pmt_t observer = pmt::mp("observer");
    pmt::pmt_t flow = pmt::mp("flow");
    pmt::pmt_t repair = pmt::mp("repair");
    pmt::pmt_t time = pmt::mp("time");
    pmt::pmt_t order_round = pmt::mp("order_round");
    pmt::pmt_t order_rounds = pmt::mp("order_rounds");
    pmt::pmt_t settled = pmt::mp("settled");
    pmt::pmt_t scheme = pmt::mp("scheme");
    pmt::pmt_t symbols = pmt::mp("symbols");
    pmt::pmt_t prerotation = pmt::mp("prerotation");
    pmt::pmt_t nb = pmt::mp("nb");
    pmt::pmt_t ns = pmt::mp("ns");
    pmt::pmt_t rate_b = pmt::mp("rate_b");
    pmt::pmt_t rate_s = pmt::mp("rate_s");
    pmt::pmt_t variant = pmt::mp("variant");
};

const Keys& keys()
{
    static const Keys instance;
    return instance;
}

struct ToPmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(int64_t value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const std::string& text) const { return pmt::mp(text); }
    pmt::pmt_t operator()(const std::vector<float>& values) const
    {
        return pmt::init_f32vector(values.size(), values);
    }
};

} // namespace

const pmt::pmt_t& observer_key() { return keys().observer; }
const pmt::pmt_t& flow_key() { return keys().flow; }
const pmt::pmt_t& repair_key() { return keys().repair; }
const pmt::pmt_t& noise_key() { return keys().noise; }

pmt::pmt_t to_pmt(const core::Stats& stats)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [name, value] : stats)
        put(dict, pmt::mp(name), std::visit(ToPmt(), value));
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

std::optional<core::Order> read_order(const pmt::pmt_t& dict, const SourceSettings& own)
{
    const Entries entries(dict);
    const auto round = entries.count(keys().order_round);
    if (!round)
        return std::nullopt;
    // More than any scheme takes, so that the scheme can say what is wrong.
    constexpr int most = 255;
    const core::Choice choice{ static_cast<int>(entries.count(keys().nb, most).value_or(-1)),
                               static_cast<int>(entries.count(keys().ns, most).value_or(-1)),
                               entries.real(keys().rate_b), entries.real(keys().rate_s) };
    const pmt::pmt_t scheme = entries.get(keys().scheme);
    const auto symbols = entries.count(keys().symbols, core::max_payload_symbols);
    const SourceSettings ordered{
        scheme ? core::parse_scheme(pmt::symbol_to_string(scheme)) : own.scheme,
        scheme && symbols ? static_cast<int>(*symbols) : own.symbols, own.gray, own.book,
        static_cast<uint32_t>(entries.count(keys().variant, UINT32_MAX).value_or(own.variant))
    };
    return core::Order{ ordered.format(choice), *round,
                        entries.count(keys().order_rounds, INT32_MAX).value_or(INT32_MAX),
                        entries.get(keys().settled) != pmt::PMT_F,
                        entries.get(keys().prerotation) != pmt::PMT_F };
}

pmt::pmt_t make_pdu(const pmt::pmt_t& key, int64_t value, const core::Bytes& bytes)
{
    pmt::pmt_t metadata = pmt::make_dict();
    put(metadata, key, value);
    return pmt::cons(metadata, bytes.empty() ? pmt::make_u8vector(0, 0)
                                             : pmt::init_u8vector(bytes.size(), bytes));
}

pmt::pmt_t with_entry(const pmt::pmt_t& pdu, const pmt::pmt_t& key, int64_t value)
{
    pmt::pmt_t metadata = pmt::car(pdu);
    put(metadata, key, value);
    return pmt::cons(metadata, pmt::cdr(pdu));
}

pmt::pmt_t make_report(core::Observer observer, int64_t time, const core::Bytes& record)
{
    return with_entry(make_pdu(keys().time, time, record), keys().observer,
                      static_cast<int>(observer));
}

pmt::pmt_t make_acknowledgement(core::Role flow, int64_t time, const core::Bytes& record)
{
    return with_entry(make_pdu(keys().time, time, record), keys().flow, core::index(flow));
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
