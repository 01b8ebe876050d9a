// The factored and second-order operator by itself, at the middle of a small grid.
#include <algorithm>
#include <cmath>
#include <vector>

#include "operators/row_update.hpp"
#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

template <class Real>
struct Patch {
  Patch(Model given, int order, const std::optional<solver::FractionalNode>& source)
      : model(std::move(given)),
        instance(model.problem, model.speed.size(), {order, source.has_value()}),
        times(model.speed.size(), INFINITY) {
    if (source) instance.cone = std::make_shared<solver::Cone<Real>>(instance.storage, *source, 1);
  }

  [[nodiscard]] Real at_middle(const std::string& simd = {}) const {
    const solver::IndexedNode middle = instance.storage.site(std::ssize(times) / 2);
    Real result = 0;
    solver::row_update(instance, simd)(
        instance, times.data(), {middle, 1, solver::NeighbourOffsets(instance.storage, middle.at)},
        &result);
    return result;
  }

  Model model;
  solver::Instance<Real> instance;
  std::vector<Real> times;
};

TEST_CASE("The second-order operator is exact for a plane wave") {
  Patch<double> patch(uniform_model({5, 5, 5}, {1, 2, 0.5}, {}), 2, {});
  for (std::size_t node = 0; node < patch.times.size(); ++node) {
    const Position at = position_of(patch.model.problem, node);
    patch.times[node] = 20 + (2 * at[0] - 3 * at[1] + 6 * at[2]) / 7;
  }
  CHECK_THAT(patch.at_middle(), WithinAbs(patch.times[62], 1e-14));
}

TEST_CASE("No stencil reaches through a seed") {
  Patch<double> patch(uniform_model({5}, {1}, {}), 2, {});
  patch.times = {0.5, 2, INFINITY, INFINITY, INFINITY};
  CHECK_THAT(patch.at_middle(), WithinAbs((4 * 2 - 0.5 + 2) / 3, 1e-15));
  patch.times[1] = -2;
  CHECK(patch.at_middle() == 3);
}

TEMPLATE_TEST_CASE("The accurate operator is causal to the last bit", "", double, float) {
  for (std::uint64_t seed = 0; seed < seeds(3000); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = uniform_model(Shape(random.one_of<std::size_t>({2, 3}), 5), {}, {});
    solver::FractionalNode source = {};
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis) {
      model.problem.spacing.push_back(random.one_of({1.0, random.magnitude(-2, 2)}));
      source[axis] = random.one_of({2.0, 2.3, random.uniform(-9, 9)});
    }
    source[0] = random.one_of({0.0, 1.6, random.uniform(-9, 1)});
    // Down to steps far below an ulp of the times.
    std::ranges::fill(model.speed, random.one_of({1.0, 1.0, random.magnitude(0, 60)}));
    const bool factored = random.chance(0.6);
    Patch<TestType> patch(std::move(model), factored ? random.one_of({1, 2}) : 2,
                          factored ? std::optional(source) : std::nullopt);
    for (TestType& time : patch.times)
      time =
          static_cast<TestType>(random.one_of({4.0, random.uniform(3, 5), random.uniform(3, 7)}));

    const TestType result = patch.at_middle();
    REQUIRE(result > std::ranges::min(patch.times));
    for (TestType& time : patch.times)
      if (time >= result) time = random.one_of<TestType>({result, 2 * time, INFINITY});
    for (const std::string& target : simd_targets()) REQUIRE(patch.at_middle(target) == result);
  }
}

}  // namespace
}  // namespace amarch::test
