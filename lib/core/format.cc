// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/turbo_code.h>
#include <gnuradio/wnc/core/fec/word.h>
#include <gnuradio/wnc/core/format.h>
#include <gnuradio/wnc/core/modulation/nesting.h>
#include <gnuradio/wnc/core/ofdm/layout.h>
#include <gnuradio/wnc/core/relaying/packets.h>

#include <utility>

namespace gr::wnc::core {
namespace {

constexpr int steps = Format::rate_steps;
constexpr int lowest_steps = 60;
constexpr int highest_steps = 570;
static_assert(lowest_steps == lowest_rate * steps && highest_steps == highest_rate * steps);

size_t bytes_at(size_t coded_bits, int rate)
{
    return (coded_bits * rate + 4 * steps) / (8 * steps);
}

bool rate_fits(size_t coded_bits, int rate)
{
    const size_t bytes = bytes_at(coded_bits, rate);
    return rate >= lowest_steps && rate <= highest_steps && bytes > check_bytes + frame_overhead &&
           TurboCode::fewest_coded_bits(8 * bytes) <= coded_bits;
}

int checked_rate(const char* name, const Format& format, Part part, std::optional<double> rate)
{
    const size_t coded_bits = format.coded_bits(part);
    if (coded_bits == 0)
        return 0;
    const double wanted = rate.value_or(0);
    require(wanted != 0, name, " is needed too: a mode's streams are both coded or both uncoded");
    if (wanted >= lowest_rate && wanted <= highest_rate &&
        rate_fits(coded_bits, static_cast<int>(std::lround(wanted * steps))))
        return static_cast<int>(std::lround(wanted * steps));

    std::vector<double> hundredths;
    for (int candidate = lowest_steps; candidate <= highest_steps; candidate += steps / 100) {
        if (rate_fits(coded_bits, candidate))
            hundredths.push_back(double(candidate) / steps);
    }
    const Mode mode = format.mode;
    require(!hundredths.empty(), "mode (", mode.nb(), ",", mode.ns(),
            ") has no room for a code in ", format.symbols,
            " payload symbol: any rate needs 2 or more");
    require(false, name, " must be from ", hundredths.front(), " to ", hundredths.back(),
            " in mode (", mode.nb(), ",", mode.ns(), ") with ", format.symbols,
            " payload symbols, not ", wanted);
    return 0;
}

bool words_fit(const Format& format)
{
    const auto fits = [&](Part part, int rate) {
        const size_t bits = format.coded_bits(part) / format.rails(part);
        return bits == 0 ? rate == 0 : rate_fits(bits, rate);
    };
    if (format.railed() && (format.rate_b == 0 || format.mode.nb() % 2 != 0))
        return false;
    return !format.coded() ||
           (fits(Part::basic, format.rate_b) && fits(Part::superposed, format.rate_s));
}

constexpr int max_turn_bits = 4;
constexpr int qpsk_bits = 2;

bool is_reference(Scheme scheme) { return scheme > Scheme::butterfly && scheme < Scheme::two_way; }

/// The mode of a reference scheme's one word.
Mode single_word_mode(Scheme scheme, int bits)
{
    if (scheme == Scheme::multi_user)
        return { 0, qpsk_bits };
    require(bits <= max_turn_bits, "a three-step scheme sends QAM of 2*(nb + ns) bits, so nb + ns ",
            "must be at most ", max_turn_bits, ", not ", bits);
    return scheme == Scheme::three_step_nc ? Mode(bits, 0) : Mode::routed(bits);
}

std::optional<Mode> mode_in_header(Scheme scheme, int nb, int ns, bool gray)
{
    if (scheme == Scheme::nested) {
        // Three bits hold an 8 as 0.
        const int a = nb == 0 ? 8 : nb;
        const int b = ns == 0 ? 8 : ns;
        return Nesting::is_level(a) && Nesting::is_level(b) ? std::optional(Mode::of_flows(a, b))
                                                            : std::nullopt;
    }
    if (!is_reference(scheme)) {
        const bool one_word = needs_book(scheme) || amplifies(scheme);
        return Mode::supported(nb, ns) && (ns == 0 || !one_word) ? std::optional(Mode(nb, ns, gray))
                                                                 : std::nullopt;
    }
    if (std::min(nb, ns) < 0 || nb + ns < 1 || nb + ns > max_turn_bits)
        return std::nullopt;
    const Mode mode = single_word_mode(scheme, nb + ns);
    return mode.nb() == nb && mode.ns() == ns ? std::optional(mode) : std::nullopt;
}

void set_single_rate(Format& format, Mode asked, double rate_b, double rate_s)
{
    const bool both = rate_b != 0 && rate_s != 0;
    const double rate =
        both ? (asked.nb() * rate_b + asked.ns() * rate_s) / asked.source_bits() : rate_b + rate_s;
    const char* name = both ? "the mean rate" : rate_b != 0 ? "rate_b" : "rate_s";
    // Rounding must not push the mean of two equal rates out of range.
    const double rounded = std::round(rate * 1e9) / 1e9;
    format.rate_b = checked_rate(name, format, Part::basic, rounded);
    format.rate_s = checked_rate(name, format, Part::superposed, rounded);
}

} // namespace

Scheme parse_scheme(const std::string& name)
{
    const auto scheme = static_cast<Scheme>(
        std::find(scheme_names.begin(), scheme_names.end(), name) - scheme_names.begin());
    require(scheme <= Scheme::analog_single_carrier && scheme != Scheme::butterfly_linear,
            "scheme must be butterfly, three-step-nc, three-step-routing, multi-user, two-way, ",
            "three-slot, four-slot, nested, analog or analog-single-carrier, not '", name, "'");
    return scheme;
}

Mode mode_of(Scheme scheme, int nb, int ns, bool gray)
{
    if (scheme != Scheme::nested)
        return { nb, amplifies(scheme) ? 0 : ns, gray };
    for (const int bits : { nb, ns })
        require(Nesting::is_level(bits), "a flow's bits must be 1, 2, 4, 6 or 8, not ", bits);
    return Mode::of_flows(nb, ns);
}

Format Format::checked(Mode mode, int symbols, std::optional<double> rate_b,
                       std::optional<double> rate_s, Scheme scheme)
{
    require(!needs_book(scheme), "a two-way scheme takes its format from a book of maps");
    const bool single = is_reference(scheme);
    Format format{ single ? single_word_mode(scheme, mode.source_bits()) : mode,
                   checked_symbols(symbols), 0, 0, scheme };
    const bool coded = rate_b.value_or(0) != 0 || rate_s.value_or(0) != 0;
    if (coded && single) {
        set_single_rate(format, mode, rate_b.value_or(0), rate_s.value_or(0));
    } else if (coded) {
        format.rate_b =
            checked_rate(format.nested() ? "flow_a's rate" : "rate_b", format, Part::basic, rate_b);
        format.rate_s = checked_rate(format.nested() ? "flow_b's rate" : "rate_s", format,
                                     Part::superposed, rate_s);
    }
    require(format.least_frame_bytes() > frame_overhead, "mode (", mode.nb(), ",", mode.ns(),
            ") needs more than ", symbols, " payload symbol: the checks leave no room for data");
    return format;
}

std::optional<Format> Format::from_fields(int scheme, int nb, int ns, bool gray, int symbols,
                                          int rate_b, int rate_s)
{
    if (scheme < 0 || scheme >= static_cast<int>(scheme_names.size()) || symbols < 1 ||
        symbols > max_payload_symbols)
        return std::nullopt;
    const auto kind = static_cast<Scheme>(scheme);
    const int signal_rows = kind == Scheme::two_way ? std::exchange(ns, 0) : 0;
    const std::optional<Mode> mode = mode_in_header(kind, nb, ns, gray);
    if (!mode || signal_rows < 0 || signal_rows >= symbols)
        return std::nullopt;
    const Format format{ *mode, symbols, rate_b, rate_s, kind, signal_rows };
    const bool valid =
        words_fit(format) && (!format.two_way() || format.least_frame_bytes() > frame_overhead);
    return valid ? std::optional(format) : std::nullopt;
}

Format Format::without_prerotation() const
{
    Format linear = *this;
    linear.scheme = Scheme::butterfly_linear;
    return scheme == Scheme::butterfly && words_fit(linear) ? linear : *this;
}

size_t Format::cells() const { return static_cast<size_t>(symbols) * data_carriers; }

size_t Format::data_cells() const
{
    return static_cast<size_t>(symbols - signal_rows) * data_carriers;
}

size_t Format::word_bytes(Part part) const
{
    const int rate = !coded() ? steps : part == Part::basic ? rate_b : rate_s;
    return rails(part) * bytes_at(coded_bits(part) / rails(part), rate);
}

size_t Format::data_bytes(Part part) const
{
    return std::max(word_bytes(part), rails(part) * check_bytes) - rails(part) * check_bytes;
}

size_t Format::frame_bytes(Role role) const
{
    return nested() ? data_bytes(part_of(role))
                    : data_bytes(Part::basic) + data_bytes(Part::superposed);
}

size_t Format::information_bits(Role role) const
{
    return 8 * (nested() ? word_bytes(part_of(role))
                         : word_bytes(Part::basic) + word_bytes(Part::superposed));
}

} // namespace gr::wnc::core
