// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/schemes/marc/root_matrix.h"
#include "core/schemes/marc/sum_product.h"

#include <bitset>

namespace gr::wnc::core {

size_t RootCode::most_slot_bits(Family family)
{
    // Only a staircase needs no dense inverse, which takes the cube of this to find.
    return family == Family::staircase ? 32768 : 2048;
}

bool RootCode::fits(size_t slot_bits, Family family)
{
    constexpr size_t least = 48;
    return slot_bits % 2 == 0 && slot_bits >= least && slot_bits <= most_slot_bits(family);
}

RootCode::RootCode(size_t slot_bits, Family family)
    : d_half(slot_bits / 2),
      d_parities{ { { 0, 4 * d_half, d_half },
                    { d_half, 5 * d_half, d_half },
                    { 2 * d_half, 6 * d_half, 2 * d_half } } }
{
    require(fits(slot_bits, family), "a slot of this code has an even number of bits from 48 to ",
            most_slot_bits(family), ", not ", slot_bits);
    MatrixDraw draw(4 * d_half, 8 * d_half, family);
    for (Parity& each : d_parities)
        each.inverse = draw.add_parity(each.first_check, { each.first_column, each.count });

    // The paper's (A.7). An identity gives a lost bit from bits of the other two slots alone.
    const auto block = [&](size_t place) { return MatrixDraw::Span{ place * d_half, d_half }; };
    for (size_t source = 0; source < 2; ++source) {
        draw.add_identity(block(2 + source).first, block(2 * source));
        draw.add_identity(block(source).first, block(2 * source + 1));
        draw.add_identity(block(3 - source).first, block(2 * source + 1));
    }
    for (size_t source = 0; source < 2; ++source) {
        draw.fill(block(source), block(2 * source));
        draw.fill(block(2 + source), block(2 * source + 1));
    }
    d_checks = std::move(draw.rows);
}

Bytes RootCode::solve(const Parity& parity, const uint8_t* info, size_t first) const
{
    Bytes bits(parity.count);
    for (size_t n = 0; n < parity.count; ++n) {
        for (const uint32_t column : d_checks[parity.first_check + n])
            bits[n] ^= column < 4 * d_half ? info[column - first] : 0;
    }
    if (parity.inverse.empty()) {
        for (size_t n = 1; n < bits.size(); ++n)
            bits[n] ^= bits[n - 1];
        return bits;
    }
    std::vector<uint64_t> sums(parity.inverse.size() / parity.count);
    for (size_t n = 0; n < bits.size(); ++n)
        sums[n / 64] |= uint64_t{ bits[n] } << n % 64;
    const uint64_t* row = parity.inverse.data();
    for (uint8_t& bit : bits) {
        uint64_t product = 0;
        for (const uint64_t word : sums)
            product ^= word & *row++;
        bit = std::bitset<64>(product).count() % 2;
    }
    return bits;
}

Bytes RootCode::source_slot(Role source, const uint8_t* info) const
{
    Bytes slot = solve(d_parities[index(source)], info, index(source) * slot_bits());
    slot.insert(slot.begin(), info, info + d_half);
    return slot;
}

Bytes RootCode::source_info(Role source, const uint8_t* slot) const
{
    const Parity& parity = d_parities[index(source)];
    const size_t first = index(source) * slot_bits();
    Bytes info(slot, slot + d_half);
    info.resize(slot_bits());
    // Each of its checks has one bit of the second half, which is not sent.
    for (size_t n = 0; n < d_half; ++n) {
        for (const uint32_t column : d_checks[parity.first_check + n]) {
            if (column >= parity.first_column)
                info[d_half + n] ^= slot[d_half + column - parity.first_column];
            else if (column < first + d_half)
                info[d_half + n] ^= slot[column - first];
        }
    }
    return info;
}

Bytes RootCode::relay_slot(const uint8_t* info) const { return solve(d_parities[2], info, 0); }

void RootCode::encode(const uint8_t* bits, BitField field, uint8_t* labels) const
{
    Bytes coded = source_slot(Role::a, bits);
    for (const Bytes& slot : { source_slot(Role::b, bits + slot_bits()), relay_slot(bits) })
        coded.insert(coded.end(), slot.begin(), slot.end());
    put_bits(coded, field, labels);
}

int RootCode::decode(const float* llrs, uint8_t* bits, int most_iterations) const
{
    std::vector<float> by_column(8 * d_half);
    for (size_t source = 0; source < 2; ++source) {
        const float* slot = llrs + source * slot_bits();
        std::copy_n(slot, d_half, &by_column[source * slot_bits()]);
        std::copy_n(slot + d_half, d_half, &by_column[d_parities[source].first_column]);
    }
    std::copy_n(llrs + 2 * slot_bits(), slot_bits(), &by_column[d_parities[2].first_column]);
    return decode_sum_product(d_checks, by_column, 2 * slot_bits(), bits, most_iterations);
}

} // namespace gr::wnc::core
