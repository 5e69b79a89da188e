// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/fec/turbo_code.h>
#include <gnuradio/wnc/turbo_blocks.h>

#include <iostream>

int main()
{
    const auto code = gr::wnc::core::TurboCode::at_rate(200, 0.5);
    std::vector<uint8_t> sent(code.info_bits()), coded(code.coded_bits()), decoded(sent.size());
    for (size_t i = 0; i < sent.size(); i += 3) {
        sent[i] = 1;
    }
    code.encode(sent.data(), { 0, 1 }, coded.data());

    std::vector<float> llrs;
    for (const uint8_t bit : coded) {
        llrs.push_back(bit ? 4.0F : -4.0F);
    }
    code.decode(llrs.data(), {}, decoded.data());

    const auto block = gr::wnc::turbo_encoder::make(200, 0.5);
    const bool works = decoded == sent && block->coded_bits() == coded.size();
    std::cout << (works ? "The core and a block work.\n" : "The core or a block is wrong.\n");
    return works ? 0 : 1;
}
