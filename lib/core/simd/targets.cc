// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/common.h>
#include <gnuradio/wnc/core/simd.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/targets.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wnc::core::HWY_NAMESPACE {
int64_t running_target() { return HWY_TARGET; }
} // namespace gr::wnc::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wnc::core {
HWY_EXPORT(running_target);

namespace {
std::string name_of(int64_t target)
{
    return target == HWY_SCALAR || target == HWY_EMU128 ? "scalar" : hwy::TargetName(target);
}

const std::vector<int64_t>& usable_targets()
{
    // Asked once: Highway's answer shrinks when a target is forced.
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}
} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : usable_targets())
        names.push_back(name_of(target));
    return names;
}

std::string simd_target() { return name_of(HWY_DYNAMIC_DISPATCH(running_target)()); }

void set_simd_target(const std::string& name)
{
    for (const int64_t target : usable_targets()) {
        if (name_of(target) == name) {
            hwy::SetSupportedTargetsForTest(target);
            return;
        }
    }
    require(false, "this CPU has no SIMD target named ", name);
}

} // namespace gr::wnc::core
#endif
