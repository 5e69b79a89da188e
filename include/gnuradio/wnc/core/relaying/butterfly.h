// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/relaying/broadcast.h>
#include <gnuradio/wnc/core/relaying/stream_decoder.h>

#include <memory>

namespace gr::wnc::core {

enum class Fate : uint8_t { delivered, lost_at_relay, lost_on_broadcast, lost_on_side_link };

struct Delivery {
    Fate fate;
    Bytes frame;
};

/*!
 * Every node's part in one round of the butterfly network, between bytes and symbols.
 *
 * A source splits its frame into a basic and a superposed word, each with its own check and code.
 * So the relay can tell which of its three streams are right, and a bad one costs only the flows
 * that need it. The schemes differ only in how the sources share their slot.
 */
class Butterfly
{
public:
    static std::unique_ptr<Butterfly> make(const Format& format);
    virtual ~Butterfly() = default;

    const Format& format() const { return d_format; }

    /// A source's labels for a frame of format().frame_bytes().
    Bytes encode(Role role, uint16_t round, const uint8_t* frame) const;
    virtual Samples source_symbols(Role role, const Bytes& labels) const = 0;

    virtual RelayWord decode_collision(uint16_t round, Reception& collision) const = 0;
    Samples broadcast_symbols(const RelayWord& word) { return broadcast(word.passed).encode(word); }

    /// A destination's frame, given the streams that `passed` at the relay. `side` is null if it
    /// overheard nothing, which only a mode without basic bits survives. Its h_b is the direct
    /// link.
    Delivery deliver(Role flow, uint16_t round, uint8_t passed, Reception& from_relay,
                     Reception* side);

protected:
    explicit Butterfly(const Format& format);

    const WordCode& code(Part part) const { return d_codes[static_cast<int>(part)]; }

    /// One of a source's own words, as it lies in `field` of some labels.
    Stream source_stream(Role role, Part part, uint16_t round, BitField field) const;

    /// Tries to decode `basic`, the overheard source's basic word.
    virtual void decode_side(Role overheard, const RelayWord& relayed, Reception& side,
                             std::vector<Stream>& basic) = 0;

private:
    const Broadcast& broadcast(uint8_t passed);

    Format d_format;
    std::array<WordCode, 2> d_codes;
    std::map<uint8_t, Broadcast> d_broadcasts; ///< Built when first needed.
};

/// Keeps the Butterfly of the latest format, since building one takes a while.
class ButterflyCache
{
public:
    Butterfly& get(const Format& format);

private:
    std::unique_ptr<Butterfly> d_latest;
};

} // namespace gr::wnc::core
