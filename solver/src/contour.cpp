// A node beside the contour is |phi| / |grad phi| from it. On an axis where phi changes sign, the
// slope is taken across the nearest change. First order counts only those axes, as scikit-fmm does;
// that overstates the distance to a slanted contour, so second order counts the others too.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include "float_bits.hpp"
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
    for (std::size_t axis = lattice_.axes; axis-- > 0; stride *= lattice_.held.extent[axis]) {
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

/// Most of a level set is far from its contour. This finds those parts at the speed of memory.
class Sides {
 public:
  static constexpr Index block = 128;

  template <class Real>
  Sides(const Lattice& lattice, std::span<const Real> levels) : lattice_(lattice) {
    for (auto rest = levels; !rest.empty();) {
      const auto some = rest.first(std::min<std::size_t>(block, rest.size()));
      sides_.push_back(side_of(some));
      rest = rest.subspan(some.size());
    }
  }

  /// Whether the nodes of the block that starts here, and their neighbours, are all on one side.
  [[nodiscard]] bool is_far(Index first) const {
    const Side here = side_at(first);
    Index stride = 1;
    for (std::size_t axis = lattice_.axes; axis-- > 0; stride *= lattice_.held.extent[axis])
      for (const Index start : {first - stride, first + stride})
        if (side_at(start) != here || side_at(start + block - 1) != here) return false;
    return here != Side::mixed;
  }

 private:
  enum class Side : char { mixed, positive, negative };

  template <class Real>
  static Side side_of(std::span<const Real> levels) {
    // As integers, because GCC does not vectorise a reduction over comparisons of doubles.
    using Word = Bits<Real>;
    constexpr Word sign = Word{1} << (8 * sizeof(Word) - 1);
    constexpr auto largest = std::bit_cast<Word>(std::numeric_limits<Real>::max());
    const auto first = std::bit_cast<Word>(levels.front());
    Word odd = 0;
    for (const Real level : levels) {
      const auto word = std::bit_cast<Word>(level);
      // The sign bit says: another sign, zero, or not finite.
      odd |= (word ^ first) | ((word & ~sign) - 1) | (largest - (word & ~sign));
    }
    if ((odd & sign) != 0) return Side::mixed;
    return levels.front() > 0 ? Side::positive : Side::negative;
  }

  [[nodiscard]] Side side_at(Index index) const {
    return sides_[static_cast<std::size_t>(std::clamp<Index>(index, 0, lattice_.size() - 1) /
                                           block)];
  }

  const Lattice& lattice_;
  std::vector<Side> sides_;
};

}  // namespace

std::vector<NodeTime> contour_distances(const Lattice& lattice, const Problem& problem, int order) {
  if (count_of(problem.level_set) == 0) return {};
  lattice.expect_count(count_of(problem.level_set), "values in the level set");
  const Box& held = lattice.held;
  std::vector<NodeTime> found;
  const auto scan = [&](auto levels, Index first, Index end) {
    const Contour contour(lattice, levels, order);
    Node node = held.node(first);
    for (Index index = first; index < end; ++index) {
      if (value_at(problem.speed, index) != 0 && lattice.owned.contains(node)) {
        if (const double level = levels[static_cast<std::size_t>(index)]; !std::isfinite(level))
          throw InputError(InputError::Cause::level_set,
                           "the level set at node " + node_text(node, lattice.axes) + " is " +
                               text(level) + ", but it must be finite except at obstacles");
        if (const auto distance = contour.distance(node, index)) found.push_back({node, *distance});
      }
      for (std::size_t axis = lattice.axes - 1; ++node[axis] == held.end(axis) && axis > 0; --axis)
        node[axis] = held.first[axis];
    }
  };
  const auto scan_near_blocks = [&](auto levels) {
    const Sides sides(lattice, levels);
    for (Index first = 0; first < lattice.size(); first += Sides::block)
      if (!sides.is_far(first)) scan(levels, first, std::min(first + Sides::block, lattice.size()));
  };
  std::visit(scan_near_blocks, problem.level_set);
  return found;
}

}  // namespace amarch::solver
