// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>
#include <gnuradio/wnc/core/modulation/direct_link.h>

#include <array>

namespace gr::wnc::core {
namespace {

template <class T>
void scatter(const std::vector<T>& values, const std::vector<uint32_t>& members, T* out)
{
    const size_t width = values.size() / members.size();
    for (size_t n = 0; n < members.size(); ++n)
        for (size_t part = 0; part < width; ++part)
            out[members[n] * width + part] = values[n * width + part];
}

} // namespace

DirectLinkDemapper::DirectLinkDemapper(Mode mode, Role overheard, uint8_t trusted)
    : d_bits(mode.source_bits()), d_trusted(trusted)
{
    const Samples theirs = source_alphabet(mode, overheard);
    const Samples ours = source_alphabet(mode, other(overheard));
    std::map<uint8_t, std::vector<LabelledPair>> pairs;
    for (unsigned their = 0; their < theirs.size(); ++their) {
        for (unsigned our = 0; our < ours.size(); ++our) {
            const uint8_t label =
                overheard == Role::a ? mode.relay_label(their, our) : mode.relay_label(our, their);
            pairs[label & trusted].push_back(
                { theirs[their], ours[our], static_cast<uint8_t>(their) });
        }
    }
    for (const auto& [label, possible] : pairs)
        d_groups.emplace(label, Group{ Demapper(possible, d_bits), {} });
}

void DirectLinkDemapper::set_relay_labels(const Bytes& labels)
{
    std::array<std::vector<uint32_t>*, 256> members{};
    for (auto& [label, group] : d_groups) {
        group.members.clear();
        members[label] = &group.members;
    }
    for (uint32_t n = 0; n < labels.size(); ++n)
        members[labels[n] & d_trusted]->push_back(n);
}

template <class Visit>
void DirectLinkDemapper::for_groups(const Observation& seen, Visit visit) const
{
    std::array<Samples, 3> gathered;
    for (const auto& entry : d_groups) {
        const Group& group = entry.second;
        if (group.members.empty())
            continue;
        const auto gather = [&](const Complex* from, Samples& to) {
            to.resize(group.members.size());
            std::transform(group.members.begin(), group.members.end(), to.begin(),
                           [from](uint32_t n) { return from[n]; });
            return to.data();
        };
        visit(group,
              Observation{ gather(seen.y, gathered[0]), gather(seen.h_a, gathered[1]),
                           gather(seen.h_b, gathered[2]), group.members.size(), seen.noise });
    }
}

void DirectLinkDemapper::decide(const Observation& seen, uint8_t* labels, KnownBits /*known*/) const
{
    for_groups(seen, [&](const Group& group, const Observation& part) {
        Bytes decided(part.count);
        group.demapper.decide(part, decided.data(), {});
        scatter(decided, group.members, labels);
    });
}

void DirectLinkDemapper::llrs(const Observation& seen, LlrMethod method, float* out,
                              KnownBits /*known*/) const
{
    for_groups(seen, [&](const Group& group, const Observation& part) {
        std::vector<float> values(part.count * d_bits);
        group.demapper.llrs(part, method, values.data(), {});
        scatter(values, group.members, out);
    });
}

void DirectLinkDemapper::channel_errors(const Observation& seen, Complex* error_a, Complex* error_b,
                                        KnownBits /*known*/) const
{
    for_groups(seen, [&](const Group& group, const Observation& part) {
        Samples a(part.count);
        Samples b(part.count);
        group.demapper.channel_errors(part, a.data(), b.data(), {});
        scatter(a, group.members, error_a);
        scatter(b, group.members, error_b);
    });
}

} // namespace gr::wnc::core
