#include "simd/targets.hpp"

#include <amarch/solve.hpp>

#include <hwy/targets.h>

#include <array>
#include <cstdint>

namespace amarch::solver {
namespace {

struct CompiledTarget {
  const char* name;
  std::int64_t needs;

  [[nodiscard]] bool runs_here() const {
    // Cached, because asking the CPU takes many microseconds in a virtual machine.
    static const std::int64_t supported = hwy::SupportedTargets();
    return (supported & needs) == needs;
  }
};

#define AMARCH_DESCRIBE(name, space, needs, entry) CompiledTarget{name, needs},
constexpr std::array compiled_targets = {AMARCH_FOR_EACH_TARGET(AMARCH_DESCRIBE, )};
#undef AMARCH_DESCRIBE

}  // namespace

std::size_t target_number(const std::string& name) {
  for (std::size_t number = 0; number < compiled_targets.size(); ++number) {
    const CompiledTarget& target = compiled_targets[number];
    if (target.runs_here() && (name.empty() || name == target.name)) return number;
  }
  std::string known;
  for (const std::string& target : simd_targets())
    known.append(known.empty() ? "" : ", ").append(target);
  throw InputError(InputError::Cause::option,
                   "this CPU cannot run the vector target '" + name + "'; it can run " + known);
}

}  // namespace amarch::solver

std::vector<std::string> amarch::simd_targets() {
  std::vector<std::string> names;
  for (const solver::CompiledTarget& target : solver::compiled_targets)
    if (target.runs_here()) names.emplace_back(target.name);
  return names;
}
