// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

namespace gr::wnc::core {

/// One of the two sources, and the flow that starts there.
enum class Role : uint8_t { a, b };

constexpr int index(Role role) { return static_cast<int>(role); }
constexpr Role other(Role role) { return role == Role::a ? Role::b : Role::a; }

/// Reads "A" or "B", in either case.
Role parse_role(const std::string& name);

/// A run of bits inside a label.
struct BitField {
    unsigned shift;
    unsigned width;

    constexpr uint8_t mask() const { return static_cast<uint8_t>(((1U << width) - 1) << shift); }
    constexpr unsigned get(unsigned label) const { return (label & mask()) >> shift; }
    constexpr unsigned put(unsigned value) const { return (value << shift) & mask(); }

    void get(const uint8_t* labels, uint8_t* values, size_t count) const;
};

/*!
 * The numbers of basic and superposed bits in a source's symbol.
 *
 * From its top bit down, a source's label is [basic, superposed], and the relay's is
 * [A's superposed, B's superposed, XOR of the basic]. Each field starts with the paper's bit 0.
 */
class Mode
{
public:
    /// With `gray`, neighbouring superposed levels differ in one bit. Without, labels are the
    /// paper's.
    Mode(int nb, int ns, bool gray = false);
    static bool supported(int nb, int ns);

    /// Up to four bits that the relay forwards as they are, which only QAM can carry.
    static Mode routed(int bits)
    {
        Mode mode(0, 1);
        mode.d_ns = in_range("bits", bits, 1, 4);
        return mode;
    }

    /// A nested relay's, in which A's flow takes the place of the basic bits and B's of the rest.
    static Mode of_flows(int bits_a, int bits_b)
    {
        Mode mode(1, 0);
        mode.d_nb = in_range("the bits of flow_a", bits_a, 1, 8);
        mode.d_ns = in_range("the bits of flow_b", bits_b, 1, 8);
        return mode;
    }

    int nb() const { return static_cast<int>(d_nb); }
    int ns() const { return static_cast<int>(d_ns); }
    bool gray() const { return d_gray; }
    int source_bits() const { return nb() + ns(); }
    int relay_bits() const { return nb() + 2 * ns(); }

    BitField basic() const { return { d_ns, d_nb }; }
    BitField superposed() const { return { 0, d_ns }; }
    BitField relayed_xor() const { return { 0, d_nb }; }
    BitField relayed_superposed(Role role) const
    {
        return { role == Role::a ? d_nb + d_ns : d_nb, d_ns };
    }

    /// What the relay must decode when A and B send these labels.
    uint8_t relay_label(unsigned label_a, unsigned label_b) const;

    /// The labels that source `role` sent, from the relay's and the other source's basic bits.
    void combine(Role role, const uint8_t* relay_labels, const uint8_t* overheard_basic,
                 uint8_t* labels, size_t count) const;

    bool operator==(const Mode& rhs) const
    {
        return d_nb == rhs.d_nb && d_ns == rhs.d_ns && d_gray == rhs.d_gray;
    }
    bool operator!=(const Mode& rhs) const { return !(*this == rhs); }

private:
    unsigned d_nb;
    unsigned d_ns;
    bool d_gray;
};

} // namespace gr::wnc::core
