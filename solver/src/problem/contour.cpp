// A node beside the contour is as far from it as from the plane through its crossings: the places
// on the grid lines where phi, taken as linear between two nodes, is zero.
//
// First order counts only the crossings on the node's own edges, as scikit-fmm does. That
// overstates the distance to a slanted contour, so second order takes the slant from the crossings
// on the parallel edges. Only where phi crosses zero matters, and never how large it is elsewhere.
#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <span>

#include "problem/seeds.hpp"
#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

[[noreturn]] void refuse_level(const Grid& grid, const Node& node, double level, const char* rule) {
  throw InputError(InputError::Cause::level_set, "the level set at node " +
                                                     node_text(node, grid.axes) + " is " +
                                                     text(level) + ", but " + rule);
}

template <class Real>
class Contour {
 public:
  Contour(const Grid& grid, const Values& speeds, std::span<const Real> levels, int order)
      : grid_(grid), speeds_(speeds), levels_(levels), order_(order) {}

  /// For an open node; nothing if it is not beside the contour.
  [[nodiscard]] std::optional<double> distance(const Node& node) const {
    const double here = level(node);
    if (std::isnan(here)) refuse_level(grid_, node, here, "only an obstacle may have no value");
    if (here == 0) return 0;

    // On each axis, one over the cells from the node to the plane.
    std::array<double, 3> slopes = {};
    std::array<double, 3> slants = {};
    grid_.for_each_neighbour(node, [&](const Node& across, std::size_t axis) {
      const double there = level(across);
      if (!differ_in_sign(here, there)) return;
      if (std::isinf(here) || std::isinf(there))
        refuse_level(grid_, std::isinf(here) ? node : across, std::isinf(here) ? here : there,
                     "it must be finite where it changes sign");
      slopes[axis] = std::max(slopes[axis], 1 - there / here);
      if (order_ == 2) add_slants(node, across, axis, slants);
    });
    if (slopes == std::array<double, 3>()) return std::nullopt;

    double sum = 0;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const double per_cell = slopes[axis] != 0 ? slopes[axis] : slants[axis];
      const double slope = per_cell * grid_.metric.spacing[0] / grid_.metric.spacing[axis];
      sum += slope * slope;
    }
    return grid_.metric.spacing[0] / std::sqrt(sum);
  }

 private:
  static bool differ_in_sign(double here, double there) { return here > 0 ? there < 0 : there > 0; }

  /// NaN for an obstacle without a finite value.
  [[nodiscard]] double level(const Node& node) const {
    const Index index = grid_.index(node);
    const double value = levels_[static_cast<std::size_t>(index)];
    return std::isinf(value) && value_at(speeds_, index) == 0 ? NAN : value;
  }

  /// Compares the crossing between two nodes with those on the parallel edges. The contour slants
  /// towards the node on a side where it crosses earlier.
  void add_slants(const Node& node, const Node& across, std::size_t crossed_axis,
                  std::array<double, 3>& slants) const {
    const double here = level(node);
    const double crossing = 1 / (1 - level(across) / here);
    grid_.for_each_neighbour(node, [&](const Node& beside, std::size_t axis) {
      if (axis == crossed_axis) return;
      Node diagonal = beside;
      diagonal[crossed_axis] = across[crossed_axis];
      const double near = level(beside);
      const double far = level(diagonal);
      if (near != 0 && (differ_in_sign(here, near) || !differ_in_sign(near, far))) return;
      const double parallel = near == 0 ? 0 : 1 / (1 - far / near);
      if (parallel < crossing) slants[axis] = std::max(slants[axis], 1 - parallel / crossing);
    });
  }

  const Grid& grid_;
  const Values& speeds_;
  std::span<const Real> levels_;
  int order_;
};

/// Most of a level set is far from its contour. This finds those parts at the speed of memory.
class Sides {
 public:
  static constexpr Index run_length = 128;

  template <class Real>
  Sides(const Grid& grid, std::span<const Real> levels) : grid_(grid) {
    for (auto rest = levels; !rest.empty();) {
      const auto some = rest.first(std::min<std::size_t>(run_length, rest.size()));
      sides_.push_back(side_of(some));
      rest = rest.subspan(some.size());
    }
  }

  /// Whether the nodes of the run that starts here, and their neighbours, are all on one side.
  [[nodiscard]] bool is_far(Index first) const {
    const Side here = side_at(first);
    Index stride = 1;
    for (std::size_t axis = grid_.axes; axis-- > 0; stride *= grid_.held.extent[axis])
      for (const Index start : {first - stride, first + stride})
        if (side_at(start) != here || side_at(start + run_length - 1) != here) return false;
    return here != Side::mixed;
  }

 private:
  enum class Side : char { mixed, positive, negative };

  template <class Real>
  static Side side_of(std::span<const Real> levels) {
    // As integers, because GCC does not vectorise a reduction over comparisons of doubles.
    using Word = Bits<Real>;
    constexpr Word sign = Word{1} << (8 * sizeof(Word) - 1);
    constexpr auto largest = std::bit_cast<Word>(infinity<Real>);
    const auto first = std::bit_cast<Word>(levels.front());
    Word odd = 0;
    for (const Real level : levels) {
      const auto word = std::bit_cast<Word>(level);
      // The sign bit says: another sign, zero, or NaN.
      odd |= (word ^ first) | ((word & ~sign) - 1) | (largest - (word & ~sign));
    }
    if ((odd & sign) != 0) return Side::mixed;
    return levels.front() > 0 ? Side::positive : Side::negative;
  }

  [[nodiscard]] Side side_at(Index index) const {
    return sides_[static_cast<std::size_t>(std::clamp<Index>(index, 0, grid_.size() - 1) /
                                           run_length)];
  }

  const Grid& grid_;
  std::vector<Side> sides_;
};

}  // namespace

std::vector<NodeTime> contour_distances(const Grid& grid, const Problem& problem, int order) {
  if (count_of(problem.level_set) == 0) return {};
  grid.expect_count(count_of(problem.level_set), "values in the level set");
  const Box& held = grid.held;
  std::vector<NodeTime> found;
  const auto scan = [&](auto levels, Index first, Index end) {
    const Contour contour(grid, problem.speed, levels, order);
    Node node = held.node(first);
    for (Index index = first; index < end; ++index) {
      if (value_at(problem.speed, index) != 0 && grid.owned.contains(node)) {
        if (const auto distance = contour.distance(node)) found.push_back({node, *distance});
      }
      for (std::size_t axis = grid.axes - 1; ++node[axis] == held.end(axis) && axis > 0; --axis)
        node[axis] = held.first[axis];
    }
  };
  const auto scan_near_runs = [&](auto levels) {
    const Sides sides(grid, levels);
    for (Index first = 0; first < grid.size(); first += Sides::run_length)
      if (!sides.is_far(first))
        scan(levels, first, std::min(first + Sides::run_length, grid.size()));
  };
  std::visit(scan_near_runs, problem.level_set);
  return found;
}

}  // namespace amarch::solver
