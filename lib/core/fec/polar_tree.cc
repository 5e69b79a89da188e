// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fec/polar_tree.h"

#include <boost/endian/conversion.hpp>

#include <array>

namespace gr::wnc::core {
namespace {

using Kind = PolarTree::Kind;

Kind add_node(const uint8_t* is_free, size_t length, std::vector<Kind>& nodes)
{
    const size_t place = nodes.size();
    nodes.push_back(*is_free != 0 ? Kind::free : Kind::frozen);
    if (length == 1)
        return nodes.back();
    const size_t half = first_part(length);
    const Kind first = add_node(is_free, half, nodes);
    const Kind second = add_node(is_free + half, length - half, nodes);
    if (first == second && first != Kind::mixed)
        nodes.resize(place + 1);
    else
        nodes[place] = Kind::mixed;
    return nodes[place];
}

void add_run(uint8_t* __restrict to, const uint8_t* __restrict from, size_t count)
{
    for (size_t n = 0; n < count; ++n)
        to[n] += from[n];
}

} // namespace

void polar_transform(Bytes& values)
{
    namespace endian = boost::endian;
    constexpr size_t block = 32;
    const size_t length = values.size();
    values.resize((length + block - 1) / block * block);
    uint8_t* const data = values.data();
    const size_t size = values.size();
    for (size_t n = 0; n < size; n += block) {
        std::array<uint64_t, block / 8> words{};
        for (size_t k = 0; k < words.size(); ++k) {
            // Eight values under 32 add up without a carry into the next byte.
            uint64_t word = endian::load_little_u64(data + n + 8 * k);
            word += word >> 8U & 0x00ff00ff00ff00ffU;
            word += word >> 16U & 0x0000ffff0000ffffU;
            words[k] = (word + (word >> 32U)) & 0x1f1f1f1f1f1f1f1fU;
        }
        endian::store_little_u64(data + n, words[0] + words[1] + words[2] + words[3]);
        endian::store_little_u64(data + n + 8, words[1] + words[3]);
        endian::store_little_u64(data + n + 16, words[2] + words[3]);
        endian::store_little_u64(data + n + 24, words[3]);
    }
    for (size_t half = block; half < size; half *= 2) {
        for (size_t first = 0; first + half < size; first += 2 * half)
            add_run(data + first, data + first + half, std::min(half, size - first - half));
    }
    values.resize(length);
}

PolarTree::PolarTree(const Bytes& is_free) : length(is_free.size())
{
    add_node(is_free.data(), length, nodes);
}

} // namespace gr::wnc::core
