#include "carry/front_paths.hpp"

#include <algorithm>
#include <mutex>

#include "problem/seeds.hpp"
#include "support/text.hpp"
#include "work/options.hpp"

namespace amarch::solver {
namespace {

Grid grid_for(const Problem& problem, std::size_t time_count) {
  Grid grid(problem);
  grid.expect_count(count_of(problem.speed), "speeds");
  grid.expect_count(time_count, "times");
  return grid;
}

/// In order of index.
std::vector<FrontStart> find_starts(const Problem& problem, const Values& times, const Grid& grid,
                                    const Origins& origins, unsigned threads) {
  std::vector<FrontStart> starts;
  for (const NodeTime& beside : contour_distances(grid, problem, 1, threads))
    starts.push_back({grid.index(beside.node), nullptr, true});
  for (const Start& start : origins.starts())
    if (origins.own_start(grid.stored.node(start.index)) == &start)
      starts.push_back({start.index, start.source});
  std::erase_if(starts, [&](const FrontStart& start) {
    return !(value_at(times, start.index) < infinity<double>);
  });
  // Where a node has two, the contour's stays.
  std::ranges::sort(starts, {}, [](const FrontStart& start) {
    return std::pair(start.index, !start.beside_contour);
  });
  starts.erase(std::ranges::unique(starts, {}, &FrontStart::index).begin(), starts.end());
  return starts;
}

template <class Real>
std::vector<Seed<Real>> as_seeds(std::span<const FrontStart> starts) {
  std::vector<Seed<Real>> seeds;
  seeds.reserve(starts.size());
  for (const FrontStart& start : starts) seeds.push_back({start.index, 0, true});
  return seeds;
}

SolveOptions for_one_pass(const SolveOptions& given) {
  return {.simd = given.simd, .scheduling = given.scheduling};
}

}  // namespace

template <class Real>
FrontPaths<Real>::FrontPaths(const Problem& problem, std::span<const Real> times,
                             const SolveOptions& options)
    : grid(grid_for(problem, times.size())),
      origins(grid, problem, times),
      starts(find_starts(problem, times, grid, origins,
                         threads_for_passes(for_one_pass(options), grid.size()))),
      times_(times.data()),
      storage_(grid),
      options_(resolved(for_one_pass(options), storage_, {1, starts.size()})),
      links_(times.size()),
      order_(storage_, times_, as_seeds<Real>(starts), links_.data(), options_) {
  refuse_false_starts();
}

/// Nothing could be carried to such a node, nor to any beyond it.
template <class Real>
void FrontPaths<Real>::refuse_false_starts() const {
  std::mutex mutex;
  Index found = storage_.size();
  for_each_part([&](Index first, Index end) {
    const Links* const stray =
        std::find_if(links_.data() + first, links_.data() + end, [](Links links) {
          return (links & (reached_flag | kept_flag | all_faces << earlier_shift)) == reached_flag;
        });
    const std::lock_guard lock(mutex);
    if (stray != links_.data() + end) found = std::min(found, stray - links_.data());
  });
  if (found == storage_.size()) return;
  throw InputError(InputError::Cause::option,
                   "no front starts at node " + node_text(storage_.node(found), grid.axes) +
                       ", and yet no neighbour is earlier: these times are not the problem's, or "
                       "a late start has left them too few digits");
}

template class FrontPaths<float>;
template class FrontPaths<double>;

}  // namespace amarch::solver
