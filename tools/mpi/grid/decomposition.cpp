// The front is in only some subdomains at a time, and the other ranks wait. That costs more than
// the area of the cuts, so each way of cutting is judged by playing the front in a uniform medium:
// at each distance from the sources, the busiest subdomain sets the pace.
#include "grid/decomposition.hpp"

#include <amarch/internal/edges.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <vector>

#include "frontend/frame.hpp"
#include "frontend/model.hpp"

namespace amarch::mpi {
namespace {

/// A node's share of the way along each axis.
using Fractions = std::array<double, 3>;
/// Sample nodes at about the same distance from the sources.
using Shell = std::vector<Fractions>;

/// Roughly, if the axis is uneven or an angle.
double length_of(const Problem& problem, std::size_t axis) {
  const std::vector<double> nodes = frontend::coordinates_of(problem, axis);
  const bool is_angle = problem.radius > 0 && problem.sphere_axes[axis] >= SphereAxis::latitude;
  const auto count = static_cast<double>(nodes.size());
  return std::abs(nodes.back() - nodes.front()) * count / std::max(count - 1, 1.0) *
         (is_angle ? formats::km_per_degree(problem.radius) : 1);
}

/// As distances from the first node. A few dozen are as good as all.
std::vector<Position> some_sources(const Problem& problem, const Position& lengths) {
  std::vector<Position> all = frontend::source_positions(problem);
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
    const std::vector<double> nodes = frontend::coordinates_of(problem, axis);
    const auto count = static_cast<double>(nodes.size());
    for (Position& at : all)
      at[axis] = count == 1 ? 0
                            : (at[axis] - nodes.front()) / (nodes.back() - nodes.front()) *
                                  (count - 1) / count * lengths[axis];
  }
  std::vector<Position> some;
  for (std::size_t next = 0; next < all.size(); next += 1 + all.size() / 32)
    some.push_back(all[next]);
  return some;
}

/// One shell, if there are no point sources. The arithmetic is exactly rounded, so all ranks agree.
std::vector<Shell> shells_of(const Problem& problem, int ranks) {
  // Multiples of these spread evenly over a cube.
  constexpr Fractions steps = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  Position lengths = {};
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
    lengths[axis] = length_of(problem, axis);
  const std::vector<Position> sources = some_sources(problem, lengths);
  std::vector<std::pair<double, Fractions>> samples(std::clamp(1024 * ranks, 8192, 1 << 18));
  double number = 0;
  for (auto& [nearest, at] : samples) {
    ++number;
    for (std::size_t axis = 0; axis < 3; ++axis) at[axis] = std::fmod(number * steps[axis], 1);
    nearest = std::numeric_limits<double>::infinity();
    for (const Position& source : sources) {
      double square = 0;
      for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
        const double side = at[axis] * lengths[axis] - source[axis];
        square += side * side;
      }
      nearest = std::min(nearest, square);
    }
  }
  std::ranges::sort(samples);
  std::vector<Shell> shells(sources.empty() ? 1 : 32);
  for (std::size_t sample = 0; sample < samples.size(); ++sample)
    shells[sample * shells.size() / samples.size()].push_back(samples[sample].second);
  return shells;
}

double cost_of(const Box& subdomains, const Box& grid, const std::vector<Shell>& shells,
               unsigned threads) {
  double pace = 0;
  for (const Shell& shell : shells) {
    std::vector<int> load(static_cast<std::size_t>(subdomains.size()));
    for (const Fractions& at : shell) {
      Node subdomain = {};
      for (std::size_t axis = 0; axis < 3; ++axis)
        subdomain[axis] =
            static_cast<std::int64_t>(at[axis] * static_cast<double>(subdomains.extent[axis]));
      ++load[static_cast<std::size_t>(subdomains.index(subdomain))];
    }
    pace += std::ranges::max(load);
  }
  // A node on a cut costs about a tile's depth of repeated work, and its updates hold up all of a
  // rank's threads for as long as a few nodes take to solve.
  const double nodes_per_cut = 20 + 3.0 * threads;
  double cuts = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
    cuts +=
        static_cast<double>(subdomains.extent[axis] - 1) / static_cast<double>(grid.extent[axis]);
  return pace * (1 + nodes_per_cut * cuts);
}

}  // namespace

Decomposition::Decomposition(const Problem& problem, int ranks, unsigned threads_each,
                             std::int64_t thinnest)
    : grid_(Box::whole(problem.shape)) {
  if (std::ranges::max(grid_.extent) > std::numeric_limits<int>::max())
    throw std::invalid_argument("MPI cannot describe an axis of more than 2147483647 nodes");
  const std::vector<Shell> shells = shells_of(problem, ranks);
  Node most = grid_.extent;
  for (std::int64_t& count : most) count = std::max<std::int64_t>(1, count / thinnest);
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
    if (is_periodic(problem, axis)) most[axis] = 1;
  double least = std::numeric_limits<double>::infinity();
  for (std::int64_t first = std::min<std::int64_t>(ranks, most[0]); first > 0; --first) {
    if (ranks % first != 0) continue;
    for (std::int64_t second = std::min(ranks / first, most[1]); second > 0; --second) {
      const Box subdomains = {{}, {first, second, ranks / first / second}};
      if (subdomains.size() != ranks || subdomains.extent[2] > most[2]) continue;
      const double cost = cost_of(subdomains, grid_, shells, threads_each);
      if (cost >= least) continue;
      least = cost;
      subdomains_ = subdomains;
    }
  }
  if (std::isinf(least))
    throw std::invalid_argument(
        fmt::format("a {} grid cannot be cut into {} blocks; use fewer ranks",
                    fmt::join(problem.shape, " x "), ranks));
}

Box Decomposition::subdomain(int rank) const {
  const Node place = subdomains_.node(rank);
  Box subdomain;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto cut = [&](std::int64_t at) { return at * grid_.extent[axis] / counts()[axis]; };
    subdomain.first[axis] = cut(place[axis]);
    subdomain.extent[axis] = cut(place[axis] + 1) - subdomain.first[axis];
  }
  return subdomain;
}

std::optional<int> Decomposition::neighbour(int rank, std::size_t side) const {
  Node place = subdomains_.node(rank);
  place[side / 2] += side % 2 == 0 ? -1 : 1;
  if (!subdomains_.contains(place)) return std::nullopt;
  return static_cast<int>(subdomains_.index(place));
}

}  // namespace amarch::mpi
