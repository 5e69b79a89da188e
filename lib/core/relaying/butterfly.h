// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/relaying/broadcast.h>
#include <gnuradio/wnc/core/relaying/codec.h>

namespace gr::wnc::core {

/*!
 * The schemes of the butterfly network, which differ only in how the sources share their slot.
 *
 * The relay can tell which of its three streams are right, so a bad one costs only the flows that
 * need it.
 */
class Butterfly : public Codec
{
public:
    Forward forward(uint16_t round, Reception& collision) final;
    Delivery deliver(Role flow, const Header& header, Reception& from_relay,
                     SideInformation side) final;

protected:
    using Codec::Codec;

    virtual RelayWord decode_collision(uint16_t round, Reception& collision) = 0;

    /// Tries to decode `basic`, the overheard source's basic word.
    virtual void decode_side(Role overheard, const RelayWord& relayed, Reception& side,
                             std::vector<Stream>& basic) = 0;

private:
    const Broadcast& broadcast(uint8_t passed);

    std::map<uint8_t, Broadcast> d_broadcasts; ///< Built when first needed.
};

} // namespace gr::wnc::core
