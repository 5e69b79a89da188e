// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/container/small_vector.hpp>
#include <pmt/pmt.h>

#include <algorithm>
#include <optional>

// PMT dictionaries, written and read faster than PMT does it.
namespace gr::wnc {

/// Faster than pmt::dict_add, which first searches for the key.
inline void put(pmt::pmt_t& dict, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    dict = pmt::dcons(pmt::cons(key, value), dict);
}

inline void put(pmt::pmt_t& dict, const pmt::pmt_t& key, long value)
{
    put(dict, key, pmt::from_long(value));
}

/// A dictionary's entries, walked once, because each step through a PMT list is slow.
class Entries
{
public:
    /// Anything but a dictionary has none. With `leading` keys, it stops at the first other one.
    explicit Entries(pmt::pmt_t dict, std::initializer_list<const pmt::pmt_t*> leading = {})
        : d_rest(std::move(dict))
    {
        for (; d_rest && d_rest->is_pair(); d_rest = pmt::cdr(d_rest)) {
            const pmt::pmt_t entry = pmt::car(d_rest);
            if (!entry->is_pair())
                continue;
            pmt::pmt_t key = pmt::car(entry);
            const auto is_key = [&](const pmt::pmt_t* each) { return *each == key; };
            if (leading.size() > 0 && std::none_of(leading.begin(), leading.end(), is_key))
                return;
            d_entries.emplace_back(std::move(key), pmt::cdr(entry));
        }
    }

    const pmt::pmt_t& rest() const { return d_rest; }

    /// Null if the key is missing.
    pmt::pmt_t get(const pmt::pmt_t& key) const
    {
        for (const auto& [name, value] : d_entries) {
            if (name == key)
                return value;
        }
        return nullptr;
    }

    std::optional<int64_t> count(const pmt::pmt_t& key, int64_t most = INT64_MAX / 2) const
    {
        const pmt::pmt_t entry = get(key);
        const int64_t value = entry && entry->is_integer() ? pmt::to_long(entry) : -1;
        return value >= 0 && value <= most ? std::optional(value) : std::nullopt;
    }

    double real(const pmt::pmt_t& key) const
    {
        const pmt::pmt_t entry = get(key);
        return entry && entry->is_real() ? pmt::to_double(entry) : 0;
    }

private:
    boost::container::small_vector<std::pair<pmt::pmt_t, pmt::pmt_t>, 16> d_entries;
    pmt::pmt_t d_rest;
};

} // namespace gr::wnc
