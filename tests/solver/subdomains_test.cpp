// A grid cut into subdomains, whose updates travel in any order and at any pace.
#include <amarch/internal/subdomain_solver.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

std::vector<double> part_of(const std::vector<double>& values, const Box& grid, const Box& part) {
  std::vector<double> some;
  if (!values.empty())
    part.for_each([&](const Node& node) { some.push_back(values[grid.index(node)]); });
  return some;
}

template <class Real>
struct Part {
  Part(const Model& model, const std::vector<double>& all_levels, const Box& own,
       const SolveOptions& options)
      : owned(own),
        all(held(own, model.problem.shape)),
        speed(part_of(model.speed, Box::whole(model.problem.shape), all)),
        levels(part_of(all_levels, Box::whole(model.problem.shape), all)),
        problem(with_own_arrays(model.problem)),
        times(speed.size(), -7),
        solver(problem, {owned}, times, options) {}

  [[nodiscard]] Problem with_own_arrays(Problem whole) const {
    whole.speed = std::span<const double>(speed);
    whole.level_set = std::span<const double>(levels);
    return whole;
  }

  Box owned;
  Box all;
  std::vector<double> speed;
  std::vector<double> levels;
  Problem problem;
  std::vector<Real> times;
  SubdomainSolver<Real> solver;
};

struct Message {
  std::int64_t subdomain;
  std::size_t side;
  std::vector<BorderUpdate> updates;
};

template <class Real>
std::vector<Real> solve_in_subdomains(const Model& model, const std::vector<double>& levels,
                                      Random& random) {
  const Box grid = Box::whole(model.problem.shape);
  Box places;
  for (std::size_t axis = 0; axis < 3; ++axis)
    places.extent[axis] = std::min(grid.extent[axis], random.between(1, 3));
  std::deque<Part<Real>> subdomains;
  places.for_each([&](const Node& place) {
    Box owned;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      owned.first[axis] = place[axis] * grid.extent[axis] / places.extent[axis];
      owned.extent[axis] =
          (place[axis] + 1) * grid.extent[axis] / places.extent[axis] - owned.first[axis];
    }
    SolveOptions options = {.scheduling = {.threads = random.one_of({1U, 1U, 3U})}};
    if (random.chance(0.7)) options.tile.assign(model.problem.shape.size(), random.between(3, 12));
    subdomains.emplace_back(model, levels, owned, options);
  });

  constexpr double never = std::numeric_limits<double>::infinity();
  std::vector<Message> mail;
  const auto has_work = [](Part<Real>& subdomain) { return subdomain.solver.earliest() < never; };
  while (!mail.empty() || std::ranges::any_of(subdomains, has_work)) {
    if (!mail.empty() && random.chance(0.6)) {
      std::swap(mail[random.between(0, std::ssize(mail) - 1)], mail.back());
      subdomains[mail.back().subdomain].solver.receive(mail.back().side, mail.back().updates);
      mail.pop_back();
      continue;
    }
    const std::int64_t number = random.between(0, places.size() - 1);
    if (!has_work(subdomains[number])) continue;
    SubdomainSolver<Real>& solver = subdomains[number].solver;
    solver.advance(solver.earliest() + random.one_of({0.0, 2 * solver.tile_crossing(), never}));
    for (std::size_t side = 0; side < 6; ++side) {
      Node next = places.node(number);
      next[side / 2] += side % 2 == 0 ? -1 : 1;
      if (auto updates = solver.take_updates(side); !updates.empty())
        mail.push_back({places.index(next), side ^ 1U, updates});
    }
  }

  std::vector<Real> times(model.speed.size());
  for (Part<Real>& subdomain : subdomains) {
    subdomain.solver.finish();
    subdomain.owned.for_each([&](const Node& node) {
      times[grid.index(node)] = subdomain.times[subdomain.all.index(node)];
    });
  }
  return times;
}

/// Sources between nodes, or else a plane front in their place.
void vary_the_start(Model& model, std::vector<double>& levels, Random& random) {
  Problem& problem = model.problem;
  const Box grid = Box::whole(problem.shape);
  if (random.chance(0.2)) {
    grid.for_each([&](const Node& node) {
      levels.push_back(static_cast<double>(node[0] - node[1] + 2 * node[2]) * 0.3);
    });
    problem.source_nodes.clear();
    problem.boundary.clear();
    problem.level_set = std::span<const double>(levels);
    model.speed.front() = 1;
  } else if (problem.boundary.empty()) {
    Source source;
    Node nearest = {};
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
      const std::int64_t cut = grid.extent[axis] / random.between(2, 3);
      const double place =
          std::max(0.0, static_cast<double>(cut) - random.one_of({0.0, 0.3, 0.8, 1.0}));
      source.at[axis] = place * problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
      nearest[axis] = std::llround(place);
    }
    model.speed[model.index(nearest)] = 1;
    problem.sources.push_back(source);
  }
  problem.speed = std::span<const double>(model.speed);
}

TEST_CASE("Blocks reach the bits of one solve, however their messages are delayed") {
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = random_model(random, 12000);
    std::vector<double> levels;
    vary_the_start(model, levels, random);
    if (seed % 3 == 0)
      CHECK(same_bits(solve_in_subdomains<float>(model, levels, random), model.times<float>()));
    else
      CHECK(same_bits(solve_in_subdomains<double>(model, levels, random), model.times<double>()));
  }
}

}  // namespace
}  // namespace amarch::test
