#include "frontend/shell/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "frontend/shell/failure.hpp"

namespace amarch::frontend {
namespace {

std::vector<std::string> warnings_given;
std::size_t warnings_shown = 0;

}  // namespace

void warn(std::string message) {
  message = one_line(std::move(message));
  if (std::ranges::count(warnings_given, message) == 0)
    warnings_given.push_back(std::move(message));
}

void show_warnings() {
  for (; warnings_shown < warnings_given.size(); ++warnings_shown)
    fmt::print(stderr, "Warning: {}.\n", warnings_given[warnings_shown]);
}

const std::vector<std::string>& all_warnings() {
  return warnings_given;
}

}  // namespace amarch::frontend
