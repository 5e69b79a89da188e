// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/acknowledgement.h>
#include <gnuradio/wnc/core/link/packets.h>

namespace gr::wnc::core {

/// Bytes of a stream, by their offsets.
struct Range {
    int64_t first;
    int64_t end;

    size_t size() const { return static_cast<size_t>(end - first); }
};

/// The bytes that a source has sent, from the first packet that has not arrived whole.
class SendWindow
{
public:
    /// The start of that packet.
    int64_t first() const { return d_first; }
    int64_t end() const { return d_first + static_cast<int64_t>(d_bytes.size()); }
    size_t room() const { return reliable_window - d_bytes.size(); }
    int64_t unconfirmed() const { return d_unconfirmed; }
    int64_t packets_released() const { return d_packets_released; }

    Range append(const Bytes& bytes);
    Bytes read(Range range) const;

    /// The first run of bytes in `range` that are not known to have arrived. It may be empty.
    Range first_unconfirmed(Range range) const;
    void set_confirmed(Range range, bool confirmed);

    /// Forgets the packets that end by this offset. A receiver that restarts needs the rest whole.
    void release(int64_t reached);

private:
    struct Kept {
        uint8_t value;
        bool confirmed;
    };

    std::deque<Kept> d_bytes;
    int64_t d_first = 0;
    int64_t d_unconfirmed = 0;
    int64_t d_packets_released = 0;
};

} // namespace gr::wnc::core
