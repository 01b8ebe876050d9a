// The counter-examples of Henriksen, You and Pingali, and the one that their own repair leaves.
#include <array>
#include <cmath>

#include "definition.hpp"
#include "operators/exact.hpp"
#include "operators/naive.hpp"
#include "operators/newton.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace amarch::test {
namespace {

using solver::Axes;

const Axes<double, 2> even({1, 1});
const solver::NaiveOperator<double, 2> naive{even};
const solver::RearrangedOperator<double, 2> rearranged{even};
const solver::ExactOperator<double, 2> exact{even};

TEST_CASE("The naive formula rises when a neighbour falls, as in the paper's table") {
  const double step = 1 / 0.5860617808911898;
  CHECK(naive({2949.952952954425, 2951.6464609466993}, step) == 2951.6592100736580);
  CHECK(naive({2949.952952954425, 2951.6464609071786}, step) == 2951.6592100744856);
}

TEST_CASE("The rearranged formula rises when a neighbour falls, as in the paper's table") {
  const double step = 1.25 / 1500;
  CHECK(rearranged({0.05752086379104517, 0.05795220293518381}, step) == 0.05828490263459645);
  CHECK(rearranged({0.05752086379104517, 0.05795220293518380}, step) == 0.05828490263459646);
}

TEST_CASE("The paper's one-sided branch is not monotone at its seam, and the clamp is") {
  const double step = 1.25 / 1500;
  const double horizontal = 1.486305261275823;
  const double higher = 1.4871385946091564;
  const double lower = 1.4871385946091562;
  const auto with_branch = [&](double vertical) {
    if (std::abs(horizontal - vertical) >= step) return horizontal + step;
    return defined_update<double, 2>({horizontal, vertical}, {1, 1}, step);
  };
  CHECK(with_branch(lower) == std::nextafter(with_branch(higher), inf<double>));
  CHECK(exact({horizontal, lower}, step) <= exact({horizontal, higher}, step));
}

TEST_CASE("Every formula finds the exact operator's root, in 3D and with unequal spacing") {
  Random random(1);
  double naive_error = 0;
  double rearranged_error = 0;
  double newton_error = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    const Axes<double, 3> axes({random.uniform(0.5, 1), 1, random.uniform(0.5, 1)});
    const std::array a = {random.uniform(50, 52), random.uniform(50, 52), random.uniform(50, 52)};
    const double step = random.uniform(0.5, 2);
    const double expected = defined_update(a, axes.ratio, step);
    const auto include = [&](double& worst, double time) {
      worst = std::max(worst, std::abs(time - expected) / expected);
    };
    include(naive_error, solver::NaiveOperator<double, 3>{axes}(a, step));
    include(rearranged_error, solver::RearrangedOperator<double, 3>{axes}(a, step));
    include(newton_error, solver::NewtonOperator<double, 3>{axes}(a, step));
  }
  CHECK(naive_error < 1e-12);
  CHECK(rearranged_error < 1e-15);
  CHECK(newton_error < 2e-16);
  CHECK(naive_error > rearranged_error);
  CHECK(rearranged_error > newton_error);
}

}  // namespace
}  // namespace amarch::test
