#pragma once

#include <cfenv>

namespace amarch::solver {

/// Rounds to nearest, keeps subnormals and masks traps on this thread, then restores the caller's
/// mode and flags. The runtime's workers inherit the mode.
class DefaultFloatMode {
 public:
  DefaultFloatMode() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatMode(const DefaultFloatMode&) = delete;
  DefaultFloatMode& operator=(const DefaultFloatMode&) = delete;
  ~DefaultFloatMode() { std::fesetenv(&callers_); }

 private:
  std::fenv_t callers_{};
};

}  // namespace amarch::solver
