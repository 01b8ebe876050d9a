// A grid cut into subdomains, whose updates travel at any pace.
#include <amarch/internal/subdomain_solver.hpp>

#include <algorithm>
#include <barrier>
#include <cmath>
#include <deque>
#include <functional>
#include <future>
#include <limits>
#include <memory>
#include <mutex>
#include <vector>

#include "pockets.hpp"
#include "support/catch.hpp"
#include "warped.hpp"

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
       const SolveOptions& options, const std::function<void(std::span<double>)>& take_least)
      : owned(own),
        all(held(own, model.problem.shape, ghost_layers(model.problem, options))),
        speed(part_of(model.speed, Box::whole(model.problem.shape), all)),
        levels(part_of(all_levels, Box::whole(model.problem.shape), all)),
        factors(factors_of(model.problem)),
        problem(with_own_arrays(model.problem)),
        times(speed.size(), -7),
        solver(problem, {owned, take_least, ghost_layers(model.problem, options)}, times, options) {
  }

  /// All the axes that have an array share it.
  [[nodiscard]] std::vector<double> factors_of(const Problem& whole) const {
    for (const Anisotropy& each : whole.anisotropy) {
      if (const auto* values = std::get_if<Values>(&each)) {
        const auto given = std::get<std::span<const double>>(*values);
        return part_of({given.begin(), given.end()}, Box::whole(whole.shape), all);
      }
    }
    return {};
  }

  [[nodiscard]] Problem with_own_arrays(Problem whole) const {
    whole.speed = std::span<const double>(speed);
    whole.level_set = std::span<const double>(levels);
    for (Anisotropy& each : whole.anisotropy)
      if (std::holds_alternative<Values>(each)) each = Values(std::span<const double>(factors));
    return whole;
  }

  Box owned;
  Box all;
  std::vector<double> speed;
  std::vector<double> levels;
  std::vector<double> factors;
  Problem problem;
  std::vector<Real> times;
  SubdomainSolver<Real> solver;
};

struct Message {
  std::int64_t subdomain;
  std::size_t side;
  std::vector<BorderUpdate> updates;
};

/// Plays all the ranks in one thread.
template <class Real>
class Network {
 public:
  Network(const Model& model, const std::vector<double>& levels, SolveOptions options,
          Random& random)
      : grid_(Box::whole(model.problem.shape)),
        keeps_order_(ghost_layers(model.problem, options) == 2),
        random_(random) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      places_.extent[axis] = std::clamp<std::int64_t>(
          grid_.extent[axis] / ghost_layers(model.problem, options), 1, random.between(1, 3));
    const Problem& problem = model.problem;
    for (std::size_t axis = 0; axis < problem.sphere_axes.size(); ++axis)
      if (const auto& line = problem.coordinates[axis];
          problem.sphere_axes[axis] == SphereAxis::longitude &&
          std::abs(line.back() - line[0]) > 300)
        places_.extent[axis] = 1;
    places_.for_each([&](const Node& place) {
      Box owned;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        owned.first[axis] = place[axis] * grid_.extent[axis] / places_.extent[axis];
        owned.extent[axis] =
            (place[axis] + 1) * grid_.extent[axis] / places_.extent[axis] - owned.first[axis];
      }
      options.scheduling.threads = random.one_of({1U, 1U, 3U});
      options.tile.assign(random.chance(0.7) ? model.problem.shape.size() : 0,
                          random.between(2, 12));
      parts_.emplace_back(model, levels, owned, options,
                          [this](std::span<double> values) { take_least(values); });
    });
  }

  /// For a problem that takes one march.
  std::vector<Real> solve() {
    begin_together();
    for (march_until_quiet(); is_stuck(); march_until_quiet()) {
      double from = never;
      for (Part<Real>& part : parts_) from = std::min(from, part.solver.earliest());
      for (std::int64_t number = 0; number < places_.size(); ++number) {
        parts_[number].solver.rescue(from);
        send_updates(number);
      }
    }
    std::vector<Real> times(grid_.size());
    for (Part<Real>& part : parts_) {
      part.solver.end_march(true);
      if (keeps_order_) REQUIRE(part.solver.residual().relative == 0);
      part.owned.for_each(
          [&](const Node& node) { times[grid_.index(node)] = part.times[part.all.index(node)]; });
    }
    return times;
  }

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();

  /// Each in a thread of its own, since they meet in `take_least`.
  void begin_together() {
    meeting_ = std::make_unique<std::barrier<>>(places_.size());
    std::vector<std::future<bool>> begun;
    begun.reserve(parts_.size());
    for (Part<Real>& part : parts_)
      begun.push_back(
          std::async(std::launch::async, [&part] { return part.solver.begin_march(); }));
    for (std::future<bool>& each : begun) REQUIRE(each.get());
  }

  /// One march calls it once at most.
  void take_least(std::span<double> values) {
    {
      const std::lock_guard lock(mutex_);
      least_.resize(values.size(), never);
      for (std::size_t next = 0; next < values.size(); ++next)
        least_[next] = std::min(least_[next], values[next]);
    }
    meeting_->arrive_and_wait();
    std::ranges::copy(least_, values.begin());
  }

  bool is_stuck() {
    return std::ranges::any_of(parts_, [](Part<Real>& part) { return part.solver.is_stuck(); });
  }

  void march_until_quiet() {
    const auto has_work = [](Part<Real>& part) { return part.solver.earliest() < never; };
    while (!mail_.empty() || (!is_stuck() && std::ranges::any_of(parts_, has_work))) {
      if (!mail_.empty() && random_.chance(0.6)) {
        deliver_one();
        continue;
      }
      const std::int64_t number = random_.between(0, places_.size() - 1);
      if (is_stuck() || !has_work(parts_[number])) continue;
      SubdomainSolver<Real>& solver = parts_[number].solver;
      solver.advance(solver.earliest() + random_.one_of({0.0, 2 * solver.tile_crossing(), never}));
      send_updates(number);
    }
  }

  void deliver_one() {
    auto next = mail_.begin() + random_.between(0, std::ssize(mail_) - 1);
    if (keeps_order_) {
      next = std::ranges::find_if(mail_, [&](const Message& other) {
        return other.subdomain == next->subdomain && other.side == next->side;
      });
    }
    parts_[next->subdomain].solver.receive(next->side, next->updates);
    mail_.erase(next);
  }

  void send_updates(std::int64_t number) {
    for (std::size_t side = 0; side < 6; ++side) {
      Node next = places_.node(number);
      next[side / 2] += side % 2 == 0 ? -1 : 1;
      if (auto updates = parts_[number].solver.take_updates(side); !updates.empty())
        mail_.push_back({places_.index(next), side ^ 1U, updates});
    }
  }

  Box grid_;
  Box places_;
  bool keeps_order_;
  Random& random_;
  std::deque<Part<Real>> parts_;
  std::vector<Message> mail_;
  std::unique_ptr<std::barrier<>> meeting_;
  std::mutex mutex_;
  std::vector<double> least_;
};

template <class Real>
void require_bits_of_fast_marching(const Model& model, const std::vector<double>& levels,
                                   SolveOptions scheme, Random& random) {
  const std::vector<Real> found = Network<Real>(model, levels, scheme, random).solve();
  scheme.schedule = Schedule::fmm;
  REQUIRE(same_bits(found, model.times<Real>(scheme)));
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
  const SolveOptions scheme = {.order = GENERATE(1, 2)};
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    CAPTURE(seed, scheme.order);
    Random random(seed);
    Model model = random_model(random, 12000);
    std::vector<double> levels;
    vary_the_start(model, levels, random);
    (seed % 3 == 0 ? require_bits_of_fast_marching<float>
                   : require_bits_of_fast_marching<double>)(model, levels, scheme, random);
  }
}

TEST_CASE("So they do on warped grids, with whole circles of longitude in each block") {
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = random_model(random, 6000);
    std::vector<double> factors;
    warp(model, factors, random);
    const bool has_one_source =
        model.problem.boundary.empty() && model.problem.source_nodes.size() == 1;
    (seed % 3 == 0 ? require_bits_of_fast_marching<float>
                   : require_bits_of_fast_marching<double>)(model, {},
                                                            all_schemes()[random.between(
                                                                0, has_one_source ? 3 : 1)],
                                                            random);
  }
}

TEST_CASE("So they do with fast pockets, which may lie across the borders") {
  for (std::uint64_t seed = 0; seed < seeds(90); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model =
        model_with_pockets(random, random_shape(random, 12000), random.one_of({1.0, 1e5, 1e12}));
    if (random.chance(0.3)) model.problem.max_time = random.uniform(0, 30);
    (seed % 3 == 0 ? require_bits_of_fast_marching<float>
                   : require_bits_of_fast_marching<double>)(model, {},
                                                            random_accurate_scheme(random), random);
  }
}

}  // namespace
}  // namespace amarch::test
