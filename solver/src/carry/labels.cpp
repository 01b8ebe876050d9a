// Giving each node the label of its steepest neighbour would pull the borders between sources
// towards the axes. So a label carries a share: how far it is ahead of the others in what flows
// into the node. Between two sources that is +1 and -1, extended along the paths, and the border is
// where it is 0.
#include <amarch/extension.hpp>

#include <algorithm>
#include <cmath>
#include <variant>

#include "carry/front_paths.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

constexpr std::int32_t no_source = -1;

/// Ties go to the lower number.
void vote(Index node, const Inflow& inflow, std::int32_t* labels, float* shares) {
  double total = 0;
  for (std::size_t voter = 0; voter < inflow.count; ++voter) total += inflow.weight[voter];
  double best = -infinity<double>;
  for (std::size_t candidate = 0; candidate < inflow.count; ++candidate) {
    const std::int32_t label = labels[inflow.from[candidate]];
    double lead = 0;
    for (std::size_t voter = 0; voter < inflow.count; ++voter) {
      const Index from = inflow.from[voter];
      lead += inflow.weight[voter] * (labels[from] == label ? shares[from] : -shares[from]);
    }
    if (lead < best || (lead == best && label > labels[node])) continue;
    best = lead;
    labels[node] = label;
  }
  shares[node] = static_cast<float>(std::abs(best) / total);
}

template <class Real>
Buffer<std::int32_t> find_labels(const Problem& problem, std::span<const Real> times,
                                 const SolveOptions& options) {
  FrontPaths<Real> paths(problem, times, options);
  Buffer<std::int32_t> labels(times.size());
  Buffer<float> shares(times.size());
  paths.for_each_part([&](Index first, Index end) {
    std::fill(labels.data() + first, labels.data() + end, no_source);
  });
  for (const PathRoot& start : paths.starts) {
    shares.data()[start.index] = 1;
    if (start.source == nullptr) continue;
    labels.data()[start.index] = static_cast<std::int32_t>(start.source->number);
  }
  paths.follow(
      [&](Index node, const Inflow& inflow) { vote(node, inflow, labels.data(), shares.data()); });
  return labels;
}

}  // namespace
}  // namespace amarch::solver

amarch::Buffer<std::int32_t> amarch::labels(const Problem& problem, Values times,
                                            const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  return std::visit([&](auto given) { return solver::find_labels(problem, given, options); },
                    times);
}
