#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "definition.hpp"
#include "operators/exact.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace amarch::test {
namespace {

using solver::Axes;
using solver::ExactOperator;

template <std::size_t Dims>
double update(const std::array<double, Dims>& a, std::array<double, Dims> spacing, double speed) {
  const double h = *std::min_element(spacing.begin(), spacing.end());
  for (double& value : spacing) value = h / value;
  return ExactOperator<double, Dims>{Axes<double, Dims>(spacing)}(a, h / speed);
}

template <class Real, std::size_t Dims>
struct Inputs {
  std::array<Real, Dims> a;
  std::array<Real, Dims> ratio;
  Real step;
};

/// Favours the hard places: times near zero, ties, and a neighbour within ulps of the one-sided
/// root.
template <class Real, std::size_t Dims>
Inputs<Real, Dims> draw(Random& random) {
  Inputs<Real, Dims> in{};
  in.step =
      static_cast<Real>(random.chance(0.9) ? random.magnitude(-12, 4) : random.magnitude(-60, 60));
  const bool even = random.chance(0.4);
  for (Real& ratio : in.ratio) ratio = even ? 1 : static_cast<Real>(random.magnitude(-7, 0));
  in.ratio[static_cast<std::size_t>(random.between(0, Dims - 1))] = 1;

  const auto base = static_cast<Real>(random.one_of<double>(
      {0, std::numeric_limits<Real>::denorm_min(), in.step * random.magnitude(-30, 0),
       in.step * random.uniform(0, 40), in.step * random.magnitude(5, 20),
       in.step * random.magnitude(20, 60)}));
  const auto first = static_cast<std::size_t>(random.between(0, Dims - 1));
  const Real one_sided = in.step / in.ratio[first];
  for (Real& time : in.a) {
    time = static_cast<Real>(
        random.one_of<double>({base, base + one_sided, base + one_sided * random.uniform(0, 1.1),
                               base + one_sided * random.uniform(0, 0.7),
                               base + one_sided * (1 - random.magnitude(-40, 0)), inf<double>}));
    for (auto ulps = random.between(0, 2); ulps > 0 && time < inf<Real>; --ulps) {
      time = std::nextafter(time, random.chance(0.5) ? inf<Real> : Real{0});
    }
  }
  in.a[first] = base;
  return in;
}

template <class Real, std::size_t Dims>
void check_properties() {
  Random random(Dims * sizeof(Real));
  for (int trial = 0; trial < 60000; ++trial) {
    const auto in = draw<Real, Dims>(random);
    const ExactOperator<Real, Dims> exact{Axes<Real, Dims>(in.ratio)};
    const Real time = exact(in.a, in.step);

    const bool as_defined = time == defined_update(in.a, in.ratio, in.step);
    bool causal = time > *std::min_element(in.a.begin(), in.a.end());
    bool monotone = exact(in.a, std::nextafter(in.step, Real{0})) <= time;
    for (std::size_t k = 0; k < Dims; ++k) {
      auto moved = in.a;
      moved[k] = std::nextafter(in.a[k], Real{0});
      monotone = monotone && exact(moved, in.step) <= time;
      // A neighbour that is no earlier than the result has no part in it.
      moved[k] = inf<Real>;
      causal = causal && (in.a[k] < time || exact(moved, in.step) == time);
    }
    if (as_defined && causal && monotone) continue;
    CAPTURE(trial, in.a, in.ratio, in.step, time, as_defined, causal, monotone);
    FAIL();
  }
  SUCCEED();
}

TEST_CASE("The exact operator gives the documented values") {
  CHECK(update<2>({0, inf<double>}, {1, 1}, 1) == 1);
  CHECK(update<2>({1, 1}, {1, 1}, 1) == 1.7071067811865477);
  CHECK(update<2>({2949.952952954425, 2951.6464609466993}, {1, 1}, 0.5860617808911898) ==
        2951.6592100735497);
  CHECK(update<2>({2949.952952954425, 2951.6464609071786}, {1, 1}, 0.5860617808911898) ==
        2951.6592100732564);
  CHECK(update<2>({0.05752086379104517, 0.05795220293518381}, {1.25, 1.25}, 1500) ==
        0.05828490263459646);
  CHECK(update<2>({0.05752086379104517, 0.05795220293518380}, {1.25, 1.25}, 1500) ==
        0.05828490263459645);
  CHECK(update<2>({6, 1}, {1, 6}, 1) == 6.426611072725041);
  CHECK(update<3>({1, 1.25, 1.5}, {2, 1.59, 1.98}, 3) == 1.5485995782384476);
}

TEMPLATE_TEST_CASE("The exact operator is as defined, monotone and causal", "", double, float) {
  check_properties<TestType, 2>();
  check_properties<TestType, 3>();
}

TEST_CASE("The search finds the answer from any estimate") {
  const ExactOperator<double, 2> exact{Axes<double, 2>({1, 1})};
  const double estimate = GENERATE(0.0, 1.0, 1.7, 1e300, inf<double>, std::nan(""));
  CHECK(exact.search(estimate, {1, 1}, 1) == 1.7071067811865477);
}

}  // namespace
}  // namespace amarch::test
