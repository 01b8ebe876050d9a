#include "layers_sharp.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace amarch::formats {
namespace {

/// In steps. Across a much closer pair, a slope would be mostly rounding.
constexpr double pair_gap = 1.0 / 64;
/// A row nearer to a jump than this gives way to the pair.
constexpr double least_gap = 0.2;
/// Within so many steps of a jump, a refracted front still bends sharply.
constexpr double refined_within = 8;

}  // namespace

std::vector<double> sharp_rows(double top, double step, std::size_t count,
                               std::span<const double> jumps) {
  const double bottom = top + static_cast<double>(count - 1) * step;
  std::vector<double> rows = {top};
  if (count > 1) rows.push_back(bottom);
  double above = top;
  for (const double jump : jumps) {
    if (jump <= above || jump > bottom) continue;
    rows.push_back(jump - std::min(pair_gap * step, (jump - above) / 4));
    if (jump < bottom) rows.push_back(jump);
    above = jump;
  }
  for (std::size_t half = 1; half + 2 < 2 * count; ++half) {
    const double depth = top + static_cast<double>(half) * step / 2;
    double away = std::numeric_limits<double>::infinity();
    for (const double jump : jumps) away = std::min(away, std::abs(jump - depth) / step);
    if (away > least_gap && (half % 2 == 0 || away < refined_within)) rows.push_back(depth);
  }
  std::ranges::sort(rows);
  return rows;
}

}  // namespace amarch::formats
