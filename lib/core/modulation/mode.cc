// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/mode.h>

namespace gr::wnc::core {

Role parse_role(const std::string& name)
{
    const bool is_a = name == "A" || name == "a";
    require(is_a || name == "B" || name == "b", "role must be 'A' or 'B', not '", name, "'");
    return is_a ? Role::a : Role::b;
}

bool Mode::supported(int nb, int ns)
{
    return nb >= 0 && nb <= 6 && ns >= 0 && ns <= 3 && nb + ns > 0 && nb + 2 * ns <= 8;
}

Mode::Mode(int nb, int ns, bool gray) : d_nb(nb), d_ns(ns), d_gray(gray && ns > 1)
{
    require(supported(nb, ns), "mode (", nb, ",", ns,
            ") is not supported: it needs 0 <= nb <= 6, 0 <= ns <= 3 and 0 < nb + 2*ns <= 8");
}

uint8_t Mode::relay_label(unsigned label_a, unsigned label_b) const
{
    return relayed_superposed(Role::a).put(superposed().get(label_a)) |
           relayed_superposed(Role::b).put(superposed().get(label_b)) |
           relayed_xor().put(basic().get(label_a ^ label_b));
}

void Mode::combine(Role role, const uint8_t* relay_labels, const uint8_t* overheard_basic,
                   uint8_t* labels, size_t count) const
{
    std::transform(relay_labels, relay_labels + count, overheard_basic, labels,
                   [mode = *this, role](uint8_t relayed, uint8_t overheard) {
                       return mode.basic().put(mode.relayed_xor().get(relayed) ^ overheard) |
                              mode.relayed_superposed(role).get(relayed);
                   });
}

void BitField::get(const uint8_t* labels, uint8_t* values, size_t count) const
{
    std::transform(labels, labels + count, values,
                   [field = *this](uint8_t label) { return field.get(label); });
}

} // namespace gr::wnc::core
