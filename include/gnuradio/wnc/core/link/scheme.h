// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/codec.h>

namespace gr::wnc::core {

/*!
 * A way to relay: which formats it has, what they mean, and their codecs.
 *
 * Each lives in a folder under `schemes`, and makes itself known with a static Registered.
 */
class Scheme
{
public:
    /// What a scheme asks of the nodes, as flags.
    enum Trait : uint8_t {
        /// Its sources may align themselves by the relay's feedback.
        prerotates = 1,
        /// Its destinations use what they overhear of the sources' slot.
        overhears = 2,
        /// Its relay repeats the sources' preambles and pilots, and has no header of its own.
        repeats = 4,
        /// Its relay forwards a source that it hears alone.
        forwards_one = 8,
        /// Its relay needs only half of the sources' payload, so its slot is shorter.
        shortens = 16,
        /// It has no relay, so a round is one slot, from which a destination decodes.
        unrelayed = 32,
        /// Its flows share one transmitter, which sends the XOR of their labels. Each sink has
        /// been given the other flows' frames.
        shares = 64,
        /// Its destination hears both sources, and decodes a round whose broadcast never comes.
        joins = 128,
    };

    virtual ~Scheme() = default;

    const char* name() const { return d_name; }
    /// In headers. Recordings hold it, so it never changes.
    uint8_t number() const { return d_number; }
    bool has(Trait trait) const { return (d_traits & trait) != 0; }

    size_t flows() const { return has(shares) ? most_flows : 2; }

    /// The format of what a user asks for, or an error that says why there is none.
    virtual Format format(const Choice& choice, int symbols, const SharedBook& book) const = 0;

    /// Empty if it has no such mode. A header may say anything.
    virtual std::optional<Plan> plan(const Format& format) const = 0;

    /// Null if the plan needs another book.
    virtual std::unique_ptr<Codec> codec(const Plan& plan, const SharedBook& book) const = 0;

    /// What the sources send in its place while they may arrive at any phase.
    virtual Format unaligned(const Format& format, const SharedBook& /*book*/) const
    {
        return format;
    }

    /// The round's format from A's and B's, if those go together.
    virtual std::optional<Format> joined(const Format& a, const Format& b) const
    {
        return a == b ? std::optional(a) : std::nullopt;
    }

protected:
    Scheme(const char* name, uint8_t number, unsigned traits)
        : d_name(name), d_number(number), d_traits(traits)
    {
    }

private:
    const char* d_name;
    uint8_t d_number;
    unsigned d_traits;
};

void register_scheme(const Scheme& scheme);

template <class Kind>
class Registered
{
public:
    template <class... Arguments>
    explicit Registered(Arguments... arguments) : d_scheme(arguments...)
    {
        register_scheme(d_scheme);
    }

private:
    Kind d_scheme;
};

/// Null if there is none.
const Scheme* find_scheme(int number);
const Scheme* find_scheme(const std::string& name);

/// Throws if there is none.
const Scheme& parse_scheme(const std::string& name);

/// That of a valid format.
inline const Scheme& scheme_of(const Format& format) { return *find_scheme(format.scheme); }

/// The OFDM symbols of a round, with its guards.
inline int round_symbols(const Format& format)
{
    return scheme_of(format).has(Scheme::unrelayed) ? slot_symbols(format.symbols)
                                                    : relayed_round_symbols(format);
}

/// Of blocks and tags that name none.
inline const Scheme& default_scheme() { return *find_scheme(0); }

/// Empty for a format that no node could use.
std::optional<Plan> plan_of(const Format& format);
bool is_valid(const Format& format);

/// A plan that can carry packets, or an error that says why there is none.
Plan checked_plan(const Scheme& scheme, const Choice& choice, int symbols, const SharedBook& book);

/// Null if the format is not valid, or needs another book.
std::unique_ptr<Codec> make_codec(const Format& format, const SharedBook& book);

/// Keeps the Codec of the latest format, since building one takes a while.
class CodecCache
{
public:
    explicit CodecCache(SharedBook book) : d_book(std::move(book)) {}

    const SharedBook& book() const { return d_book; }

    /// As make_codec.
    Codec* get(const Format& format);

private:
    SharedBook d_book;
    std::unique_ptr<Codec> d_latest;
};

} // namespace gr::wnc::core
