#include "problem/contour.hpp"

#include <amarch/internal/rounds.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <span>
#include <utility>

#include "problem/near_contour.hpp"
#include "problem/seeds.hpp"

namespace amarch::solver {
namespace {

template <class Real>
struct PlainLevels {
  using Number = double;
  [[nodiscard]] double value(Index index) const { return all.data()[index]; }
  [[nodiscard]] double read(Index index) const { return value(index); }

  std::span<const Real> all;
};
template <class Real>
PlainLevels(std::span<const Real>) -> PlainLevels<Real>;

/// A failure is kept with its piece, so that the first bad node is named on any threads.
struct Piece {
  std::vector<NodeTime> beside;
  std::vector<Index> zeros;
  std::exception_ptr failure;
};

template <class Real>
void measure(const Contour<PlainLevels<Real>>& contour, const Grid& grid,
             std::span<const Index> candidates, std::vector<NodeTime>& found) {
  for (const Index index : candidates) {
    const Node node = grid.stored.node(index);
    if (!grid.owned.contains(node)) continue;
    if (const auto slants = contour.slants_at(node))
      found.push_back({node, grid.metric.distance_to_plane(*slants)});
  }
}

}  // namespace

std::array<Crossing, 3> nearest_crossings(const Grid& grid, const Problem& problem,
                                          const Node& node) {
  std::array<double, 3> slants = {};
  return std::visit(
      [&](auto levels) {
        return Contour(grid, problem.speed, PlainLevels{levels}, 1).crossings(node, slants);
      },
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
      measure(Contour(grid, problem.speed, PlainLevels{levels}, order), grid, near.beside,
              piece.beside);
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
