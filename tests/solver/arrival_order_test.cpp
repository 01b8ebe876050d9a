// The traversal in the order of arrival, with kernels that check what it promises them.
#include "causal/arrival_order.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"
#include "work/options.hpp"

namespace amarch::test {
namespace {

using solver::FaceSet;
using solver::Index;
using solver::Pass;
using solver::Storage;

/// For each node, the number of nodes on the longest chain of links that ends there; 0 if it was
/// not reached, or is a kept seed. A neighbour that is not yet done would make it too short.
class Depths {
 public:
  explicit Depths(const Storage& storage)
      : values(static_cast<std::size_t>(storage.size())), storage_(storage) {}

  void add(Index node, FaceSet faces) {
    int deepest = 0;
    solver::for_each_face(faces, [&](std::size_t face) {
      deepest = std::max(deepest, values.data()[storage_.across(node, face)]);
    });
    // Added, so that a node which comes twice shows too.
    values.data()[node] += deepest + 1;
  }

  std::vector<int> values;

 private:
  const Storage& storage_;
};

/// The same by sorting, from the times alone.
std::vector<int> expected_depths(const Storage& storage, const std::vector<double>& times,
                                 const std::vector<bool>& kept, Pass pass) {
  std::vector<std::pair<double, Index>> sorted;
  for (Index node = 0; node < storage.size(); ++node)
    if (std::isfinite(times.data()[node])) sorted.emplace_back(times.data()[node], node);
  std::ranges::sort(sorted);
  if (pass == Pass::backward) std::ranges::reverse(sorted);

  Depths depths(storage);
  for (const auto& [time, node] : sorted) {
    FaceSet inputs = 0;
    for (std::size_t face = 0; face < solver::face_count; ++face) {
      const Index other = storage.across(storage.site(node), face).index;
      const double there = times.data()[other];
      const bool linked =
          pass == Pass::forward
              ? there < time && !kept[static_cast<std::size_t>(node)]
              : there > time && std::isfinite(there) && !kept[static_cast<std::size_t>(other)];
      inputs |= static_cast<FaceSet>(linked) << face;
    }
    if (!kept[static_cast<std::size_t>(node)]) depths.add(node, inputs);
  }
  return depths.values;
}

TEST_CASE("A kernel gets each node once, after those that it depends on, forward and back") {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(40)));
  Random random(seed);
  Model model = random_model(random, 8000);
  model.problem.periodic = {random.chance(0.3)};
  const std::vector<double> times = model.times();
  const solver::Instance<double> instance(model.problem, times.size());
  const Storage& storage = instance.storage;
  std::vector<solver::Seed<double>> kept;
  std::vector<bool> is_kept(times.size());
  for (const solver::Seed<double>& start : instance.seeds) {
    if (times.data()[start.index] != start.time) continue;
    kept.push_back(start);
    is_kept[static_cast<std::size_t>(start.index)] = true;
  }

  SolveOptions options = {.scheduling = {.threads = random.one_of({1U, 2U, 8U})}};
  for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
    options.tile.push_back(random.between(1, 20));
  options = solver::resolved(options, storage);
  const solver::ArrivalOrder<double> order(storage, times.data(), kept, options);

  for (const Pass pass : {Pass::forward, Pass::backward, Pass::backward, Pass::forward}) {
    CAPTURE(seed, pass);
    Depths depths(storage);
    order.traverse_nodes(pass, [&](Index node, FaceSet own) { depths.add(node, own); });
    CHECK(depths.values == expected_depths(storage, times, is_kept, pass));
  }
}

}  // namespace
}  // namespace amarch::test
