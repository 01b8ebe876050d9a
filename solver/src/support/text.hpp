// Numbers for error messages, whatever the locale.
#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <charconv>
#include <cstddef>
#include <span>
#include <string>

namespace amarch::solver {

template <class Number>
std::string text(Number number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

inline std::string joined(std::span<const std::int64_t> numbers, const char* separator) {
  std::string result;
  for (const std::int64_t number : numbers) {
    result.append(result.empty() ? "" : separator).append(text(number));
  }
  return result;
}

inline std::string node_text(const Node& node, std::size_t axes) {
  return joined(std::span(node).first(axes), ",");
}

template <class Real>
constexpr const char* precision_name = sizeof(Real) == 8 ? "float64" : "float32";

}  // namespace amarch::solver
