#include "engine/setup.hpp"

#include <amarch/internal/threads.hpp>

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace amarch::runtime {

double Setup::parameter(const std::string& name, double usual, double least, double most) const {
  const auto given = options_.parameters.find(name);
  const double value = given == options_.parameters.end() ? usual : given->second;
  if (value >= least && value <= most) return read_.parameters[name] = value;
  std::ostringstream message;
  message << "the parameter " << name << " must be from " << least << " to " << most << ", not "
          << value;
  throw std::invalid_argument(message.str());
}

std::size_t Setup::whole_parameter(const std::string& name, std::size_t usual, std::size_t least,
                                   std::size_t most) const {
  const double value = parameter(name, static_cast<double>(usual), static_cast<double>(least),
                                 std::min(static_cast<double>(most), 0x1p53));
  if (value != std::floor(value))
    throw std::invalid_argument("the parameter " + name + " must be a whole number");
  return static_cast<std::size_t>(value);
}

std::size_t Setup::chunk_size(std::size_t usual) const {
  return read_.chunk_size = options_.chunk_size != 0 ? options_.chunk_size : usual;
}

double Setup::bin_width() const {
  read_.bin_width = true;
  return options_.bin_width;
}

BinOrder Setup::bin_order() const {
  read_.bin_order = true;
  return options_.bin_order;
}

Steal Setup::steal() const {
  read_.steal = true;
  return options_.steal;
}

std::size_t Setup::steal_amount() const {
  read_.steal_amount = true;
  return options_.steal_amount;
}

std::optional<unsigned> Setup::drift() const {
  read_.drift = true;
  return options_.drift;
}

bool Setup::has_cpu_for_each_worker() const {
  return options_.simulate || workers() == 1 || workers() <= available_cpus();
}

void Setup::refuse_unread_parameters() const {
  for (const auto& given : options_.parameters) {
    if (read_.parameters.contains(given.first)) continue;
    std::vector<std::string> known;
    known.reserve(read_.parameters.size());
    for (const auto& each : read_.parameters) known.push_back(each.first);
    throw std::invalid_argument("the scheduler " + options_.scheduler + " has no parameter '" +
                                given.first + "'; it has " +
                                (known.empty() ? "none" : listed(known)));
  }
}

std::vector<std::string> Setup::ignored_policies() const {
  const SchedulerOptions unset;
  std::vector<std::string> names;
  const auto note = [&](const char* name, bool was_read, auto policy) {
    if (!was_read && options_.*policy != unset.*policy) names.emplace_back(name);
  };
  note("bin_width", read_.bin_width, &SchedulerOptions::bin_width);
  note("chunk_size", read_.chunk_size != 0, &SchedulerOptions::chunk_size);
  note("bin_order", read_.bin_order, &SchedulerOptions::bin_order);
  note("steal", read_.steal, &SchedulerOptions::steal);
  note("steal_amount", read_.steal_amount, &SchedulerOptions::steal_amount);
  note("drift", read_.drift, &SchedulerOptions::drift);
  return names;
}

}  // namespace amarch::runtime

std::vector<std::string> amarch::ignored_policies(const SchedulerOptions& options) {
  SchedulerOptions alone = options;
  alone.threads = 1;
  const runtime::Placement placement({.threads = 1});
  const runtime::Setup setup(alone, placement, {});
  runtime::make_scheduler(alone.scheduler, setup);
  return setup.ignored_policies();
}
