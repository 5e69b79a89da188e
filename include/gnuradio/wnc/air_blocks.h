// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/wnc/core/channel/impairments.h>
#include <gnuradio/wnc/reporting_block.h>

// Emulated air. No tag crosses it, so a receiver has only its samples.
namespace gr::wnc {

/// A transmitter's faults, ahead of its links. See core::Emitter.
class air_emitter : virtual public gr::sync_block
{
public:
    static std::shared_ptr<air_emitter> make(const core::Impairments& impairments);
};

/// One radio path. See core::Link.
class air_link : virtual public gr::block
{
public:
    static std::shared_ptr<air_link> make(double gain_db, double phase_deg,
                                          const std::vector<gr_complex>& taps, double delay,
                                          double cfo_hz, double drift_deg, double clock_ppm,
                                          double samp_rate, uint64_t seed);
    virtual void set_gain_db(double gain_db) = 0;
    virtual void set_phase_deg(double phase_deg) = 0;
    virtual void set_cfo_hz(double cfo_hz) = 0;
    virtual void set_drift_deg(double drift_deg) = 0;
    /// Rician block fading. Links with one seed fade alike, as the two ways of one path do.
    virtual void set_fading(double rician_db, double samples, bool random_phase, uint64_t seed) = 0;
    /// From the first tagged burst on, a fade lasts for this many of its sender's rounds.
    virtual void fade_by_rounds(double rounds) = 0;
    virtual void set_doppler(double doppler_hz, double rician_db, uint64_t seed) = 0;
    /// The samples of its sender's rounds, or 0 until a tagged burst has passed.
    virtual int64_t round_length() const = 0;
};

/// Sums the links that reach one antenna. See core::FrontEnd.
class air_front_end : virtual public gr::sync_block
{
public:
    static std::shared_ptr<air_front_end> make(double snr_db, gr_complex dc, float clip,
                                               uint64_t seed);
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_dc(gr_complex dc) = 0;
    virtual void set_clip(float clip) = 0;
    virtual void impair(const core::Impairments& impairments) = 0;
};

/*!
 * Delays the relay's feedback, and the nodes' reports and acknowledgements, by whole rounds and
 * loses some.
 *
 * Its clock is the relay's output. It sends one PDU per round, empty if nothing arrives, so
 * sources in lockstep get the same feedback on the same round however threads are scheduled.
 */
class feedback_channel : virtual public reporting_block
{
public:
    /// The relay's clock is `clock_ppm` faster than the sources'. With `await_reports`, a round
    /// also waits for both destinations, so that their reports too come on the same round each
    /// time.
    static std::shared_ptr<feedback_channel>
    make(int symbols, int delay, double loss, double clock_ppm, uint64_t seed, bool await_reports);
    virtual void set_loss(double loss) = 0;
    /// The length of a round comes from `symbols` until a burst's tag gives it. The relay may send
    /// none, so this takes it from a source's link instead.
    virtual void follow(std::shared_ptr<air_link> link) = 0;
    /// For one sender, and a receiver for each flow. Its clock is then the sender's output.
    virtual void leave_out_relay(int flows) = 0;
};

} // namespace gr::wnc
