#include "arrivals/time_field.hpp"

#include <array>

#include "arrivals/interpolation.hpp"

namespace amarch::solver {

TimeField::TimeField(const Problem& given, Values solved, const std::optional<Subdomain>& subdomain)
    : problem(given),
      grid(given, count_of(solved), subdomain),
      times(solved),
      origins(grid, Ranks(grid, subdomain), given, times) {}

bool TimeField::is_beside_obstacle(const Node& node) const {
  bool found = false;
  const auto look = [&](auto speeds) {
    patch_around(node).overlap(grid.held).for_each([&](const Node& other) {
      found |= speeds[static_cast<std::size_t>(grid.index(other))] == 0;
    });
  };
  std::visit(look, problem.speed);
  return found;
}

bool TimeField::is_clear(const FractionalNode& from, const FractionalNode& to) const {
  const std::array ends = {nearest_node(from), nearest_node(to)};
  for (unsigned mix = 0; mix < 1U << grid.axes; ++mix)
    if (time({ends[mix & 1U][0], ends[(mix >> 1U) & 1U][1], ends[mix >> 2U][2]}) ==
        infinity<double>)
      return false;
  return true;
}

Sample TimeField::sample(const FractionalNode& place, const PointSource* source) const {
  return Interpolation(*this, PlainReadings{*this}).sample(place, source);
}

}  // namespace amarch::solver
