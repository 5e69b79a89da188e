// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/feedback/link_report.h>
#include <gnuradio/wnc/core/feedback/prerotation.h>
#include <gnuradio/wnc/core/feedback/steering_loop.h>
#include <gnuradio/wnc/core/link/repairs.h>
#include <gnuradio/wnc/core/link/scheme.h>
#include <gnuradio/wnc/core/link/soft_memory.h>

namespace gr::wnc::core {

/// Whether a relay should answer: the burst is the sources', and is evidently there.
bool is_collision(const Arrival& arrival);

/// The relay's header for a burst of the sources, without what it decodes. Empty if they differ in
/// round or format.
std::optional<Header> broadcast_header(const Arrival& arrival);

/// The relay: a collision in, a broadcast and feedback out. It takes the mode from the headers.
class Relay
{
public:
    /// Why a burst of the sources is not forwarded.
    enum class Refusal : uint8_t { none, foreign, lone, mismatched, unsteered };

    struct Reply {
        Refusal refusal = Refusal::none;
        std::optional<Frame> broadcast{};
        std::optional<Feedback> feedback{};
        std::optional<Bytes> report{};
        std::optional<Steering> steering{};
    };

    /// It forwards no bursts that need another book.
    Relay(double balance_db, SharedBook book)
        : d_codec(std::move(book)), d_loop(balance_db), d_balance_db(balance_db)
    {
    }
    void set_balance_db(double balance_db);

    Reply receive(const Burst& burst);
    void request_repair(uint16_t round, int delay) { d_repairs.request(round, delay); }
    /// No burst has ended in the SteeringLoop::silence_symbols before this sample.
    Reply hear_nothing(int64_t now);
    std::string steering_problem() const { return d_steering.problem(); }

    /// The payload of the latest collision, divided by A's channel.
    Samples constellation() const { return d_estimator.equalised(); }

    Stats stats() const;

private:
    std::optional<Precoding> applied(Role role, const Header& header) const;
    std::optional<Steering> steer(const Arrival& arrival);
    std::optional<Header> joint_header(const Arrival& arrival);
    Reply answer(const Burst& burst, const std::optional<Header>& joint, Codec& codec);
    Frame to_send(Frame broadcast);
    void record_unsteered(const Arrival& arrival);
    void record(const Arrival& arrival);
    std::optional<Bytes> report(const Header& source, uint8_t passed);

    ChannelEstimator d_estimator;
    CodecCache d_codec;
    SoftMemory d_memory;
    RepairStore d_repairs;
    PrerotationLoop d_loop;
    double d_balance_db;
    SteeringLoop d_steering;
    std::optional<Format> d_joint_format; ///< When both headers were last read.
    LinkReport d_report{ Observer::relay };

    std::array<RunningMean, lane_count> d_snr;
    RunningMean d_carrier_offset;
    Row d_arriving{}; ///< The recent mean of h_B conj(h_A), prerotation included.
    int64_t d_rounds = 0;
    std::array<int64_t, lane_count> d_lone_bursts{};
    int64_t d_mismatched_bursts = 0;
    int64_t d_foreign_bursts = 0;
    int64_t d_failed_xor = 0;
    std::array<int64_t, 2> d_failed_superposed{};
};

} // namespace gr::wnc::core
