#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace amarch::formats {

using RsfHeader = std::map<std::string, std::string, std::less<>>;

/// The key=value pairs. Each program appends its own to the history, so the last value of a key
/// stands. Other words, and lines from a # on, are ignored.
RsfHeader parse_rsf_header(std::string_view text);

}  // namespace amarch::formats
