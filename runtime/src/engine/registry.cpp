#include <algorithm>
#include <array>
#include <atomic>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "engine/setup.hpp"

namespace amarch::runtime {

// A static library drops files that nothing refers to, so its own schedulers cannot register
// themselves. The build lists the files in schedulers/ instead.
#define AMARCH_SCHEDULER(name, factory) std::unique_ptr<Scheduler> factory(const Setup& setup);
#include "scheduler_list.inc"
#undef AMARCH_SCHEDULER

namespace {

struct BuiltIn {
  const char* name;
  std::unique_ptr<Scheduler> (*make)(const Setup&);
};

constexpr std::array built_in{
#define AMARCH_SCHEDULER(name, factory) BuiltIn{name, factory},
#include "scheduler_list.inc"
#undef AMARCH_SCHEDULER
};

struct Registered {
  std::string name;
  SchedulerFactory make;
  const Registered* earlier;
};

/// The list only grows, so it needs no lock, which a fork could leave held.
constinit std::atomic<const Registered*> last_registered = nullptr;

std::unique_ptr<Scheduler> make_named(const std::string& name, const Setup& setup) {
  for (const BuiltIn& each : built_in)
    if (name == each.name) return each.make(setup);
  for (const Registered* each = last_registered; each != nullptr; each = each->earlier)
    if (name == each->name) return each->make(setup);
  throw std::invalid_argument("no scheduler is called '" + name + "'; there are " +
                              listed(scheduler_names()));
}

}  // namespace

std::unique_ptr<Scheduler> make_scheduler(const std::string& name, const Setup& setup) {
  std::unique_ptr<Scheduler> scheduler = make_named(name, setup);
  if (!scheduler) throw std::invalid_argument("the factory of " + name + " made no scheduler");
  setup.refuse_unread_parameters();
  return scheduler;
}

}  // namespace amarch::runtime

bool amarch::register_scheduler(const std::string& name, SchedulerFactory factory) {
  if (name.empty() || name.find_first_of(" \t\n/,") != std::string::npos || !factory)
    throw std::invalid_argument("a scheduler needs a factory, and a name that is one word");
  auto added = std::make_unique<runtime::Registered>(
      runtime::Registered{name, std::move(factory), runtime::last_registered});
  do {
    if (std::ranges::count(scheduler_names(), name) != 0)
      throw std::invalid_argument("there is a scheduler called '" + name + "' already");
  } while (!runtime::last_registered.compare_exchange_weak(added->earlier, added.get()));
  return added.release() != nullptr;
}

std::vector<std::string> amarch::scheduler_names() {
  std::vector<std::string> names;
  names.reserve(runtime::built_in.size());
  for (const auto& each : runtime::built_in) names.emplace_back(each.name);
  for (const auto* each = runtime::last_registered.load(); each != nullptr; each = each->earlier)
    names.push_back(each->name);
  std::ranges::sort(names);
  return names;
}
