#include <array>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {

// A static library drops files that nothing refers to, so schedulers cannot register themselves.
// The build lists them instead.
#define AMARCH_SCHEDULER(name, factory) std::unique_ptr<Scheduler> factory(const Setup& setup);
#include "scheduler_list.inc"
#undef AMARCH_SCHEDULER

namespace {

struct Registered {
  const char* name;
  std::unique_ptr<Scheduler> (*make)(const Setup&);
};

constexpr std::array registry{
#define AMARCH_SCHEDULER(name, factory) Registered{name, factory},
#include "scheduler_list.inc"
#undef AMARCH_SCHEDULER
};

}  // namespace

std::unique_ptr<Scheduler> make_scheduler(const Setup& setup) {
  std::string known;
  for (const Registered& scheduler : registry) {
    if (setup.options.scheduler == scheduler.name) return scheduler.make(setup);
  }
  for (const Registered& scheduler : registry) {
    known.append(known.empty() ? "" : ", ").append(scheduler.name);
  }
  throw std::invalid_argument("no scheduler is called '" + setup.options.scheduler +
                              "'; there are " + known);
}

}  // namespace amarch::runtime

std::vector<std::string> amarch::scheduler_names() {
  std::vector<std::string> names;
  names.reserve(runtime::registry.size());
  for (const auto& scheduler : runtime::registry) names.emplace_back(scheduler.name);
  return names;
}
