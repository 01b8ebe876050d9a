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

using solver::Index;
using solver::Links;
using solver::Pass;
using solver::Storage;

/// For each node, the number of nodes on the longest chain of links that ends there; 0 if it was
/// not reached. A neighbour that is not yet done would make it too short.
class Depths {
 public:
  Depths(const Storage& storage, Pass pass)
      : values(static_cast<std::size_t>(storage.size())),
        storage_(storage),
        shift_(pass == Pass::forward ? solver::earlier_shift : solver::later_shift) {}

  void add(Index node, Links links) {
    int deepest = 0;
    solver::for_each_face((links >> shift_) & solver::all_faces, [&](std::size_t face) {
      deepest = std::max(deepest, values.data()[node + storage_.step_across(face)]);
    });
    // Added, so that a node which comes twice shows too.
    values.data()[node] += deepest + 1;
  }

  std::vector<int> values;

 private:
  const Storage& storage_;
  unsigned shift_;
};

/// The same by sorting, from the times alone.
std::vector<int> expected_depths(const Storage& storage, const std::vector<double>& times,
                                 const std::vector<bool>& kept, Pass pass) {
  std::vector<std::pair<double, Index>> sorted;
  for (Index node = 0; node < storage.size(); ++node)
    if (std::isfinite(times.data()[node])) sorted.emplace_back(times.data()[node], node);
  std::ranges::sort(sorted);
  if (pass == Pass::backward) std::ranges::reverse(sorted);

  Depths depths(storage, Pass::forward);
  for (const auto& [time, node] : sorted) {
    Links inputs = 0;
    for (std::size_t face = 0; face < solver::face_count; ++face) {
      if (storage.room(storage.site(node).at, face) == 0) continue;
      const Index other = node + storage.step_across(face);
      const double there = times.data()[other];
      const bool linked =
          pass == Pass::forward
              ? there < time && !kept[static_cast<std::size_t>(node)]
              : there > time && std::isfinite(there) && !kept[static_cast<std::size_t>(other)];
      inputs |= static_cast<Links>(linked) << face;
    }
    depths.add(node, inputs);
  }
  return depths.values;
}

TEST_CASE("A kernel gets each node once, after those that it depends on, forward and back") {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(40)));
  Random random(seed);
  const Model model = random_model(random, 8000);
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
  std::vector<Links> links(times.size());
  solver::ArrivalOrder<double> order(storage, times.data(), kept, links.data(), options);

  for (const Pass pass : {Pass::forward, Pass::backward, Pass::backward, Pass::forward}) {
    CAPTURE(seed, pass);
    Depths depths(storage, pass);
    order.traverse_rows(pass, [&](Index node, Links own) { depths.add(node, own); });
    CHECK(depths.values == expected_depths(storage, times, is_kept, pass));
  }
}

}  // namespace
}  // namespace amarch::test
