// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/packets.h>
#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc::core {

namespace {

/// As many as a header can name.
using Registry = std::array<const Scheme*, 64>;

Registry& registry()
{
    static Registry schemes{};
    return schemes;
}

} // namespace

void register_scheme(const Scheme& scheme)
{
    const Scheme*& place = registry().at(scheme.number());
    require(place == nullptr && find_scheme(scheme.name()) == nullptr, "the scheme ", scheme.name(),
            " has the name or the number of another");
    place = &scheme;
}

const Scheme* find_scheme(int number)
{
    return number >= 0 && number < static_cast<int>(registry().size()) ? registry()[number]
                                                                       : nullptr;
}

const Scheme* find_scheme(const std::string& name)
{
    for (const Scheme* scheme : registry()) {
        if (scheme != nullptr && name == scheme->name())
            return scheme;
    }
    return nullptr;
}

const Scheme& parse_scheme(const std::string& name)
{
    if (const Scheme* scheme = find_scheme(name))
        return *scheme;
    std::string names;
    for (const Scheme* scheme : registry()) {
        if (scheme != nullptr)
            names += scheme->name() + std::string(", ");
    }
    throw std::invalid_argument("scheme must be one of " + names + "not '" + name + "'");
}

std::optional<Plan> plan_of(const Format& format)
{
    const Scheme* scheme = find_scheme(format.scheme);
    if (scheme == nullptr || format.symbols < 1 || format.symbols > max_payload_symbols ||
        (format.short_broadcast && !scheme->has(Scheme::shortens)))
        return std::nullopt;
    std::optional<Plan> plan = scheme->plan(format);
    if (!plan)
        return std::nullopt;
    const ChannelCode* code = channel_code_of(*plan, nullptr);
    const uint8_t number = code != nullptr ? code->number() : ChannelCode::number_of_own;
    const bool valid = format.code == number && plan->fits(code) && (plan->coded() || number == 0);
    return valid ? plan : std::nullopt;
}

bool is_valid(const Format& format) { return plan_of(format).has_value(); }

Plan checked_plan(const Scheme& scheme, const Choice& choice, int symbols, const SharedBook& book)
{
    Format format = scheme.format(choice, checked_symbols(symbols), book);
    format.short_broadcast = scheme.has(Scheme::shortens);
    if (const Plan asked = scheme.plan(format).value_or(Plan()); asked.coded())
        format.code = (asked.own_code ? *asked.own_code : code_to_send(book)).number();
    Plan plan = plan_of(format).value_or(Plan());
    const auto has_room = [&](Role flow) {
        const bool is_left_out = plan.labels(flow) > 0 && plan.information_bits(flow) == 0;
        return is_left_out || plan.frame_bytes(flow) > frame_overhead;
    };
    require(std::all_of(all_roles.begin(), all_roles.begin() + scheme.flows(), has_room), "mode (",
            choice.nb, ",", choice.ns, ") needs more than ", symbols,
            " payload symbol: the checks leave no room for data");
    return plan;
}

std::unique_ptr<Codec> make_codec(const Format& format, const SharedBook& book)
{
    const std::optional<Plan> plan = plan_of(format);
    const ChannelCode* code = plan ? channel_code_of(*plan, book) : nullptr;
    if (code == nullptr || !plan->fits(code))
        return nullptr;
    return scheme_of(format).codec(*plan, book);
}

Codec* CodecCache::get(const Format& format)
{
    if (!d_latest || d_latest->plan().format != format)
        d_latest = make_codec(format, d_book);
    return d_latest.get();
}

} // namespace gr::wnc::core
