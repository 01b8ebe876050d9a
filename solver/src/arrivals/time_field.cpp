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
  const Box patch = patch_around(node).overlap(grid.held);
  const auto look = [&](auto speeds) {
    for (Index i = patch.first[0]; i < patch.end(0); ++i)
      for (Index k = patch.first[2]; k < patch.end(2); ++k)
        for (Index j = patch.first[1]; j < patch.end(1); ++j)
          found |= speeds.data()[grid.index({i, j, k})] == 0;
  };
  std::visit(look, problem.speed);
  return found;
}

bool TimeField::is_clear(const FractionalNode& from, const FractionalNode& to) const {
  const std::array ends = {nearest_node(from), nearest_node(to)};
  if (is_same(ends[0], ends[1])) return time(ends[0]) < infinity<double>;
  for (unsigned mix = 0; mix < 1U << grid.axes; ++mix)
    if (time({ends[mix & 1U][0], ends[(mix >> 1U) & 1U][1], ends[mix >> 2U][2]}) ==
        infinity<double>)
      return false;
  return true;
}

[[gnu::flatten]] Sample TimeField::sample(const FractionalNode& place,
                                          const PointSource* source) const {
  return Interpolation(*this, PlainReadings{*this}).sample(place, source);
}

}  // namespace amarch::solver
