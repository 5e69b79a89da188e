// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/link/acknowledgement.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

namespace gr::wnc::core {

namespace {

namespace endian = boost::endian;

constexpr uint8_t mark = 'A';
constexpr uint8_t version = 1;
constexpr size_t checked_bytes = 19;
constexpr size_t record_bytes = checked_bytes + 4;

} // namespace

Bytes Acknowledgement::pack(Role flow) const
{
    Bytes record{ mark, version, static_cast<uint8_t>(flow) };
    record.resize(record_bytes);
    endian::store_big_u24(&record[3], stream);
    endian::store_big_u24(&record[6], reached);
    endian::store_big_u16(&record[9], round);
    endian::store_big_u64(&record[11], arrived);
    endian::store_big_u32(&record[checked_bytes], crc32_z(0, record.data(), checked_bytes));
    return record;
}

std::optional<Acknowledgement> Acknowledgement::parse(Role flow, const Bytes& record)
{
    if (record.size() != record_bytes)
        return std::nullopt;
    const Acknowledgement read{ endian::load_big_u24(&record[3]), endian::load_big_u24(&record[6]),
                                endian::load_big_u16(&record[9]),
                                endian::load_big_u64(&record[11]) };
    return read.reached < offset_wrap && read.pack(flow) == record ? std::optional(read)
                                                                   : std::nullopt;
}

} // namespace gr::wnc::core
