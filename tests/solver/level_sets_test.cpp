// Fronts that start from a contour, and signed distances.
#include <amarch/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "errors.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A straight level set is its own signed distance") {
  const std::vector<double> levels = {-2.499, -1.499, -0.499, 0.501, 1.501, 2.501};
  for (const int order : {1, 2}) {
    const Buffer<double> distances = signed_distance({6}, {1}, levels, {.order = order});
    for (std::size_t node = 0; node < levels.size(); ++node)
      CHECK_THAT(distances[node], WithinAbs(levels[node], 1e-14));
  }
}

TEST_CASE("The distance to a circle converges at the scheme's order") {
  const auto error = [](std::int64_t cells, int order) {
    const Model model = uniform_model({cells + 1, cells / 2 + 1}, {2.0 / cells, 4.0 / cells}, {});
    std::vector<double> levels(model.speed.size());
    for (std::size_t node = 0; node < levels.size(); ++node)
      levels[node] = std::pow(distance(position_of(model.problem, node), {1.01, 0.98}), 2) - 0.25;
    const auto distances =
        signed_distance(model.problem.shape, model.problem.spacing, levels, {.order = order});
    return errors_of(model.problem, distances,
                     [](const Position& at) {
                       return distance(at, {1.01, 0.98}) - 0.5;
                     })
        .rms;
  };
  for (const int order : {1, 2})
    CHECK(std::log2(error(60, order) / error(240, order)) / 2 > 0.85 * order);
}

TEST_CASE("A contour's front travels at the speed on each side") {
  Model model({5});
  const std::vector<float> levels = {NAN, -1.25, -0.25, 0.75, 1.75};
  model.speed.assign({0, 0.5, 0.5, 2, 2});
  model.problem.source_nodes.clear();
  model.problem.level_set = levels;
  CHECK(model.times() == std::vector<double>{INFINITY, 2.5, 0.5, 0.375, 0.875});
}

TEST_CASE("The contour of a label image is half-way, however the labels differ in size") {
  for (const Shape& shape : {Shape{10, 12}, Shape{10, 5, 6}}) {
    const Model model(shape);
    std::vector<double> labels(model.speed.size());
    for (std::size_t node = 0; node < labels.size(); ++node) {
      const Position at = position_of(model.problem, node);
      labels[node] = (at[0] < 4.5 ? -1 : 1) * (at[1] + at[2] < 5 ? 1 : 100);
    }
    for (const int order : {1, 2})
      CHECK(errors_of(model.problem, signed_distance(shape, {1}, labels, {.order = order}),
                      [](const Position& at) { return at[0] - 4.5; })
                .max < 1e-12);
  }
}

TEST_CASE("At second order, the nodes beside a slanted plane get their distance to it") {
  const Model model = uniform_model({12, 13, 14}, {1, 0.8, 1.5}, {});
  const auto plane = [](const Position& at) {
    return (2 * at[0] - 3 * at[1] + 6 * at[2] - 53.3) / 7;
  };
  std::vector<double> levels(model.speed.size());
  for (std::size_t node = 0; node < levels.size(); ++node)
    levels[node] = 5 * plane(position_of(model.problem, node));
  const auto found =
      signed_distance(model.problem.shape, model.problem.spacing, levels, {.order = 2});
  for (std::int64_t i = 1; i < 11; ++i) {
    for (std::int64_t j = 1; j < 12; ++j) {
      std::size_t node = model.index({i, j, 0});
      while (levels[node] < 0) ++node;
      CHECK_THAT(found[node], WithinAbs(levels[node] / 5, 1e-12));
      CHECK_THAT(found[node - 1], WithinAbs(levels[node - 1] / 5, 1e-12));
    }
  }
}

TEST_CASE("A level set may be infinite, except where it changes sign") {
  std::vector<double> levels = {-INFINITY, -1, 3, INFINITY};
  CHECK(
      std::ranges::equal(signed_distance({4}, {1}, levels), std::array{-1.25, -0.25, 0.75, 1.75}));
  levels[2] = INFINITY;
  CHECK_THROWS_WITH(signed_distance({4}, {1}, levels), ContainsSubstring("node 2 is inf"));
}

TEST_CASE("A large level set gives the same distances and the same error on any threads") {
  const Model model = uniform_model({300, 400}, {1}, {});
  std::vector<double> levels(model.speed.size());
  for (std::size_t node = 0; node < levels.size(); ++node)
    levels[node] = distance(position_of(model.problem, node), {150.3, 190}) - 120;
  const auto distances = [&](unsigned threads) {
    return signed_distance({300, 400}, {1}, levels, {.scheduling = {.threads = threads}});
  };
  const Buffer<double> found = distances(8);
  CHECK(std::ranges::equal(found, distances(1)));
  CHECK(errors_of(model.problem, found, [](const Position& at) {
          return distance(at, {150.3, 190}) - 120;
        }).max < 1.5);
  levels[model.index({81, 0})] = levels[model.index({82, 0})] = NAN;
  CHECK_THROWS_WITH(distances(8), ContainsSubstring("node 81,0"));
}

}  // namespace
}  // namespace amarch::test
