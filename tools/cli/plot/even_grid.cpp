#include "plot/even_grid.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "frontend/frame.hpp"

namespace amarch::cli {
namespace {

/// Takes one axis to nodes at these fractional indices. Speeds keep their jumps.
formats::Array resampled_along(const Values& values, formats::Shape shape, std::size_t axis,
                               const std::vector<double>& indices, bool blends) {
  const auto before = static_cast<std::size_t>(shape[axis]);
  const std::size_t inner =
      formats::node_count({shape.begin() + static_cast<std::ptrdiff_t>(axis) + 1, shape.end()});
  shape[axis] = std::ssize(indices);
  Buffer<float> result(formats::node_count(shape));
  for (std::size_t node = 0; node < result.size(); ++node) {
    const double index = indices[node / inner % indices.size()];
    const auto at = [&](double row) {
      return formats::value_at(
          values, (node / inner / indices.size() * before + static_cast<std::size_t>(row)) * inner +
                      node % inner);
    };
    const double blend =
        std::lerp(at(std::floor(index)), at(std::ceil(index)), index - std::floor(index));
    result[node] =
        static_cast<float>(blends && std::isfinite(blend) ? blend : at(std::round(index)));
  }
  return {shape, std::move(result)};
}

}  // namespace

EvenGrid::EvenGrid(const Problem& given, const Values& given_times)
    : problem{.shape = given.shape, .radius = given.radius, .sphere_axes = given.sphere_axes} {
  for (std::size_t axis = 0; axis < given.shape.size(); ++axis) {
    std::vector<double> nodes = frontend::coordinates_of(given, axis);
    const bool falls = nodes.back() < nodes.front();
    if (falls) std::ranges::reverse(nodes);
    const std::size_t count =
        nodes.size() == 1
            ? 1
            : std::max<std::size_t>(nodes.size(), given.shape.size() == 3 ? 128 : 512);
    const double step =
        count == 1 ? 1 : (nodes.back() - nodes.front()) / static_cast<double>(count - 1);
    std::vector<double> indices(count);
    for (std::size_t node = 0; count > 1 && node < count; ++node) {
      const double at = nodes.front() + static_cast<double>(node) * step;
      const auto high = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, at);
      const double index = static_cast<double>(high - nodes.begin() - 1) +
                           std::clamp((at - high[-1]) / (*high - high[-1]), 0.0, 1.0);
      indices[node] = falls ? static_cast<double>(nodes.size() - 1) - index : index;
    }
    speeds = resampled_along(axis == 0 ? given.speed : speeds.values(), problem.shape, axis,
                             indices, false);
    times = resampled_along(axis == 0 ? given_times : times.values(), problem.shape, axis, indices,
                            true);
    problem.shape = speeds.shape;
    problem.origin.push_back(nodes.front());
    problem.spacing.push_back(step);
  }
  problem.speed = speeds.values();
}

}  // namespace amarch::cli
