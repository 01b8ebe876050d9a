#include "carry/front_paths.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "operators/stencil.hpp"
#include "problem/seeds.hpp"
#include "support/text.hpp"
#include "work/options.hpp"

namespace amarch::solver {
namespace {

/// In order of index.
std::vector<PathRoot> find_starts(const Problem& problem, const Values& times, const Grid& grid,
                                  const Origins& origins, unsigned threads) {
  std::vector<PathRoot> starts;
  for (const NodeTime& beside :
       contour_distances(grid, problem, 1, threads, Plateaus::listed).nodes)
    starts.push_back({grid.index(beside.node), nullptr, true});
  for (const GivenTime& start : origins.starts())
    if (origins.own_start(grid.stored.node(start.index)) == &start)
      starts.push_back({start.index, start.source});
  for (std::size_t index = 0; index < problem.source_mask.size(); ++index)
    if (problem.source_mask[index]) starts.push_back({static_cast<Index>(index), nullptr});
  std::erase_if(starts, [&](const PathRoot& start) {
    return !(value_at(times, start.index) < infinity<double>);
  });
  // Where a node has two, the contour's stays.
  std::ranges::sort(starts, {}, [](const PathRoot& start) {
    return std::pair(start.index, !start.beside_contour);
  });
  starts.erase(std::ranges::unique(starts, {}, &PathRoot::index).begin(), starts.end());
  return starts;
}

template <class Real>
std::vector<Seed<Real>> as_seeds(std::span<const PathRoot> starts) {
  std::vector<Seed<Real>> seeds;
  seeds.reserve(starts.size());
  for (const PathRoot& start : starts) seeds.push_back({start.index, 0, true});
  return seeds;
}

SolveOptions for_one_pass(const SolveOptions& given) {
  return {.simd = given.simd, .scheduling = given.scheduling};
}

}  // namespace

template <class Real>
FrontPaths<Real>::FrontPaths(const Problem& problem, std::span<const Real> times,
                             const SolveOptions& options)
    : grid(problem, times.size()),
      origins(grid, Ranks::alone(), problem, times),
      starts(find_starts(problem, times, grid, origins,
                         threads_for_passes(for_one_pass(options), grid.size()))),
      times_(times.data()),
      storage_(grid),
      options_(resolved(for_one_pass(options), storage_, {1, starts.size()})),
      order_(storage_, times_, as_seeds<Real>(starts), options_) {
  cross_level_ground();
}

template <class Real>
std::vector<Index> FrontPaths<Real>::false_starts() const {
  std::vector<Index> found;
  for (Index row = 0; row < storage_.size(); row += storage_.extent[2]) {
    for (Index3 at = storage_.site(row).at; at[2] < storage_.extent[2]; at[2] += segment_size)
      for (NodeSet nodes = false_starts_around(at); nodes != 0; nodes &= nodes - 1)
        found.push_back(row + at[2] + std::countr_zero(nodes));
  }
  return found;
}

/// Adding a start time to a factored solution can round neighbours to one time. Such a node follows
/// the nearest of them that leads on. Nothing could be carried to any other without an earlier
/// neighbour.
template <class Real>
void FrontPaths<Real>::cross_level_ground() {
  const std::vector<Index> all = false_starts();
  for (std::vector<Index> next = all; !next.empty();) {
    std::vector<std::pair<Index, std::size_t>> found;
    for (const Index node : next) {
      for (std::size_t face = 0; face < face_count && is_false_start(node); ++face) {
        const Index beside = storage_.across(storage_.site(node), face).index;
        if (times_[beside] != times_[node] || is_false_start(beside)) continue;
        found.emplace_back(node, face);
        break;
      }
    }
    next.clear();
    for (const auto& [node, face] : found) {
      if (!is_false_start(node)) continue;
      order_.add_link(node, face);
      for_each_neighbour<3>(storage_, storage_.site(node),
                            [&](const IndexedNode& beside) { next.push_back(beside.index); });
    }
  }
  const auto left = std::ranges::find_if(all, [this](Index node) { return is_false_start(node); });
  if (left == all.end()) return;
  throw InputError(InputError::Cause::option,
                   "no front starts at node " + node_text(storage_.node(*left), grid.axes) +
                       ", and yet no neighbour is earlier: these times are not the problem's");
}

template class FrontPaths<float>;
template class FrontPaths<double>;

}  // namespace amarch::solver
