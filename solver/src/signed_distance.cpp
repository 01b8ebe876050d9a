#include <amarch/internal/signs.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <variant>

#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch {
namespace {

/// Calls `visit(first, end)` on the threads that a solve would have.
template <class Visit>
void in_parallel(std::size_t size, const SolveOptions& options, const Visit& visit) {
  const auto nodes = static_cast<solver::Index>(size);
  solver::for_each_range(nodes, {.threads = solver::threads_for_passes(options, nodes)},
                         [&](solver::Index first, solver::Index end, unsigned /*worker*/) {
                           visit(static_cast<std::size_t>(first), static_cast<std::size_t>(end));
                         });
}

}  // namespace

Buffer<float> unit_speeds(std::size_t size, std::span<const bool> blocked,
                          const SolveOptions& options) {
  Buffer<float> speeds(size);
  in_parallel(size, options, [&](std::size_t first, std::size_t end) {
    if (blocked.empty()) return std::fill(&speeds[first], speeds.data() + end, 1.0F);
    for (std::size_t node = first; node < end; ++node) speeds[node] = blocked[node] ? 0 : 1;
  });
  return speeds;
}

void give_signs(std::span<double> distances, const Values& level_set, const SolveOptions& options) {
  const auto negate_inside = [&](auto levels) {
    in_parallel(levels.size(), options, [=](std::size_t first, std::size_t end) {
      for (std::size_t node = first; node < end; ++node)
        distances[node] *= levels[node] < 0 ? -1.0 : 1.0;
    });
  };
  std::visit(negate_inside, level_set);
}

bool mask_unreached(std::span<double> times, std::span<bool> mask, const SolveOptions& options) {
  std::atomic<bool> any = false;
  in_parallel(times.size(), options, [&](std::size_t first, std::size_t end) {
    bool some = false;
    for (std::size_t node = first; node < end; ++node) {
      const bool unreached = std::isinf(times[node]);
      mask[node] = unreached;
      times[node] = unreached ? 0 : times[node];
      some |= unreached;
    }
    if (some) any = true;
  });
  return any;
}

Buffer<double> signed_distance(const std::vector<std::int64_t>& shape,
                               const std::vector<double>& spacing, Values level_set,
                               const SolveOptions& options, const std::vector<bool>& periodic) {
  const Buffer<float> speed = unit_speeds(solver::count_of(level_set), {}, options);
  const Problem problem = {.shape = shape,
                           .spacing = spacing,
                           .speed = std::span<const float>(speed),
                           .level_set = level_set,
                           .periodic = periodic};
  Buffer<double> distances = solve(problem, options).times;
  give_signs(distances, level_set, options);
  return distances;
}

}  // namespace amarch
