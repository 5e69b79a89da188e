// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/air_blocks.h>
#include <gnuradio/wnc/core/channel/front_end.h>
#include <gnuradio/wnc/core/channel/link.h>

#include "blocks/ports.h"
#include "blocks/reporter.h"

namespace gr::wnc {
namespace {

class LinkBlock final : public air_link
{
public:
    explicit LinkBlock(core::Link link)
        : block("air_link", streams(1, complex_size), streams(1, complex_size)),
          d_link(std::move(link))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, buffer_bytes / complex_size);
    }

    void set_gain_db(double gain_db) override { set(&core::Link::set_gain_db, gain_db); }
    void set_phase_deg(double phase_deg) override { set(&core::Link::set_phase_deg, phase_deg); }
    void set_cfo_hz(double cfo_hz) override { set(&core::Link::set_cfo_hz, cfo_hz); }
    void set_drift_deg(double drift_deg) override { set(&core::Link::set_drift_deg, drift_deg); }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        needed[0] = d_link.available() > 0 ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        if (d_link.available() < static_cast<size_t>(room)) {
            d_link.write(static_cast<const gr_complex*>(inputs[0]), waiting[0]);
            consume_each(waiting[0]);
        }
        const size_t count = std::min<size_t>(room, d_link.available());
        d_link.read(static_cast<gr_complex*>(outputs[0]), count);
        return static_cast<int>(count);
    }

private:
    void set(void (core::Link::*setter)(double), double value)
    {
        const std::scoped_lock lock(d_mutex);
        (d_link.*setter)(value);
    }

    std::mutex d_mutex;
    core::Link d_link;
};

class FrontEndBlock final : public air_front_end
{
public:
    explicit FrontEndBlock(const core::FrontEnd& front_end)
        : sync_block("air_front_end", io_signature::make(1, -1, complex_size),
                     streams(1, complex_size)),
          d_front_end(front_end)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, buffer_bytes / complex_size);
    }

    void set_snr_db(double snr_db) override
    {
        const std::scoped_lock lock(d_mutex);
        d_front_end.set_snr_db(snr_db);
    }

    void set_dc(gr_complex dc) override
    {
        const std::scoped_lock lock(d_mutex);
        d_front_end.set_dc(dc);
    }

    void set_clip(float clip) override
    {
        const std::scoped_lock lock(d_mutex);
        d_front_end.set_clip(clip);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        std::copy_n(static_cast<const gr_complex*>(inputs[0]), count, out);
        for (size_t link = 1; link < inputs.size(); ++link)
            std::transform(out, out + count, static_cast<const gr_complex*>(inputs[link]), out,
                           std::plus<>());
        d_front_end.process(out, count);
        return count;
    }

private:
    std::mutex d_mutex;
    core::FrontEnd d_front_end;
};

class FeedbackBlock final : public feedback_channel, public Reporter
{
public:
    /// Fewer than the 255 corrections that the relay can tell apart.
    static constexpr int max_delay = 200;

    FeedbackBlock(int symbols, int delay, double loss, double clock_ppm, uint64_t seed)
        : block("feedback_channel", streams(1, complex_size), streams(0, 0)),
          d_period(core::round_symbols(core::checked_symbols(symbols)) * core::symbol_size *
                   (1 + 1e-6 * core::in_range("clock_ppm", clock_ppm, -core::Link::max_clock_ppm,
                                              core::Link::max_clock_ppm))),
          d_delay(core::in_range("delay", delay, 1, max_delay)),
          d_seed(core::random_word(seed, 0))
    {
        set_loss(loss);
        message_port_register_in(d_in_port);
        set_msg_handler(d_in_port, [this](const pmt::pmt_t& message) {
            const std::scoped_lock lock(d_mutex);
            hold(message);
        });
        message_port_register_out(d_out_port);
    }

    void set_loss(double loss) override
    {
        const std::scoped_lock lock(d_mutex);
        d_loss = core::in_range("loss", loss, 0, 1);
    }

    void forecast(int /*room*/, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int /*room*/, gr_vector_int& waiting, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& /*outputs*/) override
    {
        const std::scoped_lock lock(d_mutex);
        // Feedback on the samples that wait may have come since the handlers last ran.
        while (const pmt::pmt_t message = delete_head_nowait(d_in_port))
            hold(message);
        const auto now = static_cast<double>(nitems_read(0) + waiting[0]);
        while ((static_cast<double>(d_next_round - d_delay) + 0.5) * d_period <= now)
            deliver(d_next_round++);
        consume_each(waiting[0]);
        report_at(nitems_read(0));
        return 0;
    }

private:
    void hold(const pmt::pmt_t& message)
    {
        const auto pdu = read_pdu(message);
        const auto time = pdu ? read_count(pdu->metadata, d_time_key) : std::nullopt;
        const int64_t measured = std::llround(static_cast<double>(time.value_or(0)) / d_period);
        const int64_t due = std::max(measured + d_delay, d_next_round);
        const double draw =
            static_cast<double>(core::random_word(d_seed, measured) >> 11U) * 0x1p-53;
        if (!pdu || !time || due > d_next_round + int64_t{ 2 } * max_delay)
            ++d_malformed;
        else if (draw < d_loss ||
                 !d_in_flight.try_emplace(due, pdu->data, pdu->data + pdu->size).second)
            ++d_lost;
    }

    void deliver(int64_t round)
    {
        const auto held = d_in_flight.extract(round);
        d_delivered += held ? 1 : 0;
        message_port_pub(d_out_port,
                         make_pdu(d_round_key, round, held ? held.mapped() : core::Bytes()));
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
    const pmt::pmt_t d_round_key = pmt::mp("round");
    double d_period;
    int d_delay;
    uint64_t d_seed;
    double d_loss = 0;
    std::map<int64_t, core::Bytes> d_in_flight;
    int64_t d_next_round = 0;
    int64_t d_delivered = 0;
    int64_t d_lost = 0;
    int64_t d_malformed = 0;
};

} // namespace

std::shared_ptr<air_link> air_link::make(double gain_db, double phase_deg,
                                         const std::vector<gr_complex>& taps, double delay,
                                         double cfo_hz, double drift_deg, double clock_ppm,
                                         double samp_rate, uint64_t seed)
{
    core::Link link(taps, delay, clock_ppm, samp_rate, seed);
    link.set_gain_db(gain_db);
    link.set_phase_deg(phase_deg);
    link.set_cfo_hz(cfo_hz);
    link.set_drift_deg(drift_deg);
    return gnuradio::make_block_sptr<LinkBlock>(std::move(link));
}

std::shared_ptr<air_front_end> air_front_end::make(double snr_db, gr_complex dc, float clip,
                                                   uint64_t seed)
{
    return gnuradio::make_block_sptr<FrontEndBlock>(core::FrontEnd(snr_db, dc, clip, seed));
}

std::shared_ptr<feedback_channel> feedback_channel::make(int symbols, int delay, double loss,
                                                         double clock_ppm, uint64_t seed)
{
    return gnuradio::make_block_sptr<FeedbackBlock>(symbols, delay, loss, clock_ppm, seed);
}

} // namespace gr::wnc
