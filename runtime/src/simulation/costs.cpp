#include "simulation/costs.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string_view>

namespace amarch::runtime {

Costs::Costs(const std::map<std::string, double>& nanoseconds) {
  constexpr std::array<std::string_view, 5> names = {"line", "remote", "item", "batch", "lock"};
  for (const auto& [name, cost] : nanoseconds) {
    if (std::ranges::count(names, name) == 0)
      throw std::invalid_argument("no cost is called '" + name +
                                  "'; there are line, remote, item, batch and lock");
    if (!(cost >= 0) || cost > 1e12)
      throw std::invalid_argument("the cost " + name + " must be from 0 to 1e12 nanoseconds");
  }
  const auto seconds = [&](const char* name, double usual) {
    const auto given = nanoseconds.find(name);
    return given == nanoseconds.end() ? usual : 1e-9 * given->second;
  };
  line = seconds("line", 50e-9);
  remote = seconds("remote", 3 * line);
  if (nanoseconds.contains("item") || nanoseconds.contains("batch") || nanoseconds.contains("lock"))
    fixed = {seconds("item", 30e-9), seconds("batch", 40e-9), seconds("lock", 30e-9)};
}

}  // namespace amarch::runtime
