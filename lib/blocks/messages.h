// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/source_settings.h"

#include <gnuradio/wnc/core/feedback/link_report.h>
#include <gnuradio/wnc/core/feedback/mode_schedule.h>
#include <gnuradio/wnc/core/radio/timing.h>
#include <pmt/pmt.h>

// The PMT forms of messages. Readers return nothing for a PMT of the wrong shape.
namespace gr::wnc {

/// The key that marks a report, in its metadata.
const pmt::pmt_t& observer_key();
/// The same for an acknowledgement.
const pmt::pmt_t& flow_key();
/// The same for a request to the relay, which is the round that it is to repeat.
const pmt::pmt_t& repair_key();
const pmt::pmt_t& noise_key();

pmt::pmt_t to_pmt(const core::Stats& stats);
/// As in UHD's rx_time and tx_time tags.
pmt::pmt_t to_pmt(core::DeviceTime time);

/// What an order does not say is as in `own`. Throws for a mode that cannot run.
std::optional<core::Order> read_order(const pmt::pmt_t& dict, const SourceSettings& own);
std::optional<core::DeviceTime> read_time(const pmt::pmt_t& tuple);

/// An entry of a dictionary, or nil.
pmt::pmt_t read_entry(const pmt::pmt_t& dict, const pmt::pmt_t& key);
/// An entry of a dictionary, if it is a whole number.
std::optional<int64_t> read_count(const pmt::pmt_t& dict, const pmt::pmt_t& key);

/// A PDU whose metadata is one number.
pmt::pmt_t make_pdu(const pmt::pmt_t& key, int64_t value, const core::Bytes& bytes);
pmt::pmt_t with_entry(const pmt::pmt_t& pdu, const pmt::pmt_t& key, int64_t value);
/// Without a record, it says only how far the observer has come.
pmt::pmt_t make_report(core::Observer observer, int64_t time, const core::Bytes& record);
/// `time` is the first sample of the burst that it follows.
pmt::pmt_t make_acknowledgement(core::Role flow, int64_t time, const core::Bytes& record);
pmt::pmt_t make_pdu(const core::Samples& symbols);

/// A view into a PDU of bytes.
struct BytePdu {
    pmt::pmt_t metadata;
    const uint8_t* data;
    size_t size;
};

std::optional<BytePdu> read_pdu(const pmt::pmt_t& message);

} // namespace gr::wnc
