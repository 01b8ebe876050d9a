#include "models/layered_earth.hpp"

#include <algorithm>
#include <cmath>

namespace amarch::cli {
namespace {

enum Feature { strata, faults, salt, sea_floor, unconformity, folds, fault_traces };

/// A smooth random surface in [-1, 1], with about one bump for each unit of x and y.
double smooth_noise(Random random, double x, double y) {
  const auto ease = [](double t) { return t * t * (3 - 2 * t); };
  const auto i = static_cast<std::int64_t>(x);
  const auto j = static_cast<std::int64_t>(y);
  const auto along_x = [&](Random row) {
    return std::lerp(row[i].between(-1, 1), row[i + 1].between(-1, 1), ease(x - std::floor(x)));
  };
  return std::lerp(along_x(random[j]), along_x(random[j + 1]), ease(y - std::floor(y)));
}

double bell(double distance) {
  return 1 / (1 + distance * distance);
}

/// The dome's radius at a depth: a broad crest, and flanks that flare into the parent bed.
double salt_radius(double depth) {
  constexpr double crest = 0.52;
  const double down = std::max(depth - crest, 0.0) / (1 - crest);
  return 0.1 * std::sqrt(down) + 0.12 * down * down * down * down;
}

}  // namespace

LayeredEarth::LayeredEarth(const Node& extents, Random random) : extents_(extents) {
  // Rock gets faster with burial, but by fits and starts: the slow beds are what bend fronts.
  double base = -0.2;
  for (std::int64_t bed = 0; base < 1.5; ++bed) {
    base += random[strata][bed][0].between(0.01, 0.045);
    const double speed = 0.1 + 0.62 * base + random[strata][bed][1].between(-0.13, 0.13);
    strata_.push_back({base, std::clamp(speed, 0.04, 0.9)});
  }

  for (std::size_t index = 0; index < fault_count; ++index) {
    const Random fault = random[faults][static_cast<std::int64_t>(index)];
    faults_[index] = {.top = 0.04 + 0.11 * static_cast<double>(index) + fault[0].between(0, 0.04),
                      .dip = fault[1].between(0.16, 0.22),
                      .slip = fault[2].between(0.04, 0.08)};
  }

  const double salt_x = random[salt].between(0.72, 0.82);
  columns_.reserve(static_cast<std::size_t>(extents[1] * extents[2]));
  for (std::int64_t row = 0; row < extents[1]; ++row) {
    for (std::int64_t column = 0; column < extents[2]; ++column) {
      const double y = fraction_along(row, extents[1]);
      const double x = fraction_along(column, extents[2]);
      const double salt_distance =
          std::sqrt((x - salt_x) * (x - salt_x) + 0.25 * (y - 0.5) * (y - 0.5));
      const double doming = bell(salt_distance / 0.11);
      columns_.push_back(
          {.x = x,
           .sea_floor = 0.07 + 0.03 * x + 0.012 * smooth_noise(random[sea_floor], 5 * x, 3 * y),
           .unconformity =
               0.24 - 0.04 * doming + 0.025 * smooth_noise(random[unconformity], 4 * x, 2 * y),
           .uplift = 0.2 * doming + 0.2 * x + 0.06 * smooth_noise(random[folds], 6 * x, 3 * y),
           .fault_shift = 0.04 * smooth_noise(random[fault_traces], 0, 3 * y),
           .salt_distance = salt_distance});
    }
  }
}

double LayeredEarth::relative_speed(const Node& node) const {
  const Column& column = columns_[static_cast<std::size_t>(node[1] * extents_[2] + node[2])];
  const double depth = fraction_along(node[0], extents_[0]);
  if (depth < column.sea_floor) return 0;
  if (depth < column.unconformity)
    return 0.04 + 0.6 * stratum_speed(0.25 * depth / column.unconformity);
  if (column.salt_distance < salt_radius(depth)) return 1;

  // Undo the folding and the faulting to find the depth at which this rock was laid down.
  double deposited = depth + column.uplift;
  for (const Fault& fault : faults_)
    if (column.x > fault.top + column.fault_shift + fault.dip * depth * (0.5 + 0.5 * depth))
      deposited -= fault.slip;
  return stratum_speed(deposited);
}

double LayeredEarth::stratum_speed(double depth) const {
  return std::ranges::upper_bound(strata_.begin(), strata_.end() - 1, depth, {}, &Stratum::base)
      ->speed;
}

}  // namespace amarch::cli
