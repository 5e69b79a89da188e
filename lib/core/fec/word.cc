// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/word.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

namespace gr::wnc::core {
namespace {

namespace endian = boost::endian;

constexpr uint64_t each_byte = 0x0101010101010101U;
/// A product with this turns a byte into its bits, top one first, and those back into the byte.
constexpr uint64_t reversal = 0x8040201008040201U;

/// CRC-32 without its usual inversions, which would not survive an XOR.
uint32_t linear_crc(const Bytes& word)
{
    return ~static_cast<uint32_t>(crc32_z(0xffffffffU, word.data(), word.size() - check_bytes));
}

/// Closes the gaps between eight fields of `width` bits, one in each byte.
uint64_t squeeze(uint64_t fields, unsigned width)
{
    constexpr uint64_t bytes = 0x00ff00ff00ff00ffU;
    constexpr uint64_t pairs = 0x0000ffff0000ffffU;
    fields = (fields & bytes) | ((fields >> 8U & bytes) << width);
    fields = (fields & pairs) | ((fields >> 16U & pairs) << 2 * width);
    return (fields & 0xffffffffU) | (fields >> 32U << 4 * width);
}

/// The inverse of squeeze.
uint64_t widen(uint64_t bits, unsigned width)
{
    const uint64_t half = (uint64_t{ 1 } << 4 * width) - 1;
    const uint64_t quarters = ((uint64_t{ 1 } << 2 * width) - 1) * 0x0000000100000001U;
    const uint64_t eighths = ((uint64_t{ 1 } << width) - 1) * 0x0001000100010001U;
    bits = (bits & half) | (bits >> 4 * width << 32U);
    bits = (bits & quarters) | ((bits >> 2 * width & quarters) << 16U);
    return (bits & eighths) | ((bits >> width & eighths) << 8U);
}

} // namespace

void append_check(Bytes& word)
{
    endian::store_little_u32(&word[word.size() - check_bytes], linear_crc(word));
}

bool passes_check(const Bytes& word)
{
    return word.size() >= check_bytes &&
           endian::load_little_u32(&word[word.size() - check_bytes]) == linear_crc(word);
}

void scramble(Bytes& word, uint64_t key)
{
    const uint64_t seed = random_word(key, 0);
    const size_t size = word.size();
    word.resize((size + 7) / 8 * 8);
    uint8_t* bytes = word.data();
    for (size_t n = 0; n < size; n += 8)
        endian::store_little_u64(bytes + n,
                                 endian::load_little_u64(bytes + n) ^ random_word(seed, n / 8));
    word.resize(size);
}

void spread_word(const Bytes& word, BitField field, Bytes& labels)
{
    const uint8_t* byte = word.data();
    if (field.width == 1) {
        uint8_t* const out = labels.data();
        for (size_t n = 0, end = labels.size(); n < end; n += 8)
            endian::store_little_u64(out + n, endian::load_little_u64(out + n) |
                                                  (*byte++ * reversal >> 7U & each_byte)
                                                      << field.shift);
        return;
    }
    for (size_t n = 0; n < labels.size(); n += 8) {
        uint64_t bits = 0;
        for (unsigned taken = 0; taken < field.width; ++taken)
            bits = bits << 8U | *byte++;
        endian::store_big_u64(&labels[n], endian::load_big_u64(&labels[n]) |
                                              widen(bits, field.width) << field.shift);
    }
}

Bytes gather_word(const Bytes& labels, BitField field)
{
    const size_t size = labels.size() / 8 * field.width;
    // Each store writes eight bytes, of which the next overwrites the unused ones.
    Bytes word(size + 8);
    const uint8_t* from = labels.data();
    uint8_t* const out = word.data();
    for (size_t n = 0; field.width == 1 && n < size; ++n)
        out[n] =
            (endian::load_little_u64(from + 8 * n) >> field.shift & each_byte) * reversal >> 56U;
    for (size_t n = 0; field.width > 1 && n < size; n += field.width, from += 8) {
        const uint64_t fields =
            (endian::load_big_u64(from) & field.mask() * each_byte) >> field.shift;
        endian::store_big_u64(out + n, squeeze(fields, field.width) << (64 - 8 * field.width));
    }
    word.resize(size);
    return word;
}

} // namespace gr::wnc::core
