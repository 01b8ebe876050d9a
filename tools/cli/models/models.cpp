#include "models/models.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "models/layered_earth.hpp"
#include "models/maze.hpp"
#include "models/random.hpp"

namespace amarch::cli {
namespace {

struct SpeedRange {
  double low;
  double high;

  [[nodiscard]] double at(double fraction) const { return std::lerp(low, high, fraction); }
};

template <class Real>
SpeedRange speed_range(const ModelRecipe& recipe) {
  const bool uniform = recipe.kind == ModelKind::constant || recipe.kind == ModelKind::maze;
  if (recipe.speed.empty()) return uniform ? SpeedRange{1, 1} : SpeedRange{1500, 4500};
  if (recipe.speed.size() != (uniform ? 1 : 2))
    throw std::invalid_argument(
        fmt::format("--speed takes {} for this model", uniform ? "one value" : "LOW,HIGH"));
  for (const double speed : recipe.speed)
    if (!(speed >= 0 && speed <= std::numeric_limits<Real>::max()))
      throw std::invalid_argument(fmt::format("--speed {} is negative or not finite", speed));
  return {recipe.speed.front(), recipe.speed.back()};
}

/// The extents along depth and two horizontal axes. A 2D grid is one node thick in the middle.
Node extents_of(const formats::Shape& shape) {
  if (shape.empty() || shape.size() > 3 || std::ranges::min(shape) < 1)
    throw std::invalid_argument("--shape takes one to three extents, each 1 or more");
  return {shape[0], shape.size() == 3 ? shape[1] : 1, shape.size() > 1 ? shape.back() : 1};
}

template <class Real>
void fill(Buffer<Real>& speeds, const Node& extents, const auto& speed_at) {
  Real* out = speeds.data();
  for (std::int64_t z = 0; z < extents[0]; ++z)
    for (std::int64_t y = 0; y < extents[1]; ++y)
      for (std::int64_t x = 0; x < extents[2]; ++x) *out++ = static_cast<Real>(speed_at({z, y, x}));
}

}  // namespace

template <class Real>
formats::Array generate_model(const ModelRecipe& recipe) {
  const Node extents = extents_of(recipe.shape);
  const SpeedRange speed = speed_range<Real>(recipe);
  if (recipe.cell && *recipe.cell < 1) throw std::invalid_argument("--cell must be 1 or more");
  if (recipe.kind == ModelKind::maze && recipe.shape.size() == 1)
    throw std::invalid_argument("a maze needs a --shape of two or three axes");
  const auto cell_or = [&](std::int64_t usual) {
    return std::min(recipe.cell.value_or(usual), std::ranges::max(extents));
  };
  const Random random(recipe.seed);

  formats::require_memory(formats::size_of(recipe.shape, sizeof(Real)),
                          fmt::format("a model of {} nodes", fmt::join(recipe.shape, " x ")));
  Buffer<Real> speeds(formats::node_count(recipe.shape));
  switch (recipe.kind) {
    case ModelKind::constant:
      std::ranges::fill(speeds, static_cast<Real>(speed.low));
      break;
    case ModelKind::gradient:
      fill(speeds, extents,
           [&](const Node& node) { return speed.at(fraction_along(node[0], extents[0])); });
      break;
    case ModelKind::checkerboard:
      fill(speeds, extents, [&, cell = cell_or(32)](const Node& node) {
        return (node[0] / cell + node[1] / cell + node[2] / cell) % 2 == 0 ? speed.low : speed.high;
      });
      break;
    case ModelKind::random:
      fill(speeds, extents, [&, cell = cell_or(1)](const Node& node) {
        return speed.at(random[node[0] / cell][node[1] / cell][node[2] / cell].unit());
      });
      break;
    case ModelKind::maze:
      fill(speeds, extents, [&, maze = Maze(extents, cell_or(16), random)](const Node& node) {
        return maze.is_open(node) ? speed.low : 0;
      });
      break;
    case ModelKind::layered:
      fill(speeds, extents, [&, earth = LayeredEarth(extents, random)](const Node& node) {
        return speed.at(earth.relative_speed(node));
      });
      break;
  }
  return {recipe.shape, std::move(speeds)};
}

template formats::Array generate_model<double>(const ModelRecipe&);
template formats::Array generate_model<float>(const ModelRecipe&);

}  // namespace amarch::cli
