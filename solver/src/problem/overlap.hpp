#pragma once

#include <amarch/problem.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <variant>

namespace amarch::solver {

/// Throws `InputError` if the times share memory with an input.
inline void check_apart(const Values& input, const char* name, std::span<const std::byte> times) {
  const auto bytes = std::visit([](auto values) { return std::as_bytes(values); }, input);
  const std::less<> before;
  if (!bytes.empty() && before(bytes.data(), times.data() + times.size()) &&
      before(times.data(), bytes.data() + bytes.size())) {
    throw InputError(InputError::Cause::option,
                     std::string("the times would overwrite the ") + name);
  }
}

}  // namespace amarch::solver
