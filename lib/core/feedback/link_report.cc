// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/feedback/link_report.h>

#include <boost/endian/buffers.hpp>
#include <zlib.h>

namespace gr::wnc::core {

namespace {

namespace endian = boost::endian;

constexpr uint8_t report_version = 2;

using PerCarrier = std::array<endian::little_float32_buf_t, data_carriers>;
using Hundredths = endian::little_int16_buf_t;

struct RoundFields {
    endian::little_uint16_buf_t number;
    std::array<uint8_t, 2> outcomes;
    std::array<Hundredths, 2> snrs;
};

struct CommonFields {
    uint8_t version;
    uint8_t observer;
    endian::little_uint16_buf_t round;
    uint8_t rounds;
    /// A bit for each round, the first lowest.
    uint8_t prerotated;
    /// For each link, the bursts heard, and the words tried and failed.
    std::array<std::array<uint8_t, 3>, 2> counts;
    std::array<PerCarrier, 2> snr;
    /// The relay's phases, or a destination's SNRs from its own source.
    PerCarrier phase_or_direct;
    std::array<RoundFields, LinkReport::interval> each;
};
static_assert(sizeof(CommonFields) == 12 + 12 * data_carriers + 8 * LinkReport::interval);

struct RelayFields {
    std::array<std::array<Hundredths, 7>, LinkReport::interval> each;
    /// A's power, B's power and B's phase.
    std::array<std::array<Hundredths, data_carriers>, 3> weights;
};

Hundredths hundredths(double value)
{
    const double limited = std::abs(value) < 300 ? value : 300;
    return Hundredths(static_cast<int16_t>(std::lround(100 * limited)));
}

Hundredths of_power(float ratio) { return hundredths(decibels(ratio)); }
Hundredths of_angle(float radians) { return hundredths(radians * 180 / pi); }

template <class Fields>
void append(Bytes& bytes, const Fields& fields)
{
    const auto* first = reinterpret_cast<const uint8_t*>(&fields);
    bytes.insert(bytes.end(), first, first + sizeof(fields));
}

} // namespace

void LinkReport::add_channel(int link, const Complex* channel, float noise)
{
    Link& sums = d_links[link];
    float total = 0;
    for (int k = 0; k < data_carriers; ++k) {
        sums.power[k] += std::norm(channel[k]);
        total += std::norm(channel[k]);
    }
    sums.noise += noise;
    ++sums.heard;
    d_each[d_rounds].snrs[link] = total / (data_carriers * noise);
}

void LinkReport::add_phases(const Complex* first, const Complex* second)
{
    for (int k = 0; k < data_carriers; ++k)
        d_product[k] += second[k] * std::conj(first[k]);
}

void LinkReport::add_direct(const Complex* channel)
{
    for (int k = 0; k < data_carriers; ++k)
        d_direct_power[k] += std::norm(channel[k]);
}

void LinkReport::add_prerotation(const ChannelEstimator& estimate, const Header& source,
                                 const Feedback& correction)
{
    const int middle = preamble_rows + source.format.symbols / 2;
    const Precoding precoding = correction.precoding(Role::b, source.round);
    const Complex turn =
        phasor(double{ precoding.frequency } * (middle - reference_row) * symbol_size);
    d_weights = { correction.weights.a, precoding.weights };
    Row heard_a;
    Row heard_b;
    estimate.lane(0).render(middle, data_carriers, heard_a.data());
    estimate.lane(1).render(middle, data_carriers, heard_b.data());

    Round& round = d_each[d_rounds];
    round.prerotated = source.correction != 0;
    const float share = 1 / (data_carriers * estimate.noise());
    Complex bare_product;
    for (int k = 0; k < data_carriers; ++k) {
        const std::array weights{ d_weights.a[k], d_weights.b[k] * turn };
        std::array bare{ heard_a[k], heard_b[k] };
        std::array aligned = bare;
        for (size_t n = 0; n < bare.size(); ++n) {
            if (round.prerotated)
                bare[n] *= std::conj(weights[n]) / std::norm(weights[n]);
            else
                aligned[n] *= weights[n];
            round.bare_snrs[n] += share * std::norm(bare[n]);
            round.weights[n] += std::norm(weights[n]) / data_carriers;
        }
        bare_product += bare[1] * std::conj(bare[0]);
        round.aligned_snr += share * std::sqrt(std::norm(aligned[0]) * std::norm(aligned[1]));
        round.misfit += share * std::norm(aligned[0] - aligned[1]);
    }
    round.bare_phase = std::arg(bare_product);
}

void LinkReport::add_outcome(int link, bool passed)
{
    ++d_links[link].tried;
    d_links[link].failed += passed ? 0 : 1;
    d_each[d_rounds].outcomes[link] = passed ? 1 : 2;
}

std::optional<Bytes> LinkReport::end_round(uint16_t round)
{
    d_each[d_rounds].number = round;
    if (++d_rounds < interval)
        return std::nullopt;
    Bytes bytes = record();
    *this = LinkReport(d_observer);
    return bytes;
}

Bytes LinkReport::record() const
{
    CommonFields common{};
    RelayFields relay{};
    common.version = report_version;
    common.observer = static_cast<uint8_t>(d_observer);
    common.round = d_each.back().number;
    common.rounds = d_rounds;
    for (size_t link = 0; link < d_links.size(); ++link) {
        const Link& sums = d_links[link];
        common.counts[link] = { sums.heard, sums.tried, sums.failed };
        for (int k = 0; k < data_carriers; ++k)
            common.snr[link][k] = sums.heard > 0 ? sums.power[k] / sums.noise : 0;
    }
    for (size_t n = 0; n < d_each.size(); ++n) {
        const Round& round = d_each[n];
        common.prerotated |= round.prerotated ? 1U << n : 0;
        common.each[n] = { endian::little_uint16_buf_t(round.number),
                           round.outcomes,
                           { of_power(round.snrs[0]), of_power(round.snrs[1]) } };
    }
    const bool is_relay = d_observer == Observer::relay;
    for (int k = 0; k < data_carriers && !is_relay && d_links[1].heard > 0; ++k)
        common.phase_or_direct[k] = d_direct_power[k] / d_links[1].noise;
    for (size_t n = 0; n < d_each.size() && is_relay; ++n) {
        const Round& round = d_each[n];
        relay.each[n] = { of_power(round.bare_snrs[0]), of_power(round.bare_snrs[1]),
                          of_power(round.weights[0]),   of_power(round.weights[1]),
                          of_power(round.aligned_snr),  of_power(round.misfit),
                          of_angle(round.bare_phase) };
    }
    for (int k = 0; k < data_carriers && is_relay; ++k) {
        common.phase_or_direct[k] = std::arg(d_product[k]);
        relay.weights[0][k] = of_power(std::norm(d_weights.a[k]));
        relay.weights[1][k] = of_power(std::norm(d_weights.b[k]));
        relay.weights[2][k] = of_angle(std::arg(d_weights.b[k]));
    }

    Bytes bytes;
    append(bytes, common);
    if (is_relay)
        append(bytes, relay);
    append(bytes, endian::little_uint32_buf_t(crc32_z(0, bytes.data(), bytes.size())));
    return bytes;
}

} // namespace gr::wnc::core
