// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <tuple>

namespace gr::wnc::core {

/// The code that these arguments make. Drawing a graph takes milliseconds, which nodes that change
/// their mode cannot spare, so they share the latest few. A code never changes once it is made.
template <class Code, class... Arguments>
std::shared_ptr<const Code> cached_code(Arguments... arguments)
{
    constexpr size_t most_kept = 16;
    static std::mutex mutex;
    static std::list<std::pair<std::tuple<Arguments...>, std::shared_ptr<const Code>>> kept;
    const std::scoped_lock lock(mutex);
    const std::tuple key(arguments...);
    const auto found =
        std::find_if(kept.begin(), kept.end(), [&](const auto& each) { return each.first == key; });
    if (found != kept.end())
        kept.splice(kept.begin(), kept, found);
    else
        kept.emplace_front(key, std::make_shared<const Code>(arguments...));
    kept.resize(std::min(kept.size(), most_kept));
    return kept.front().second;
}

} // namespace gr::wnc::core
