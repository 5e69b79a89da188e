// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::wnc {

/// Turns words of one length into words of another. A word may be longer than any buffer.
/// With several inputs, their words lie one after another.
template <class In, class Out>
class Recoder : virtual public gr::block
{
public:
    void forecast(int /*room*/, gr_vector_int& needed) final
    {
        std::fill(needed.begin(), needed.end(), d_sent < d_out.size() ? 0 : 1);
    }

    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        const size_t offered = *std::min_element(waiting.begin(), waiting.end());
        size_t taken = 0;
        size_t given = 0;
        for (;;) {
            const size_t leaving = std::min(room - given, d_out.size() - d_sent);
            std::copy_n(d_out.data() + d_sent, leaving, static_cast<Out*>(outputs[0]) + given);
            given += leaving;
            d_sent += leaving;
            if (d_sent < d_out.size())
                break;
            const size_t entering = std::min(offered - taken, d_in_length - d_filled);
            for (size_t port = 0; port < inputs.size(); ++port)
                std::copy_n(static_cast<const In*>(inputs[port]) + taken, entering,
                            d_in.data() + port * d_in_length + d_filled);
            taken += entering;
            d_filled += entering;
            if (d_filled < d_in_length)
                break;
            d_word_start = nitems_written(0) + given;
            recode(d_in.data(), d_out);
            d_filled = d_sent = 0;
        }
        consume_each(static_cast<int>(taken));
        return static_cast<int>(given);
    }

protected:
    Recoder(size_t in_length, size_t out_length, size_t inputs = 1)
        : d_in_length(in_length), d_in(inputs * in_length), d_out(out_length), d_sent(out_length)
    {
        set_relative_rate(out_length, in_length);
    }

    virtual void recode(const In* in, std::vector<Out>& out) = 0;

    /// The output item at which the word that is being recoded will begin.
    uint64_t word_start() const { return d_word_start; }

private:
    size_t d_in_length;
    uint64_t d_word_start = 0;
    std::vector<In> d_in;
    std::vector<Out> d_out;
    size_t d_filled = 0;
    size_t d_sent;
};

} // namespace gr::wnc
