// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/schemes/butterfly/relay_word.h>

namespace gr::wnc::core {

namespace {

Role source_of(int stream) { return stream == streams::own(Role::b) ? Role::b : Role::a; }

} // namespace

BitField field_of(Superposition mode, int stream)
{
    return stream == streams::sum ? mode.relayed_xor() : mode.relayed_superposed(source_of(stream));
}

Bytes stream_disguise(int stream, Keying key, size_t bytes, const OwnWords* own)
{
    const Part part = part_of(stream);
    const auto of = [&](Role role) {
        return own != nullptr && own->role == role ? own->by_part[static_cast<int>(part)]
                                                   : Seal{ role, part, key.round }.scrambler(bytes);
    };
    Bytes disguise = of(source_of(stream));
    if (stream == streams::sum)
        add_word(disguise, LinearMap(key.map).apply(of(Role::b)));
    return disguise;
}

bool stream_passes(int stream, Keying key, Bytes word)
{
    const size_t rails = stream == streams::sum ? key.rails : 1;
    // Without B's scrambler, the sum is a word that A might have sent.
    if (stream == streams::sum)
        add_word(word, LinearMap(key.map).apply(
                           Seal{ Role::b, basic_part, key.round }.scrambler(word.size())));
    return Seal{ source_of(stream), part_of(stream), key.round, rails }
        .open(std::move(word))
        .has_value();
}

} // namespace gr::wnc::core
