// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/book.h>
#include <gnuradio/wnc/reporting_block.h>

#include <functional>
#include <optional>

// What each node does between the modem and its user.
namespace gr::wnc {

/// A block that takes a source's PDUs and feedback.
class packet_source : virtual public reporting_block
{
public:
    /// Queues a packet, like a PDU on `in`. False if it is too long or the queue is full.
    virtual bool send(const std::string& packet) = 0;

    /// No more packets will come, so no round need wait for them.
    virtual void finish() = 0;

    /// Sends only this many more data rounds, and then probes.
    virtual void allow_data(int64_t rounds) = 0;

    /// Ends once its frames have had room for so many bytes of each flow, in whichever modes.
    virtual void end_after(const std::vector<int64_t>& bytes) = 0;

    /// Ends once both sources have been finished and all their packets have arrived, or their links
    /// are dead. Packets that are not `awaited` only fill the frames until then.
    virtual void end_when_delivered(bool awaited) = 0;

    /// The number by which a receiver that retransmission serves tells one start from the next.
    virtual void name_stream(uint32_t stream) = 0;

    /// While so many bytes wait, further packets are dropped, and their sender is not held back.
    virtual void limit_queue(int64_t bytes) = 0;

    virtual void set_idle_fill(bool idle_fill) = 0;
    virtual void set_prerotation(bool prerotation) = 0;

    /// A block that sends PDUs waits, on its own thread, while the queue is full. `room` runs such
    /// a wait, so that Python can let go of its GIL meanwhile.
    static void set_waiting_room(void (*room)(const std::function<void()>& wait));
};

/// PDUs and feedback to a source's rounds, for an ofdm_framer. If the scheme's flows share a
/// transmitter, it gives labels for a flow_adder instead.
class source_encoder : virtual public packet_source
{
public:
    /*!
     * \param rate_b, rate_s Code rates. Without them, or with 0, the link is uncoded.
     * \param gray Gray labels for the superposed bits, instead of the paper's.
     * \param rounds Data rounds after which it ends, or 0 to end with its supply of packets.
     * \param idle_fill If false, a round waits until packets fill it or `finish` is called.
     * \param lockstep If true, a round waits for its message from a feedback_channel.
     * \param await_order If true, data waits up to 500 rounds for a mode controller to settle.
     * \param book What the scheme needs besides the mode, if anything.
     * \param reliable If true, frames go again until their receiver acknowledges them.
     * \param variant Whatever else the scheme's modes differ in.
     */
    static std::shared_ptr<source_encoder>
    make(const std::string& role, int nb, int ns, std::optional<double> rate_b,
         std::optional<double> rate_s, bool gray, int symbols, bool prerotation, int64_t rounds,
         bool idle_fill, bool lockstep, const std::string& scheme, bool await_order,
         const core::SharedBook& book, bool reliable = false, uint32_t variant = 0);

    /// Changes the mode at the next round. With a `partner`, both change on the same round.
    virtual void set_mode(int nb, int ns, std::optional<double> rate_b,
                          std::optional<double> rate_s,
                          const std::shared_ptr<source_encoder>& partner) = 0;
};

/// The labels of the flows that share a transmitter to its rounds, for an ofdm_framer.
class flow_adder : virtual public reporting_block
{
public:
    static std::shared_ptr<flow_adder> make(int flows, const core::SharedBook& book);
};

/// Collisions from an ofdm_receiver to broadcasts, one slot later, for an ofdm_framer.
class relay_decoder : virtual public reporting_block
{
public:
    static std::shared_ptr<relay_decoder> make(double balance_db, const core::SharedBook& book);
    virtual void set_balance_db(double balance_db) = 0;
};

/// Bursts from an ofdm_receiver to the PDUs of source `role`. Its `sent` port takes the frames
/// that it knows: a two-way terminal's own, or those of the other flows that share a transmitter.
class destination_decoder : virtual public reporting_block
{
public:
    static std::shared_ptr<destination_decoder> make(const std::string& role, int memory,
                                                     const core::SharedBook& book, int flows = 2);
};

} // namespace gr::wnc
