// A node beside the contour is as far from it as from the plane through its crossings: the places
// on the grid lines where phi, taken as linear between two nodes, is zero.
//
// First order counts only the crossings on the node's own edges, as scikit-fmm does. That
// overstates the distance to a slanted contour, so second order takes the slant from the crossings
// on the parallel edges. Only where phi crosses zero matters, and never how large it is elsewhere.
#include <amarch/internal/rounds.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <exception>
#include <optional>
#include <span>
#include <utility>

#include "problem/near_contour.hpp"
#include "problem/seeds.hpp"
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

  /// For an open node whose level is not 0; nothing if it is not beside the contour.
  [[nodiscard]] std::optional<double> distance(const Node& node) const {
    const double here = level(node);
    if (std::isnan(here)) refuse_level(grid_, node, here, "only an obstacle may have no value");

    std::array<double, 3> slants = {};
    const std::array<Crossing, 3> nearest = crossings(node, slants);
    if (std::ranges::all_of(nearest, [](const Crossing& each) { return each.per_cell == 0; }))
      return std::nullopt;

    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      if (nearest[axis].per_cell != 0) slants[axis] = nearest[axis].per_edge;
    return grid_.metric.distance_to_plane(slants);
  }

  /// At second order, also sets one over the cells to the contour's plane on each axis.
  std::array<Crossing, 3> crossings(const Node& node, std::array<double, 3>& slants) const {
    const double here = level(node);
    std::array<Crossing, 3> nearest = {};
    grid_.for_each_neighbour(node, [&](const Node& across, std::size_t axis) {
      const double there = level(across);
      if (!differ_in_sign(here, there)) return;
      if (std::isinf(here) || std::isinf(there))
        refuse_level(grid_, std::isinf(here) ? node : across, std::isinf(here) ? here : there,
                     "it must be finite where it changes sign");
      const double per_edge =
          (1 - there / here) * grid_.squeeze(node, face_of(axis, across[axis] > node[axis]));
      if (per_edge > nearest[axis].per_edge)
        nearest[axis] = {grid_.index(across), 1 - there / here, per_edge};
      if (order_ == 2) add_slants(node, across, axis, slants);
    });
    return nearest;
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
      const double squeeze = grid_.squeeze(node, face_of(axis, beside[axis] > node[axis]));
      if (parallel < crossing)
        slants[axis] = std::max(slants[axis], (1 - parallel / crossing) * squeeze);
    });
  }

  const Grid& grid_;
  const Values& speeds_;
  std::span<const Real> levels_;
  int order_;
};

/// A failure is kept with its piece, so that the first bad node is named on any threads.
struct Piece {
  std::vector<NodeTime> beside;
  std::vector<Index> zeros;
  std::exception_ptr failure;
};

template <class Real>
void measure(const Contour<Real>& contour, const Grid& grid, std::span<const Index> candidates,
             std::vector<NodeTime>& found) {
  for (const Index index : candidates) {
    const Node node = grid.stored.node(index);
    if (!grid.owned.contains(node)) continue;
    if (const auto distance = contour.distance(node)) found.push_back({node, *distance});
  }
}

}  // namespace

std::array<Crossing, 3> nearest_crossings(const Grid& grid, const Problem& problem,
                                          const Node& node) {
  std::array<double, 3> slants = {};
  return std::visit(
      [&](auto levels) { return Contour(grid, problem.speed, levels, 1).crossings(node, slants); },
      problem.level_set);
}

ContourNodes contour_distances(const Grid& grid, const Problem& problem, int order,
                               unsigned threads, Plateaus plateaus) {
  if (count_of(problem.level_set) == 0) return {};
  constexpr Index piece_size = Index{1} << 15;
  // About where a pass over the grid becomes cheaper than the seeds.
  const auto most_zeros = static_cast<std::size_t>(
      plateaus == Plateaus::listed ? piece_size : std::min(piece_size, grid.size()) / 32);
  std::vector<Piece> pieces(static_cast<std::size_t>(ceil_div(grid.size(), piece_size)));
  std::atomic<bool> has_plateaus = false;
  runtime::run_pieces(threads, {}, pieces.size(), [&](std::size_t number, unsigned /*worker*/) {
    Piece& piece = pieces[number];
    const Index first = static_cast<Index>(number) * piece_size;
    NearContour near =
        nodes_near_contour(grid, problem, first, std::min(first + piece_size, grid.size()),
                           has_plateaus ? 0 : most_zeros);
    if (near.zeros.size() > most_zeros) has_plateaus = true;
    piece.zeros = std::move(near.zeros);
    const auto measure_in = [&](auto levels) {
      measure(Contour(grid, problem.speed, levels, order), grid, near.beside, piece.beside);
    };
    try {
      std::visit(measure_in, problem.level_set);
    } catch (const InputError&) {
      piece.failure = std::current_exception();
    }
  });
  ContourNodes found;
  found.has_plateaus = has_plateaus;
  for (const Piece& piece : pieces) {
    if (piece.failure) std::rethrow_exception(piece.failure);
    found.nodes.insert(found.nodes.end(), piece.beside.begin(), piece.beside.end());
    if (found.has_plateaus) continue;
    for (const Index index : piece.zeros)
      if (const Node node = grid.stored.node(index); grid.owned.contains(node))
        found.nodes.push_back({node, 0});
  }
  return found;
}

}  // namespace amarch::solver
