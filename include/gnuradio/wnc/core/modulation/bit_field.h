// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc::core {

/// A run of bits inside a label.
struct BitField {
    unsigned shift;
    unsigned width;

    constexpr uint8_t mask() const { return static_cast<uint8_t>(((1U << width) - 1) << shift); }
    constexpr unsigned get(unsigned label) const { return (label & mask()) >> shift; }
    constexpr unsigned put(unsigned value) const { return (value << shift) & mask(); }

    void get(const uint8_t* labels, uint8_t* values, size_t count) const
    {
        std::transform(labels, labels + count, values,
                       [field = *this](uint8_t label) { return field.get(label); });
    }
};

/// ORs bits, one per byte and top bit first, into `field` of as many labels as they fill.
inline void put_bits(const Bytes& bits, BitField field, uint8_t* labels)
{
    for (size_t first = 0; first + field.width <= bits.size(); first += field.width) {
        unsigned value = 0;
        for (size_t n = first; n < first + field.width; ++n)
            value = value << 1U | bits[n];
        *labels++ |= field.put(value);
    }
}

} // namespace gr::wnc::core
