// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/air_blocks.h>
#include <gnuradio/wnc/core/channel/link.h>

#include "blocks/burst_tags.h"
#include "blocks/ports.h"
#include "blocks/reporter.h"

#include <utility>

namespace gr::wnc {
namespace {

/// Fewer than the 255 corrections that the relay can tell apart.
constexpr int max_delay = 200;
/// A destination hears a round one slot after the relay, and is given until the next but one.
constexpr int destination_lag = 2;
/// A round has a place for each observer's report, the feedback, and each flow's acknowledgement
/// and request for a repair. A place also says which of them are lost, so new ones go at the end.
constexpr std::array<int64_t, 1 + core::most_flows> report_places{ 0, 1, 2, 8, 9, 10 };
constexpr int64_t feedback_place = 3;
constexpr std::array<int64_t, core::most_flows> acknowledgement_places{ 4, 5, 11, 12, 13 };
constexpr std::array<int64_t, core::most_flows> request_places{ 6, 7, 14, 15, 16 };
constexpr int64_t place_count = 17;
/// A burst that a destination hears starts from 0 to 2/3 of the way through its round.
constexpr double latest_start = 0.75;

class FeedbackBlock final : public feedback_channel, public Reporter
{
public:
    FeedbackBlock(int symbols, int delay, double loss, double clock_ppm, uint64_t seed,
                  bool await_reports)
        : block("feedback_channel", streams(1, complex_size), streams(0, 0)),
          d_hop(1 + 1e-6 * core::in_range("clock_ppm", clock_ppm, -core::Link::max_clock_ppm,
                                          core::Link::max_clock_ppm)),
          d_period(2 * core::slot_symbols(core::checked_symbols(symbols)) * core::symbol_size *
                   d_hop),
          d_delay(core::in_range("delay", delay, 1, max_delay)),
          d_seed(core::random_word(seed, 0)),
          d_await_reports(await_reports)
    {
        set_loss(loss);
        message_port_register_in(d_in_port);
        set_msg_handler(d_in_port, [this](const pmt::pmt_t& message) {
            const std::scoped_lock lock(d_mutex);
            take_round_length(0);
            hold(message);
            deliver_due();
        });
        message_port_register_out(d_out_port);
    }

    void set_loss(double loss) override
    {
        const std::scoped_lock lock(d_mutex);
        d_loss = core::in_range("loss", loss, 0, 1);
    }

    void follow(std::shared_ptr<air_link> link) override
    {
        const std::scoped_lock lock(d_mutex);
        d_followed = std::move(link);
    }

    void leave_out_relay(int flows) override
    {
        const std::scoped_lock lock(d_mutex);
        d_period /= 2 * d_hop;
        d_input_hop = 1;
        d_reached.resize(1 + core::in_range("flows", flows, 1, core::most_flows));
    }

    bool start() override
    {
        Reporter::start();
        const std::scoped_lock lock(d_mutex);
        // A change of wiring may have cost the very samples that the sources wait for.
        if (d_missed > 0)
            advance(0);
        return true;
    }

    void forecast(int /*room*/, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int /*room*/, gr_vector_int& waiting, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& /*outputs*/) override
    {
        const std::scoped_lock lock(d_mutex);
        get_tags_in_window(d_tags, 0, 0, waiting[0], round_length_key());
        take_round_length(read_round_length(d_tags).value_or(0));
        // Feedback on the samples that wait may have come since the handlers last ran.
        while (const pmt::pmt_t message = delete_head_nowait(d_in_port))
            hold(message);
        advance(waiting[0]);
        consume_each(waiting[0]);
        report_at(nitems_read(0));
        return 0;
    }

private:
    void advance(int samples)
    {
        d_samples += std::exchange(d_missed, 0) + samples;
        d_reached[0] = static_cast<double>(d_samples) / d_period;
        deliver_due();
    }

    /// `tagged` is 0 if no tag has come.
    void take_round_length(int64_t tagged)
    {
        if (const int64_t length = d_followed ? d_followed->round_length() : tagged; length > 0)
            d_period = static_cast<double>(length) * d_input_hop;
    }

    void hold(const pmt::pmt_t& message)
    {
        const auto pdu = read_pdu(message);
        const auto time = pdu ? read_count(pdu->metadata, d_time_key) : std::nullopt;
        const auto observer = pdu ? read_count(pdu->metadata, observer_key()) : std::nullopt;
        const auto flow = pdu ? read_count(pdu->metadata, flow_key()) : std::nullopt;
        if (!pdu || !time || observer.value_or(0) > int64_t{ core::most_flows } ||
            flow.value_or(0) >= int64_t{ core::most_flows }) {
            ++d_malformed;
            return;
        }
        const auto& flow_places =
            read_count(pdu->metadata, repair_key()) ? request_places : acknowledgement_places;
        const int64_t place = flow       ? flow_places[*flow]
                              : observer ? report_places[*observer]
                                         : feedback_place;
        const bool from_destination = flow || observer.value_or(0) > 0;
        const double rounds =
            static_cast<double>(*time) / d_period / (from_destination ? d_hop : 1);
        if (from_destination && !flow && pdu->size == 0) {
            if (const auto at = static_cast<size_t>(observer.value_or(0)); at < d_reached.size())
                d_reached[at] = rounds;
            return;
        }
        // A burst that ends after the middle of a round is answered too late for that one.
        const auto known = static_cast<double>(read_count(pdu->metadata, d_known_key).value_or(0));
        const double early = flow ? latest_start - 0.5 : from_destination ? 0.5 : 0;
        const int64_t measured =
            std::max(std::llround(rounds - early), std::llround(std::ceil(known / d_period - 0.5)));
        const int64_t due =
            std::max(measured + d_delay + (from_destination ? destination_lag : 0), d_next_round);
        const uint64_t key = d_seed + feedback_place - place;
        const double draw = static_cast<double>(core::random_word(key, measured) >> 11U) * 0x1p-53;
        if (due > d_next_round + int64_t{ 2 } * max_delay + destination_lag)
            ++d_malformed;
        else if (draw < d_loss || !d_in_flight.try_emplace({ due, place }, message).second)
            ++d_lost;
    }

    /// Whether all that is due in the next round has been sent to us.
    bool next_round_is_known() const
    {
        const auto measured = static_cast<double>(d_next_round - d_delay);
        const double destinations = *std::min_element(d_reached.begin() + 1, d_reached.end());
        return measured + 0.5 <= d_reached[0] &&
               (!d_await_reports || measured - destination_lag + 1.25 <= destinations);
    }

    void deliver_due()
    {
        for (; next_round_is_known(); ++d_next_round) {
            core::Bytes feedback;
            for (int64_t place = 0; place < place_count; ++place) {
                const auto found = d_in_flight.extract({ d_next_round, place });
                if (!found)
                    continue;
                ++d_delivered;
                const BytePdu pdu = read_pdu(found.mapped()).value_or(BytePdu{});
                const core::Bytes record(pdu.data, pdu.data + pdu.size);
                const auto* report = std::find(report_places.begin(), report_places.end(), place);
                if (report != report_places.end())
                    message_port_pub(d_out_port, make_pdu(observer_key(),
                                                          report - report_places.begin(), record));
                else if (place != feedback_place)
                    message_port_pub(d_out_port, with_entry(found.mapped(), d_delay_key,
                                                            d_delay + destination_lag));
                else
                    feedback = record;
            }
            message_port_pub(d_out_port, leave(feedback));
        }
    }

    /// Lets the next round start.
    pmt::pmt_t leave(const core::Bytes& feedback) const
    {
        pmt::pmt_t pdu = make_pdu(d_round_key, d_next_round, feedback);
        if (!d_await_reports)
            return pdu;
        const double heard =
            static_cast<double>(d_next_round - d_delay - destination_lag) + latest_start;
        const int64_t heard_time = std::llround(std::max(0.0, heard) * d_period * d_hop);
        return with_entry(with_entry(pdu, d_heard_key, heard_time), d_delay_key, d_delay);
    }

    core::Stats collect_stats() const override
    {
        return { { "delivered", d_delivered },
                 { "lost", d_lost },
                 { "dropped_malformed", d_malformed } };
    }

    const pmt::pmt_t d_in_port = pmt::mp("in");
    const pmt::pmt_t d_out_port = pmt::mp("out");
    const pmt::pmt_t d_time_key = pmt::mp("time");
    const pmt::pmt_t d_known_key = pmt::mp("known");
    const pmt::pmt_t d_round_key = pmt::mp("round");
    const pmt::pmt_t d_heard_key = pmt::mp("heard");
    const pmt::pmt_t d_delay_key = pmt::mp("delay");
    double d_hop;               ///< A receiver's clock over its transmitter's.
    double d_input_hop = d_hop; ///< That of its own samples over the sources'.
    double d_period;
    std::shared_ptr<air_link> d_followed;
    std::vector<tag_t> d_tags;
    int d_delay;
    uint64_t d_seed;
    bool d_await_reports;
    double d_loss = 0;
    std::vector<double> d_reached{ 0, 0, 0 }; ///< Each observer's time, in rounds.
    std::map<std::pair<int64_t, int64_t>, pmt::pmt_t> d_in_flight;
    int64_t d_samples = 0;
    int64_t d_next_round = 0;
    int64_t d_delivered = 0;
    int64_t d_lost = 0;
    int64_t d_malformed = 0;
};

} // namespace

std::shared_ptr<feedback_channel> feedback_channel::make(int symbols, int delay, double loss,
                                                         double clock_ppm, uint64_t seed,
                                                         bool await_reports)
{
    return gnuradio::make_block_sptr<FeedbackBlock>(symbols, delay, loss, clock_ppm, seed,
                                                    await_reports);
}

} // namespace gr::wnc
