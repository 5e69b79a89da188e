// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/ofdm/header.h>
#include <gnuradio/wnc/core/relaying/map_book.h>
#include <gnuradio/wnc/core/relaying/relay_word.h>
#include <gnuradio/wnc/core/relaying/stream_decoder.h>

#include <memory>

namespace gr::wnc::core {

enum class Fate : uint8_t { delivered, lost_at_relay, lost_on_broadcast, lost_on_side_link };

/// What the relay sends, and says of it in the header.
struct Forward {
    Samples symbols;
    uint8_t passed = 0;
    uint8_t map = 0;
    float gain = 0; ///< That of a relay that amplifies.
};

/// What a destination knows of the other flow's frame. Either may be null.
struct SideInformation {
    /// The sources' slot, with any direct link as h_b.
    Reception* overheard = nullptr;
    /// The frame itself, at a terminal that sent it.
    const Bytes* sent = nullptr;
};

struct Delivery {
    Fate fate;
    Bytes frame;
    Samples constellation{}; ///< If the broadcast as it was heard shows nothing.
};

/*!
 * Every node's part in one round of a relaying scheme, between bytes and symbols.
 *
 * A source splits its frame into a basic and a superposed word, each with its own check and code.
 */
class Codec
{
public:
    /// Null for a two-way format that is not the book's.
    static std::unique_ptr<Codec> make(const Format& format, const SharedBook& book);
    virtual ~Codec() = default;

    const Format& format() const { return d_format; }

    /// A source's labels for a frame of format().frame_bytes(role).
    Bytes encode(Role role, uint16_t round, const uint8_t* frame) const;
    virtual Samples source_symbols(Role role, const Bytes& labels) const = 0;

    virtual Forward forward(uint16_t round, Reception& collision) = 0;

    virtual Delivery deliver(Role flow, const Header& broadcast, Reception& from_relay,
                             SideInformation side) = 0;

protected:
    explicit Codec(const Format& format);

    const WordCode& code(Part part) const { return d_codes[static_cast<int>(part)]; }
    Keying keying(uint16_t round, uint8_t map = 0) const
    {
        return { round, d_format.railed(), map };
    }

    /// One of a source's own words, as it lies in `field` of some labels.
    Stream source_stream(Role role, Part part, uint16_t round, BitField field) const;

    /// A flow's only word, which in all but a nested format is the basic one.
    Stream decode_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                       Reception& reception) const;
    Delivery deliver_word(Role flow, uint16_t round, const SymbolDemapper& demapper,
                          Reception& from_relay) const;

private:
    Part only_part(Role flow) const
    {
        return d_format.nested() ? Format::part_of(flow) : Part::basic;
    }

    Format d_format;
    std::array<WordCode, 2> d_codes;
};

/// Keeps the Codec of the latest format, since building one takes a while.
class CodecCache
{
public:
    explicit CodecCache(SharedBook book) : d_book(std::move(book)) {}

    /// Null for a two-way format that is not the book's.
    Codec* get(const Format& format);

private:
    SharedBook d_book;
    std::unique_ptr<Codec> d_latest;
};

} // namespace gr::wnc::core
