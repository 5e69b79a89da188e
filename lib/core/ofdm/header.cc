// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/bit_field.h>

#include "core/ofdm/header_version_1.h"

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

/// The relay shares the byte in which a source names its prerotation: `passed` below, `correction`
/// above.
constexpr BitField passed_field{ 0, 4 };
constexpr BitField map_field{ 4, 4 };

/// Other versions start with a 0, as the top bit of their number.
void write_version_2(const Header& header, FieldWriter& write)
{
    const Format& format = header.format;
    write(1, 1);
    write(static_cast<unsigned>(header.sender), 3);
    write(header.round, 16);
    write(format.symbols - 1, 8);
    write(format.short_broadcast ? 1 : 0, 1);
    write(format.scheme, 6);
    write(format.code, 3);
    write(format.mode, Format::mode_bits);
    write(header.reliable ? 1 : 0, 1);
    write(header.repeat ? 1 : 0, 1);
    write(header.probes, 2);
    write(header.sender == Sender::relay
              ? map_field.put(header.correction) | passed_field.put(header.passed)
              : header.correction,
          8);
}

Header read_version_2(FieldReader& read)
{
    Header header;
    Format& format = header.format;
    header.least_version = 2;
    read(1);
    header.sender = static_cast<Sender>(read(3));
    header.round = read(16);
    format.symbols = read(8) + 1;
    format.short_broadcast = read(1) != 0;
    format.scheme = read(6);
    format.code = read(3);
    format.mode = read(Format::mode_bits);
    header.reliable = read(1) != 0;
    header.repeat = read(1) != 0;
    header.probes = read(2);
    header.correction = read(8);
    if (header.sender == Sender::relay) {
        header.passed = passed_field.get(header.correction);
        header.correction = map_field.get(header.correction);
    }
    return header;
}

} // namespace

HeaderBits pack_header(const Header& header)
{
    FieldWriter write;
    if (header.least_version > 1 || header.reliable || header.repeat ||
        !write_version_1(header, write))
        write_version_2(header, write);
    write(check_of(write.bits()), check_bits);
    return write.bits();
}

std::optional<Header> parse_header(const HeaderBits& bits, FormatTest is_valid)
{
    FieldReader read(bits);
    const std::optional<Header> header = bits[0] == 1 ? read_version_2(read) : read_version_1(read);
    // No network has more senders yet. Packing again tests the version and the check.
    const bool valid = header && header->sender <= Sender::relay &&
                       header->passed <= all_streams_passed && pack_header(*header) == bits &&
                       is_valid(header->format);
    return valid ? header : std::nullopt;
}

} // namespace gr::wnc::core
