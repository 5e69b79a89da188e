// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/relay.h>
#include <gnuradio/wnc/core/ofdm/smoothing.h>

namespace gr::wnc::core {
namespace {

/// Adds the preamble and the pilots to an amplified payload, and takes out the delay that the
/// terminals have in common, which would spoil the next receiver's timing.
void repeat(const Burst& burst, const ChannelEstimator& channels, float gain, Frame& frame)
{
    const float step = std::arg(correlate_neighbours(channels.lane(0).raw_response()) +
                                correlate_neighbours(channels.lane(1).raw_response()));
    Row advance;
    for (int column = 0; column < carriers; ++column)
        advance[column] = std::polar(1.0F, -step * static_cast<float>(column_carrier[column]));
    for (size_t n = 0; n < frame.payload.size(); ++n)
        frame.payload[n] *= advance[n % data_carriers];
    for (int row = 0; row < preamble_rows + frame.header.format.symbols; ++row)
        for (int column = row < preamble_rows ? 0 : data_carriers; column < carriers; ++column)
            frame.repeated.push_back(gain * advance[column] * burst.rows[row][column]);
}

} // namespace

bool is_collision(const Arrival& arrival)
{
    return arrival.header().sender != Sender::relay && (!arrival.presumed || arrival.spoilt);
}

std::optional<Header> broadcast_header(const Arrival& arrival)
{
    const auto& [a, b] = arrival.headers;
    Header header = arrival.header();
    header.sender = Sender::relay;
    header.correction = 0;
    header.repeat = false;
    if (!a || !b) {
        // The one header speaks for both flows.
        header.probes = header.probes != 0 ? 3 : 0;
        return header;
    }
    const std::optional<Format> format = scheme_of(a->format).joined(a->format, b->format);
    if (!format || a->round != b->round)
        return std::nullopt;
    header.format = *format;
    header.probes |= b->probes;
    header.reliable |= b->reliable;
    return header;
}

void Relay::set_balance_db(double balance_db)
{
    d_loop.set_balance_db(balance_db);
    d_balance_db = balance_db;
}

Relay::Reply Relay::receive(const Burst& burst)
{
    const Arrival& arrival = burst.arrival;
    if (!is_collision(arrival) || (arrival.presumed && d_steering.holds()))
        return {};
    const std::optional<Header> joint = joint_header(arrival);
    Codec* codec = d_codec.get(joint.value_or(arrival.header()).format);
    if (codec == nullptr) {
        ++d_foreign_bursts;
        return { Refusal::foreign };
    }
    d_estimator.estimate(burst);
    if (arrival.presumed)
        return answer(burst, joint, *codec);
    const bool was_held = d_steering.holds();
    const bool was_moving = d_steering.moves_b();
    const std::optional<Steering> steering = steer(arrival);
    if (was_held && !d_steering.holds())
        d_snr.fill(RunningMean());
    if (d_steering.moves_b() && !was_moving)
        d_loop = PrerotationLoop(d_balance_db);
    std::optional<Feedback> feedback;
    if (joint && !d_steering.moves_b())
        feedback = d_loop.observe(arrival, d_estimator);

    Reply reply{ Refusal::unsteered };
    // A broadcast would make a half-duplex relay deaf to a source that is in the wrong slot.
    if (d_steering.holds() && arrival.header().probes != 0)
        record_unsteered(arrival);
    else
        reply = answer(burst, joint, *codec);
    reply.feedback = feedback;
    reply.steering = steering;
    return reply;
}

/// A presumed header is one source's, and may hold only its half of the format.
std::optional<Header> Relay::joint_header(const Arrival& arrival)
{
    std::optional<Header> joint = broadcast_header(arrival);
    if (arrival.headers[0] && arrival.headers[1])
        d_joint_format = joint ? std::optional(joint->format) : std::nullopt;
    if (joint && arrival.presumed && d_joint_format &&
        scheme_of(joint->format).joined(joint->format, *d_joint_format) == d_joint_format)
        joint->format = *d_joint_format;
    return joint;
}

Relay::Reply Relay::hear_nothing(int64_t now)
{
    Reply reply;
    reply.steering = d_steering.hear_nothing(now);
    return reply;
}

/// Empty if an earlier life of this relay issued the burst's correction.
std::optional<Precoding> Relay::applied(Role role, const Header& header) const
{
    if (header.correction == 0)
        return Precoding();
    const Feedback& issued = d_loop.correction_for(header);
    return issued.correction == header.correction
               ? std::optional(issued.precoding(role, header.round))
               : std::nullopt;
}

std::optional<Steering> Relay::steer(const Arrival& arrival)
{
    const Format format = arrival.header().format;
    const auto& [a, b] = arrival.headers;
    if (scheme_of(format).has(Scheme::unrelayed) ||
        (a && b && a->round == b->round && d_steering.pass_over(a->round)))
        return std::nullopt;
    SteeringLoop::Sightings seen;
    for (const Role role : { Role::a, Role::b }) {
        const auto& header = arrival.headers[index(role)];
        if (!header)
            continue;
        seen[index(role)].emplace(arrival, *header, d_estimator, applied(role, *header));
    }
    return d_steering.observe(seen, { int64_t{ preamble_symbols + format.symbols } * symbol_size,
                                      int64_t{ round_symbols(format) } * symbol_size,
                                      scheme_of(format).has(Scheme::forwards_one) });
}

/// A burst under the other source's would show their ratio, and send the user to the gains.
void Relay::record_unsteered(const Arrival& arrival)
{
    for (int lane = 0; lane < lane_count; ++lane) {
        if (!arrival.headers[lane])
            continue;
        // Noise moves one burst's SNR by less than this factor.
        constexpr double clearly = 2;
        const double snr = d_estimator.snr(lane);
        if (snr > clearly * d_snr[lane].mean())
            d_snr[lane] = RunningMean();
        // While the other is silent, there is nothing to tell from noise.
        if (snr > d_snr[lane].mean() / clearly || !d_steering.hears(1 - lane))
            d_snr[lane].add(snr);
        d_lone_bursts[lane] += d_steering.misses(1 - lane) ? 1 : 0;
    }
    if (arrival.headers[0] || !d_steering.hears(0))
        d_carrier_offset.add(arrival.carrier_offset);
}

Relay::Reply Relay::answer(const Burst& burst, const std::optional<Header>& joint, Codec& codec)
{
    const auto& [a, b] = burst.arrival.headers;
    Header header = joint.value_or(burst.arrival.header());
    const Scheme& scheme = scheme_of(header.format);
    Reply reply;

    // One unreadable header does no harm if its source is there: the other speaks for both.
    // An empty lane averages -14 dB, and passes this, -6 dB, in one burst of 400. A source that
    // weak hardly ever has its header read.
    constexpr float least_snr = 0.25F;
    if (std::min(d_estimator.snr(0), d_estimator.snr(1)) < least_snr && !(a && b)) {
        if (burst.arrival.presumed)
            return {};
        ++d_lone_bursts[a ? 0 : 1];
        if (!scheme.has(Scheme::forwards_one)) {
            d_snr[a ? 0 : 1].add(d_estimator.snr(a ? 0 : 1));
            d_carrier_offset.add(burst.arrival.carrier_offset);
            reply.refusal = Refusal::lone;
            return reply;
        }
    }
    if (!joint) {
        ++d_mismatched_bursts;
        return { Refusal::mismatched };
    }
    record(burst.arrival);

    // Only reliable frames are sure to look unrelated unless they are the same.
    const bool may_repeat =
        header.reliable && header.probes == 0 && (!a || !b || a->reliable == b->reliable);
    d_estimator.memory = may_repeat ? &d_memory : nullptr;
    const int64_t rescues = d_memory.rescues();
    Forward forward = codec.forward(header.round, d_estimator);
    const auto failed = [&](int stream) {
        return (forward.passed & streams::bit(stream)) == 0 ? 1 : 0;
    };
    if (!header.is_probe(Role::a) || !header.is_probe(Role::b)) {
        ++d_rounds;
        d_failed_xor += failed(streams::sum);
        for (const Role role : { Role::a, Role::b }) {
            d_failed_superposed[index(role)] += failed(streams::own(role));
            // A relay that cannot check what it forwards would call a misplaced source's good.
            const bool was_there = scheme.has(Scheme::forwards_one)
                                       ? burst.arrival.headers[index(role)].has_value()
                                       : a && b;
            if (was_there && !header.is_probe(role) && streams::carry(forward.passed, role))
                d_steering.note_forwarded(role);
        }
    }
    // A report needs the prerotation that the sources applied, which a presumed header cannot name.
    // And a controller must know of a failure that combining has made good.
    if (!burst.arrival.presumed)
        reply.report =
            report(burst.arrival.header(), d_memory.rescues() == rescues ? forward.passed : 0);
    header.correction = forward.map;
    header.passed = forward.passed;
    reply.broadcast = to_send({ header, {}, std::move(forward.symbols) });
    if (scheme.has(Scheme::repeats))
        repeat(burst, d_estimator, forward.gain, *reply.broadcast);
    return reply;
}

Frame Relay::to_send(Frame broadcast)
{
    const Header& header = broadcast.header;
    if (!header.reliable || scheme_of(header.format).has(Scheme::repeats))
        return broadcast;
    if (streams::carry_nothing(header.passed))
        return d_repairs.take(header).value_or(std::move(broadcast));
    d_repairs.keep(broadcast);
    return broadcast;
}

void Relay::record(const Arrival& arrival)
{
    for (int lane = 0; lane < lane_count; ++lane)
        d_snr[lane].add(d_estimator.snr(lane));
    d_carrier_offset.add(arrival.carrier_offset);
    const Row& h_a = d_estimator.lane(0).raw_response();
    const Row& h_b = d_estimator.lane(1).raw_response();
    // In bursts, for the statistics alone. It leaves a quarter of one burst's scatter.
    constexpr float memory = 8.0F;
    for (int k = 0; k < carriers; ++k)
        d_arriving[k] += (h_b[k] * std::conj(h_a[k]) - d_arriving[k]) / memory;
}

std::optional<Bytes> Relay::report(const Header& source, uint8_t passed)
{
    const Observation seen = d_estimator.summary();
    d_report.add_channel(0, seen.h_a, seen.noise);
    d_report.add_channel(1, seen.h_b, seen.noise);
    d_report.add_phases(seen.h_a, seen.h_b);
    d_report.add_prerotation(d_estimator, source, d_loop.correction_for(source));
    d_report.add_outcome(0, passed == streams::all);
    return d_report.end_round(source.round);
}

Stats Relay::stats() const
{
    std::vector<float> phases(data_carriers);
    for (int k = 0; k < data_carriers; ++k)
        phases[k] = std::arg(d_arriving[k]) * static_cast<float>(180 / pi);
    Stats stats{ { "rounds", d_rounds },
                 { "locked", d_loop.locked() },
                 { "moving", d_loop.moving() },
                 { "snr_a_db", decibels(d_snr[0].mean()) },
                 { "snr_b_db", decibels(d_snr[1].mean()) },
                 { "carrier_offset", d_carrier_offset.mean() / (2 * pi) },
                 { "phase_deg", phases },
                 { "failed_xor", d_failed_xor },
                 { "failed_superposed_a", d_failed_superposed[0] },
                 { "failed_superposed_b", d_failed_superposed[1] },
                 { "words_combined", d_memory.rescues() },
                 { "repairs", d_repairs.repairs() },
                 { "missing_a", d_lone_bursts[1] },
                 { "missing_b", d_lone_bursts[0] },
                 { "foreign_bursts", d_foreign_bursts },
                 { "mismatched_bursts", d_mismatched_bursts } };
    stats.merge(d_steering.stats());
    return stats;
}

} // namespace gr::wnc::core
