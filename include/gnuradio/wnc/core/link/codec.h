// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/book.h>
#include <gnuradio/wnc/core/link/plan.h>
#include <gnuradio/wnc/core/link/stream_decoder.h>
#include <gnuradio/wnc/core/ofdm/header.h>

#include <memory>

namespace gr::wnc::core {

/// That of a plan's words, or null if this node does not have it.
inline const ChannelCode* channel_code_of(const Plan& plan, const SharedBook& book)
{
    return plan.own_code ? plan.own_code.get() : code_named(plan.format.code, book);
}

enum class Fate : uint8_t { delivered, lost_at_relay, lost_on_broadcast, lost_on_side_link };

/// What the relay sends, and says of it in the header.
struct Forward {
    Samples symbols;
    uint8_t passed = 0;
    /// Up to 15: whatever else its destinations must know, such as which map it used.
    uint8_t map = 0;
    float gain = 0; ///< That of a relay whose scheme repeats.
};

/// What a destination knows of the other flows' frames. Any may be null.
struct SideInformation {
    /// The sources' slot, with any direct link as h_b.
    Reception* overheard = nullptr;
    /// The frame itself, at a terminal that sent it.
    const Bytes* sent = nullptr;
    /// Where flows share a transmitter: the others' frames, by Role.
    std::array<const Bytes*, most_flows> known{};
};

struct Delivery {
    Fate fate;
    /// Of a lost frame: empty, or the best guess. See `Codec::guess`.
    Bytes frame;
    Samples constellation{}; ///< If the broadcast as it was heard shows nothing.
};

/// Every node's part in one round of a scheme, between bytes and symbols.
class Codec
{
public:
    virtual ~Codec() = default;

    const Plan& plan() const { return d_plan; }

    /// A source's labels for a frame of plan().frame_bytes(role).
    virtual Bytes encode(Role role, uint16_t round, const uint8_t* frame) const;
    /// The inverse, in an uncoded plan. Empty if a check fails.
    std::optional<Bytes> open(Role role, uint16_t round, const Bytes& labels) const;

    /// The same without the checks.
    Bytes peek(Role role, uint16_t round, const Bytes& labels) const;

    /// Whether a destination decodes anything from the side link.
    virtual bool needs_side_link() const { return true; }

    /// plan().cells() of them.
    virtual Samples source_symbols(Role role, const Bytes& labels) const = 0;

    /// plan().broadcast_cells() symbols, from what the relay heard of the sources' slot.
    virtual Forward forward(uint16_t round, Reception& collision) = 0;

    virtual Delivery deliver(Role flow, const Header& broadcast, Reception& from_relay,
                             SideInformation side) = 0;

    /// After `deliver` has given `lost`: the frame as well as it can be told, to count bit errors.
    Bytes guess(Delivery lost, Role flow, const Header& broadcast, Reception& from_relay,
                SideInformation side);

protected:
    Codec(const Plan& plan, const SharedBook& book);

    const WordCode& code(Role role, Part part) const
    {
        return d_codes[index(role)][static_cast<int>(part)];
    }

    Bytes peek(Role role, Part part, uint16_t round, Bytes word) const
    {
        return seal(role, part, round).peek(std::move(word), d_plan.word(role, part).bytes());
    }

    Seal seal(Role role, Part part, uint16_t round) const
    {
        return { role, part, round, d_plan.word(role, part).rails };
    }

    /// By Part, as they go on the air.
    std::array<Bytes, 2> words_of(Role role, uint16_t round, const uint8_t* frame) const;

    /// One of a source's own words, as it lies in `field` of some labels.
    Stream source_stream(Role role, Part part, uint16_t round, BitField field) const;

    // These are for a flow that has one word.
    Stream decode_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                       Reception& reception) const;
    Delivery deliver_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                          Reception& from_relay) const;
    /// The same for a broadcast of the flow's word plus `known`.
    Delivery deliver_sum(Role flow, uint16_t round, const Bytes& known,
                         const SymbolDemapper& demapper, Reception& from_relay) const;
    Bytes labels_of(Role flow, const Bytes& word) const;

private:
    Part only_part(Role flow) const
    {
        return d_plan.word(flow, Part::first).coded_bits() > 0 ? Part::first : Part::second;
    }

    Plan d_plan;
    std::array<std::array<WordCode, 2>, most_flows> d_codes;
};

} // namespace gr::wnc::core
