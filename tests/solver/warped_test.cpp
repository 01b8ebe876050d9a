#include "warped.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/derivatives.hpp>
#include <amarch/extension.hpp>
#include <amarch/internal/box.hpp>

#include "support/catch.hpp"

namespace amarch::test {
namespace {

using Vector = std::array<double, 3>;
using Exact = std::function<double(const Position&)>;
constexpr double radius = 6371;
constexpr double degree = std::numbers::pi / 180;
const SolveOptions best = {.factored = true, .order = 2};

Model on_grid(std::vector<std::vector<double>> coordinates, const Position& source,
              double sphere = 0) {
  Shape shape;
  for (const std::vector<double>& line : coordinates) shape.push_back(std::ssize(line));
  Model model(shape);
  model.problem.spacing.clear();
  model.problem.source_nodes.clear();
  model.problem.sources = {{source}};
  model.problem.coordinates = std::move(coordinates);
  model.problem.radius = sphere;
  return model;
}

std::vector<Position> nodes_of(const Problem& problem) {
  std::vector<Position> all;
  Box::whole(problem.shape).for_each([&](const Node& node) {
    Position& at = all.emplace_back();
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      at[axis] = problem.coordinates[axis][node[axis]];
  });
  return all;
}

Vector in_space(double depth, double latitude, double longitude) {
  const double r = radius - depth;
  const double across = r * std::cos(latitude * degree);
  return {across * std::cos(longitude * degree), across * std::sin(longitude * degree),
          r * std::sin(latitude * degree)};
}

double apart(const Vector& a, const Vector& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

double arc(const Position& a, const Position& b) {
  return 2 * radius *
         std::asin(
             std::min(1.0, apart(in_space(0, a[0], a[1]), in_space(0, b[0], b[1])) / (2 * radius)));
}

/// Over the nodes at which `exact` is not NaN.
double worst_share(const Model& model, const Exact& exact, const SolveOptions& options = best) {
  const std::vector<double> times = model.times(options);
  const std::vector<Position> nodes = nodes_of(model.problem);
  double worst = 0;
  std::size_t counted = 0;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const double right = exact(nodes[node]);
    if (!(right > 1e-3)) continue;
    ++counted;
    worst = std::max(worst, std::abs(times[node] / right - 1));
  }
  REQUIRE(3 * counted > nodes.size());
  return worst;
}

TEST_CASE("In a uniform medium, uneven axes and anisotropy are exact") {
  Random random(GENERATE(range<std::uint64_t>(0, 12)));
  const std::size_t axes = random.between(2, 3);
  std::vector<std::vector<double>> lines;
  Position source = {};
  Vector factors = {1, 1, 1};
  for (std::size_t axis = 0; axis < axes; ++axis) {
    lines.push_back(random.chance(0.5) ? unevenly(random, 0, 20, 25, true)
                                       : unevenly(random, 20, 0, 18));
    source[axis] = random.chance(0.3) ? lines[axis][7] : random.uniform(0, 20);
    factors[axis] = random.one_of({1.0, 0.7, 2.0});
  }
  Model model = on_grid(lines, source);
  const std::vector<double> by_node(model.speed.size(), factors[0]);
  model.problem.anisotropy.assign(factors.begin(), factors.begin() + std::ssize(lines));
  if (random.chance(0.5)) model.problem.anisotropy[0] = Values(std::span(by_node));
  const Exact exact = [&](const Position& at) {
    return std::hypot((at[0] - source[0]) / factors[0], (at[1] - source[1]) / factors[1],
                      (at[2] - source[2]) / factors[2]);
  };
  CHECK(worst_share(model, exact) < 1e-6);

  const std::vector<double> times = model.times(best);
  const Position receiver = {source[0] < 10 ? 18.3 : 1.7, 11.1, axes == 3 ? 4.4 : 0};
  CHECK(times_at(model.problem, std::span(times), {&receiver, 1})[0] ==
        Approx(exact(receiver)).epsilon(1e-6));
  const Vector slopes = gradient_at(model.problem, std::span(times), {&receiver, 1})[0];
  for (std::size_t axis = 0; axis < axes; ++axis)
    CHECK(slopes[axis] == Approx((receiver[axis] - source[axis]) / (factors[axis] * factors[axis]) /
                                 exact(receiver))
                              .margin(1e-5));
  // The group direction is straight towards the source, which the gradient is not.
  const Ray ray = trace_rays(model.problem, std::span(times), {&receiver, 1})[0];
  double length = 0;
  for (std::size_t point = 1; point < ray.size(); ++point)
    length += apart(ray[point].at, ray[point - 1].at);
  CHECK(length == Approx(apart(receiver, source)).epsilon(0.02));
}

TEST_CASE("A constant anisotropy on an even grid is a change of spacing") {
  Model model({30, 40});
  model.problem.spacing = {1.5, 0.5};
  const std::vector<double> expected = model.times();
  model.problem.spacing = {3, 2};
  model.problem.anisotropy = {2.0, 4.0};
  CHECK(same_bits(model.times(), expected));
}

TEST_CASE("In a uniform ball, times are those of the chords") {
  const Position source =
      GENERATE(Position{0, 41, 12}, Position{333, 38.7, 175.2}, Position{50, 88.4, 20});
  CAPTURE(source);
  Random random(3);
  const bool is_polar = source[1] > 80;
  const Model model = on_grid(
      {unevenly(random, 0, 900, 19), is_polar ? evenly(90, 70, 21) : evenly(50, 30, 21),
       is_polar ? evenly(-180, 170, 36) : unevenly(random, source[2] - 9, source[2] + 12, 25)},
      source, radius);
  const Vector from = in_space(source[0], source[1], source[2]);
  CHECK(worst_share(model, [&](const Position& at) {
          // The chord to a node on the rim may leave the grid.
          const bool is_inner = at[0] < 600 && (is_polar || at[1] < 47);
          return is_inner ? apart(from, in_space(at[0], at[1], at[2])) : NAN;
        }) < 1e-6);
}

TEST_CASE("On a globe, fronts follow great circles across the poles and the date line") {
  const auto longitudes = GENERATE(evenly(0, 357, 120), evenly(180, -180, 121));
  const auto latitudes = GENERATE(evenly(-90, 90, 61), evenly(88.5, -88.5, 60));
  const Position source = GENERATE(Position{72.2, 170.4}, Position{-30, 3});
  CAPTURE(longitudes[0], latitudes[0], source);
  const Model model = on_grid({latitudes, longitudes}, source, radius);
  const Exact exact = [&](const Position& at) {
    // At the antipode the distance has no slope to factor out.
    return arc(source, at) < 0.97 * std::numbers::pi * radius ? arc(source, at) : NAN;
  };
  CHECK(worst_share(model, exact) < 1e-6);
  const std::vector<double> times = model.times(best);
  const std::vector<Position> receivers = {{80, -12.3}, {-5, -179.9}, {11, 359}};
  const std::vector<double> found = times_at(model.problem, std::span(times), receivers);
  const std::vector<Ray> rays = trace_rays(model.problem, std::span(times), receivers);
  for (std::size_t next = 0; next < receivers.size(); ++next) {
    CHECK(found[next] == Approx(exact(receivers[next])).epsilon(1e-6));
    double length = 0;
    for (std::size_t point = 1; point < rays[next].size(); ++point)
      length += arc(rays[next][point].at, rays[next][point - 1].at);
    CHECK(length == Approx(found[next]).epsilon(0.05));
  }
}

TEST_CASE("In a vertical section, 5 degrees at 6 km/s take 92.633 s") {
  Model model = on_grid({{175, 177.5, -180, -177.5}, evenly(0, 100, 11)}, {175, 0}, radius);
  model.problem.sphere_axes = {SphereAxis::longitude, SphereAxis::depth};
  std::ranges::fill(model.speed, 6);
  const std::vector<double> times = model.times(best);
  CHECK(times[model.index({2, 0})] == Approx(92.633).margin(5e-4));
  const Position receiver = {180, 0};
  const Vector slopes = gradient_at(model.problem, std::span(times), {&receiver, 1})[0];
  CHECK(slopes[0] == Approx(radius * degree * std::cos(2.5 * degree) / 6).epsilon(1e-5));
}

TEST_CASE("In a linear gradient, uneven axes converge at second order") {
  const auto error_with = [](std::int64_t count) {
    std::vector<double> line = evenly(0, 1, count);
    for (double& at : line) at += 0.1 * std::sin(2 * std::numbers::pi * at);
    Model model = on_grid({line, line}, {0, 0});
    const std::vector<Position> nodes = nodes_of(model.problem);
    for (std::size_t node = 0; node < nodes.size(); ++node) model.speed[node] = 1 + nodes[node][0];
    return worst_share(model, [](const Position& at) {
      return at[0] < 0.8 ? std::acosh(1 + (at[0] * at[0] + at[1] * at[1]) / (2 * (1 + at[0])))
                         : NAN;
    });
  };
  const auto far_error = error_with(161);
  CHECK(far_error < error_with(81) / 1.9);
  CHECK(far_error < 1e-3);
}

TEMPLATE_TEST_CASE(
    "On a warped grid, every tile, target and thread count has the bits of fast marching", "",
    double, float) {
  const std::uint64_t seed = GENERATE(range<std::uint64_t>(0, seeds(150)));
  CAPTURE(seed);
  Random random(seed);
  Model model = random_model(random, 6000);
  std::vector<double> factors;
  warp(model, factors, random);
  SolveOptions options = all_schemes()[random.between(0, model.problem.boundary.empty() ? 3 : 1)];
  options.schedule = Schedule::fmm;
  const std::vector<TestType> expected = model.times<TestType>(options);
  options.schedule = Schedule::amm;
  REQUIRE(residual(model.problem, std::span(expected), options).relative == 0);
  for (const std::string& target : simd_targets()) {
    options.simd = target;
    options.scheduling.threads = random.one_of({1U, 3U});
    options.tile.assign(random.chance(0.7) ? model.problem.shape.size() : 0, random.between(2, 12));
    CAPTURE(target, options.tile);
    REQUIRE(same_bits(model.times<TestType>(options), expected));
  }
}

TEST_CASE("On a warped grid, derivatives match finite differences and their transposes") {
  const std::uint64_t seed = GENERATE(range<std::uint64_t>(0, seeds(24)));
  CAPTURE(seed);
  Random random(seed);
  Model model(seed % 2 == 0 ? Shape{19, 23} : Shape{9, 10, 11});
  for (double& speed : model.speed) speed = random.uniform(1, 1.5);
  std::vector<double> factors;
  warp(model, factors, random);
  model.problem.source_nodes.clear();
  const auto somewhere = [&] {
    Position at = {};
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      at[axis] = std::lerp(model.problem.coordinates[axis].front(),
                           model.problem.coordinates[axis].back(), random.uniform(0.1, 0.9));
    return at;
  };
  const Survey survey = {{{somewhere()}}, {somewhere(), somewhere(), somewhere(), somewhere()}};
  const SolveOptions options = all_schemes()[seed / 2 % 4];
  const Jacobian jacobian(model.problem, survey, options);
  std::vector<double> change(model.speed.size());
  for (double& each : change) each = random.uniform(-1, 1);
  const auto product = jacobian.multiply(change);
  const std::vector<double> weights = {1, -2, 3, 0.5};
  const auto gradient = jacobian.multiply_transposed(weights);
  CHECK(std::inner_product(change.begin(), change.end(), gradient.begin(), 0.0) ==
        Approx(std::inner_product(weights.begin(), weights.end(), product.begin(), 0.0))
            .epsilon(1e-10));

  constexpr double step = 1e-7;
  const std::vector<double> before(jacobian.times().begin(), jacobian.times().end());
  for (std::size_t node = 0; node < change.size(); ++node)
    model.speed[node] = 1 / (1 / model.speed[node] + step * change[node]);
  const Jacobian moved(model.problem, survey, options);
  for (std::size_t row = 0; row < before.size(); ++row)
    CHECK((moved.times()[row] - before[row]) / step ==
          Approx(product[row]).margin(1e-4 * before[row]));
}

TEST_CASE("On uneven axes, a plane contour is placed by lengths and not by cells") {
  Random random(5);
  Model model = on_grid({unevenly(random, 0, 10, 21), unevenly(random, 10, 0, 17)}, {});
  model.problem.sources.clear();
  std::vector<double> levels;
  std::vector<double> along;
  for (const Position& at : nodes_of(model.problem)) {
    levels.push_back(at[0] - 4.3);
    along.push_back(at[1]);
  }
  model.problem.level_set = std::span<const double>(levels);
  CHECK(worst_share(model, [](const Position& at) { return std::abs(at[0] - 4.3); }, {.order = 2}) <
        1e-12);
  const std::vector<double> times = model.times();
  const Buffer<double> carried =
      extend(model.problem, std::span(times), std::span<const double>(along));
  CHECK(carried[model.index({20, 5})] == Approx(along[5]));
}

TEST_CASE("A geometry that cannot be is refused with its cause") {
  const auto refusal = [](
                           std::vector<std::vector<double>> lines, double sphere,
                           const std::function<void(Problem&)>& change = [](Problem&) {}) {
    Model model = on_grid(std::move(lines), {}, sphere);
    change(model.problem);
    std::ignore = model.times();
  };
  CHECK_THROWS_WITH(refusal({{0, 1, 1, 2}}, 0), ContainsSubstring("repeat 1 at index 2"));
  CHECK_THROWS_WITH(refusal({{0, 2, 1, 3}}, 0), ContainsSubstring("rise or fall"));
  CHECK_THROWS_WITH(refusal({{0, NAN}}, 0), ContainsSubstring("finite"));
  CHECK_THROWS_WITH(refusal({{0, 7000}, {0, 1}, {0, 1}}, radius),
                    ContainsSubstring("beyond the centre"));
  CHECK_THROWS_WITH(refusal({{0, 91}, {0, 1}}, radius), ContainsSubstring("beyond a pole"));
  CHECK_THROWS_WITH(refusal({{0, 1}, evenly(0, 400, 5)}, radius),
                    ContainsSubstring("more than a turn"));
  CHECK_THROWS_WITH(refusal({{0, 1}}, -1), ContainsSubstring("radius"));
  CHECK_THROWS_WITH(refusal({{0, 1, 3}}, 0, [](Problem& p) { p.periodic = {true}; }),
                    ContainsSubstring("uneven"));
  CHECK_THROWS_WITH(refusal({{0, 1, 2}}, radius, [](Problem& p) { p.periodic = {true}; }),
                    ContainsSubstring("all the way round"));
  CHECK_THROWS_WITH(refusal({{0, 1}}, 0, [](Problem& p) { p.coordinates[0].push_back(2); }),
                    ContainsSubstring("3 coordinates"));
  CHECK_THROWS_WITH(refusal({{0, 1}}, 0, [](Problem& p) { p.anisotropy = {0.0}; }),
                    ContainsSubstring("anisotropy"));
  const std::vector<double> factors = {1, -1};
  CHECK_THROWS_WITH(
      refusal({{0, 1}}, 0, [&](Problem& p) { p.anisotropy = {Values(std::span(factors))}; }),
      ContainsSubstring("at node 1"));
}

}  // namespace
}  // namespace amarch::test
