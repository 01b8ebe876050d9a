// The derivatives of a whole field of times.
#include <amarch/derivatives.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "derivatives/linear_march.hpp"
#include "derivatives/sum.hpp"
#include "march.hpp"
#include "support/float_mode.hpp"
#include "support/text.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

/// One of the marches that make up a field.
struct Part {
  LinearMarch& march;
  /// It has a time at the nodes where this march gave the field its own, and +inf at the others.
  const double* owned;
  /// The source whose start is added after a factored march.
  std::optional<std::size_t> source;
  /// A value for each node, which is free until the next part.
  Buffer<double>& room;
};

/// A solved problem, as the marches that gave it its times.
class LinearField {
 public:
  LinearField(const Problem& problem, Values times, const SolveOptions& given)
      : problem_(without_limits(problem)),
        times_(times),
        whole_(problem_, count_of(times), scheme_of(given),
               threads_for_passes(given, static_cast<Index>(count_of(times)))),
        options_(resolved(default_method(given), whole_.storage, {1, whole_.seeds.size()})),
        is_exact_(std::holds_alternative<std::span<const double>>(times) &&
                  given.update_operator == Operator::exact) {}

  [[nodiscard]] Index size() const { return whole_.storage.size(); }
  [[nodiscard]] const Grid& grid() const { return whole_.grid; }
  [[nodiscard]] const SchedulerOptions& threads() const { return options_.scheduling; }

  void for_each_part(bool with_positions, const std::function<void(const Part&)>& use) const {
    LinearMarch linear(whole_.storage, options_);
    Buffer<double> room(count_of(times_));
    Buffer<double> solved;
    if (!is_exact_) solved = solve(problem_, options_).times;
    const double* const times =
        is_exact_ ? std::get<std::span<const double>>(times_).data() : solved.data();
    Buffer<double> owned;
    if (!is_exact_) owned = reached_in_both(times);
    const double* const reached = is_exact_ ? times : owned.data();
    if (!options_.factored) {
      linear.freeze(problem_, whole_, point_sources(grid(), Ranks::alone(), problem_), times,
                    room.data(), with_positions);
      return use({linear, reached, {}, room});
    }

    Buffer<double> merged(room.size());
    FactoredSources<double> sources(Ranks::alone(), problem_, whole_, merged);
    if (sources.is_one_march() && sources.next(Ranks::alone())) {
      linear.freeze(problem_, sources.instance(), {&sources.source(), 1}, times, room.data(),
                    with_positions);
      return use({linear, reached, sources.source().number, room});
    }
    Buffer<double> won(room.size());
    Progress silent(options_.progress, 1);
    while (sources.next(Ranks::alone())) {
      const std::span<double> own = sources.own_times();
      march<double>(sources.instance(), own, options_, silent, nullptr);
      for_each_range(size(), threads(), [&](Index first, Index end) {
        for (Index node = first; node < end; ++node) {
          const double time = own.data()[node] + sources.start();
          const bool is_new = sources.is_first() || time < merged.data()[node];
          won.data()[node] = is_new && time == reached[node] ? time : infinity<double>;
        }
      });
      linear.freeze(problem_, sources.instance(), {&sources.source(), 1}, own.data(), own.data(),
                    with_positions);
      use({linear, won.data(), sources.source().number, room});
      sources.merge(threads());
    }
  }

 private:
  /// The given times say where the front stopped.
  static Problem without_limits(Problem problem) {
    problem.max_time = infinity<double>;
    problem.targets.clear();
    problem.until = Until::all;
    return problem;
  }

  /// Every method with the exact operator has its bits.
  static SolveOptions default_method(const SolveOptions& given) {
    const SchedulerOptions& scheduling = given.scheduling;
    return {.factored = given.factored,
            .order = given.order,
            .tile = given.tile,
            .simd = given.simd,
            .scheduling = {.threads = scheduling.simulate ? 0 : scheduling.threads,
                           .stop = scheduling.stop}};
  }

  [[nodiscard]] Buffer<double> reached_in_both(const double* solved) const {
    Buffer<double> both(count_of(times_));
    for_each_range(size(), threads(), [&](Index first, Index end) {
      const auto keep = [&](auto given) {
        for (Index node = first; node < end; ++node)
          both.data()[node] = std::isfinite(given.data()[node]) ? solved[node] : infinity<double>;
      };
      std::visit(keep, times_);
    });
    return both;
  }

  const Problem problem_;
  const Values times_;
  const Instance<double> whole_;
  const SolveOptions options_;
  const bool is_exact_;
};

std::size_t source_count(const Problem& problem) {
  return problem.sources.size() + problem.source_nodes.size();
}

void check_changes(const Problem& problem, const Grid& grid, const Changes& changes) {
  const auto expect = [](std::size_t given, std::size_t wanted, const std::string& what) {
    if (given == 0 || given == wanted) return;
    throw InputError(InputError::Cause::shape, "the change of " + what + " has " + text(given) +
                                                   " values, but the problem has " + text(wanted));
  };
  const auto nodes = static_cast<std::size_t>(grid.size());
  expect(changes.slowness.size(), nodes, "slowness");
  expect(changes.source.size(), source_count(problem), "the sources");
  expect(changes.start_time.size(), source_count(problem), "the start times");
  expect(changes.boundary.size(), has_fixed_times(problem) ? nodes : 0, "the boundary");
  expect(changes.level_set.size(), count_of(problem.level_set), "the level set");
}

/// Writes the weights of the nodes that a part owns, and 0 elsewhere, and returns their sum.
template <class Weight>
double take_weights(const LinearField& field, const Part& part, const Weight* weights) {
  double* const values = part.room.data();
  for_each_range(field.size(), field.threads(), [&, values](Index first, Index end) {
    for (Index node = first; node < end; ++node) {
      const double weight = weights[node];
      values[node] = part.owned[node] < infinity<double> ? weight : 0;
    }
  });
  return part.source ? ordered_total(part.room, field.threads()) : 0;
}

}  // namespace
}  // namespace amarch::solver

amarch::Gradients amarch::vjp(const Problem& problem, Values times, Values weights,
                              const SolveOptions& options) {
  using namespace solver;
  const DefaultFloatMode float_mode;
  const LinearField field(problem, times, options);
  field.grid().expect_count(count_of(weights), "weights");
  const auto zeros_if = [&](bool wanted) {
    return wanted ? zeros(field.size(), field.threads()) : Buffer<double>();
  };
  Gradients found = {{},
                     std::vector<Position>(source_count(problem)),
                     std::vector<double>(source_count(problem)),
                     zeros_if(has_fixed_times(problem)),
                     zeros_if(count_of(problem.level_set) != 0)};
  field.for_each_part(true, [&](const Part& part) {
    const double total =
        std::visit([&](auto all) { return take_weights(field, part, all.data()); }, weights);
    if (part.source) found.start_time[*part.source] = total;
    part.march.backward(part.room.data(), found);
    if (found.slowness.size() != 0) {
      for_each_range(field.size(), field.threads(), [&](Index first, Index end) {
        for (Index node = first; node < end; ++node)
          found.slowness.data()[node] += part.room.data()[node];
      });
    } else {
      found.slowness = std::exchange(part.room, Buffer<double>(part.source ? part.room.size() : 0));
    }
  });
  return found;
}

amarch::Buffer<double> amarch::jvp(const Problem& problem, Values times, const Changes& changes,
                                   const SolveOptions& options) {
  using namespace solver;
  const DefaultFloatMode float_mode;
  const LinearField field(problem, times, options);
  check_changes(problem, field.grid(), changes);
  Buffer<double> found = zeros(field.size(), field.threads());
  field.for_each_part(!changes.source.empty(), [&](const Part& part) {
    part.march.forward(changes, part.room.data());
    const double later =
        part.source && !changes.start_time.empty() ? changes.start_time[*part.source] : 0;
    for_each_range(field.size(), field.threads(), [&](Index first, Index end) {
      for (Index node = first; node < end; ++node)
        if (part.owned[node] < infinity<double>)
          found.data()[node] = part.room.data()[node] + later;
    });
  });
  return found;
}
