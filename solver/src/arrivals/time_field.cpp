#include "arrivals/time_field.hpp"

#include <algorithm>
#include <array>

#include "arrivals/interpolation.hpp"

namespace amarch::solver {
namespace {

Grid checked_grid(const Problem& problem, const Values& times,
                  const std::optional<Subdomain>& subdomain) {
  Grid grid(problem, subdomain);
  grid.expect_count(count_of(problem.speed), "speeds");
  grid.expect_count(count_of(times), "times");
  if (count_of(problem.level_set) != 0)
    grid.expect_count(count_of(problem.level_set), "values in the level set");
  return grid;
}

}  // namespace

TimeField::TimeField(const Problem& given, Values times, const std::optional<Subdomain>& subdomain)
    : problem(given),
      grid(checked_grid(given, times, subdomain)),
      origins(grid, given, times),
      times_(times) {}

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
