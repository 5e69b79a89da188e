// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

#include <array>
#include <cctype>

namespace gr::wnc::core {

/// A source, and the flow that starts there. Only a scheme that `shares` has more than two.
enum class Role : uint8_t { a, b, c, d, e };

constexpr std::array all_roles{ Role::a, Role::b, Role::c, Role::d, Role::e };
constexpr size_t most_flows = all_roles.size();

constexpr int index(Role role) { return static_cast<int>(role); }
constexpr Role other(Role role) { return role == Role::a ? Role::b : Role::a; }
constexpr bool is_of_pair(Role role) { return role <= Role::b; }

/// Reads one of the first `count` letters, in either case.
inline Role parse_role(const std::string& name, size_t count = 2)
{
    const int place = name.size() == 1 ? std::toupper(static_cast<uint8_t>(name[0])) - 'A' : -1;
    require(place >= 0 && place < static_cast<int>(count), "role must be 'A' ",
            count == 2 ? "or '" : "to '", static_cast<char>('A' + count - 1), "', not '", name,
            "'");
    return all_roles[place];
}

} // namespace gr::wnc::core
