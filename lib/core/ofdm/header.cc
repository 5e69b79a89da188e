// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/ofdm/header.h>

#include <boost/crc.hpp>

namespace gr::wnc::core {
namespace {

constexpr size_t check_bits = 16;
constexpr size_t field_bits = header_bits - check_bits;

unsigned check_of(const HeaderBits& bits)
{
    std::array<uint8_t, (field_bits + 7) / 8> bytes{};
    for (size_t n = 0; n < field_bits; ++n)
        bytes[n / 8] |= bits[n] << (7 - n % 8);
    boost::crc_ccitt_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

void write(uint8_t*& cursor, unsigned value, unsigned width)
{
    while (width-- > 0)
        *cursor++ = value >> width & 1U;
}

int read(const uint8_t*& cursor, unsigned width)
{
    int value = 0;
    while (width-- > 0)
        value = 2 * value + *cursor++;
    return value;
}

} // namespace

HeaderBits pack_header(const Header& header)
{
    HeaderBits bits{};
    uint8_t* cursor = bits.data();
    write(cursor, header_version, 4);
    write(cursor, static_cast<unsigned>(header.sender), 2);
    write(cursor, header.round, 16);
    write(cursor, static_cast<unsigned>(header.format.scheme), 4);
    write(cursor, header.format.mode.nb(), 3);
    write(cursor, header.format.ns_field(), 3);
    write(cursor, header.format.mode.gray() ? 1 : 0, 1);
    write(cursor, header.format.symbols - 1, 8);
    write(cursor, header.format.rate_b, 10);
    write(cursor, header.format.rate_s, 10);
    write(cursor, header.correction, 8);
    write(cursor, header.probes, 2);
    write(cursor, header.passed, 3);
    cursor = &bits[field_bits];
    write(cursor, check_of(bits), check_bits);
    return bits;
}

std::optional<Header> parse_header(const HeaderBits& bits)
{
    const uint8_t* cursor = bits.data();
    read(cursor, 4);
    const int sender = read(cursor, 2);
    Header header;
    header.round = read(cursor, 16);
    const int scheme = read(cursor, 4);
    const int nb = read(cursor, 3);
    const int ns = read(cursor, 3);
    const bool gray = read(cursor, 1) != 0;
    const int symbols = read(cursor, 8) + 1;
    const int rate_b = read(cursor, 10);
    const int rate_s = read(cursor, 10);
    const auto format = Format::from_fields(scheme, nb, ns, gray, symbols, rate_b, rate_s);
    if (sender > static_cast<int>(Sender::relay) || !format)
        return std::nullopt;
    header.sender = static_cast<Sender>(sender);
    header.format = *format;
    header.correction = read(cursor, 8);
    header.probes = read(cursor, 2);
    header.passed = read(cursor, 3);
    // Packing again tests the version, the spare bits and the check at once.
    return pack_header(header) == bits ? std::optional(header) : std::nullopt;
}

} // namespace gr::wnc::core
