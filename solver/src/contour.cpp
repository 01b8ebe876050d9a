// A node beside the contour is |phi| / |grad phi| from it. On an axis where phi changes sign, the
// slope is taken across the nearest change. First order counts only those axes, as scikit-fmm does;
// that overstates the distance to a slanted contour, so second order counts the others too.
#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "seeds.hpp"
#include "text.hpp"

namespace amarch::solver {
namespace {

template <class Real>
class Contour {
 public:
  Contour(const Lattice& lattice, std::span<const Real> levels, int order)
      : lattice_(lattice), levels_(levels), order_(order) {}

  /// Nothing for a node that is not beside the contour.
  [[nodiscard]] std::optional<double> distance(const Node& node, Index index) const {
    const double here = levels_[static_cast<std::size_t>(index)];
    if (here == 0) return 0;
    bool crossed = false;
    std::array<std::array<double, 2>, 3> beside = {};
    Index stride = 1;
    for (std::size_t axis = lattice_.axes; axis-- > 0; stride *= lattice_.shape[axis]) {
      beside[axis] = {level(node[axis] > 0, index - stride),
                      level(node[axis] + 1 < lattice_.shape[axis], index + stride)};
      for (const double there : beside[axis]) crossed |= differ_in_sign(here, there);
    }
    if (!crossed) return std::nullopt;

    double sum = 0;
    for (std::size_t axis = 0; axis < lattice_.axes; ++axis) {
      const double slope =
          relative_slope(here, beside[axis]) * lattice_.spacing[0] / lattice_.spacing[axis];
      sum += slope * slope;
    }
    return lattice_.spacing[0] / std::sqrt(sum);
  }

 private:
  static bool differ_in_sign(double here, double there) { return here > 0 ? there < 0 : there > 0; }

  /// NaN where there is none.
  [[nodiscard]] double level(bool inside, Index index) const {
    return inside && std::isfinite(levels_[static_cast<std::size_t>(index)])
               ? levels_[static_cast<std::size_t>(index)]
               : NAN;
  }

  /// The change from node to node along an axis, over the level here.
  [[nodiscard]] double relative_slope(double here, const std::array<double, 2>& beside) const {
    double slope = 0;
    for (const double there : beside)
      if (differ_in_sign(here, there)) slope = std::max(slope, 1 - there / here);
    if (slope != 0 || order_ == 1) return slope;
    const auto [low, high] = beside;
    if (std::isnan(low) && std::isnan(high)) return 0;
    if (std::isnan(low) || std::isnan(high)) return 1 - (std::isnan(low) ? high : low) / here;
    return (high - low) / here / 2;
  }

  const Lattice& lattice_;
  std::span<const Real> levels_;
  int order_;
};

}  // namespace

std::vector<NodeTime> contour_distances(const Lattice& lattice, const Problem& problem, int order) {
  lattice.expect_count(count_of(problem.level_set), "values in the level set");
  std::vector<NodeTime> found;
  const auto scan = [&](auto levels) {
    const Contour contour(lattice, levels, order);
    Node node = {};
    for (Index index = 0; index < lattice.size(); ++index) {
      if (value_at(problem.speed, index) != 0) {
        if (const double level = levels[static_cast<std::size_t>(index)]; !std::isfinite(level))
          throw InputError(InputError::Cause::level_set,
                           "the level set at node " + node_text(node, lattice.axes) + " is " +
                               text(level) + ", but it must be finite except at obstacles");
        if (const auto distance = contour.distance(node, index)) found.push_back({node, *distance});
      }
      for (std::size_t axis = lattice.axes - 1; ++node[axis] == lattice.shape[axis] && axis > 0;)
        node[axis--] = 0;
    }
  };
  std::visit(scan, problem.level_set);
  if (found.empty())
    throw InputError(InputError::Cause::level_set,
                     "the level set has no zero contour: it never changes sign at an open node");
  return found;
}

}  // namespace amarch::solver
