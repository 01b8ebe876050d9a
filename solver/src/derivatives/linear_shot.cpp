#include "derivatives/linear_shot.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "derivatives/substitution.hpp"
#include "support/float_mode.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

std::size_t terms_of(const Storage& storage) {
  return storage.is_volume() ? 3 : 2;
}

std::size_t weight_arrays(const Storage& storage, const SolveOptions& options) {
  return 1 + terms_of(storage) * (options.order == 2 ? 2 : 1);
}

template <std::size_t Dims, bool SecondOrder>
void substitute_in(ArrivalOrder<double>& order, Pass pass, const Storage& storage,
                   const Weights& weights, double* values) {
  const Substitution<Dims, SecondOrder> system = {storage, weights, values};
  if (pass == Pass::forward) {
    order.traverse_rows(pass, [system](Index node, Links /*links*/) { system.forward(node); });
  } else {
    order.traverse_rows(pass, [system](Index node, Links links) { system.backward(node, links); });
  }
}

}  // namespace

std::size_t LinearShot::bytes_per_node(const Storage& storage, const SolveOptions& options) {
  return sizeof(Links) + sizeof(double) * (1 + weight_arrays(storage, options));
}

void LinearShot::check(const Problem& model, const SolveOptions& options) {
  if (model.max_time != infinity<double>)
    throw InputError(InputError::Cause::option, "derivatives are not offered with a maximum time");
  if (!model.targets.empty())
    throw InputError(InputError::Cause::option, "derivatives are not offered with targets");
  if (options.update_operator != Operator::exact || options.fim_epsilon != 0)
    throw InputError(InputError::Cause::option,
                     "derivatives need operator exact, and no threshold for schedule fim");
}

LinearShot::LinearShot(Problem model, const SolveOptions& options)
    : problem_(std::move(model)),
      storage_(Grid(problem_), scheme_of(options).is_plain()),
      options_(resolved(options, storage_)),
      times_(static_cast<std::size_t>(storage_.size())),
      links_(times_.size()) {
  options_.progress = nullptr;
  // Odd multiples of two cache lines keep the arrays off each other's cache sets.
  constexpr Index padding = 16;
  const auto length = static_cast<std::size_t>((ceil_div(storage_.size(), padding) | 1) * padding);
  weight_arrays_ = Buffer<double>(length * weight_arrays(storage_, options));
  weights_.own = weight_arrays_.data();
  for (std::size_t k = 0; k < terms_of(storage_); ++k) {
    weights_.near[k] = weights_.own + (1 + k) * length;
    if (options.order == 2) weights_.far[k] = weights_.near[k] + terms_of(storage_) * length;
  }
}

void LinearShot::solve(const Source& source, std::span<const Position> receivers,
                       const SolveOptions& options) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = options.scheduling.stop;
  SolveOptions watched = options_;
  watched.progress = options.progress;
  // A factored scheme solves from time 0, and adds the start afterwards.
  const double delay = options_.factored ? source.time : 0;
  problem_.sources = {{source.at, source.time - delay}};
  solve_into(problem_, times_, watched);

  const Instance<double> whole(problem_, times_.size(), scheme_of(options_));
  std::optional<FactoredSources<double>> factored;
  if (options_.factored) factored.emplace(Ranks::alone(), problem_, whole, times_);
  const std::vector<Seed<double>> kept =
      weigh_nodes(factored && factored->next(Ranks::alone()) ? factored->instance() : whole);
  seeds_ = seed_terms(problem_, whole.grid, kept);

  if (delay != 0) {
    for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
      for (Index node = first; node < end; ++node) times_.data()[node] += delay;
    });
  }
  problem_.sources = {source};
  receivers_ = receiver_terms(TimeField(problem_, std::span<const double>(times_)), receivers);
  if (options_.factored) {
    for (const Seed<double>& seed : kept)
      if (seed.time == 0) carry_tau_at(seed.index);
  }
}

std::vector<Seed<double>> LinearShot::weigh_nodes(const Instance<double>& instance) {
  double* const times = times_.data();
  std::vector<Seed<double>> kept = instance.seeds_kept_in(times_);
  order_ = std::make_unique<ArrivalOrder<double>>(storage_, times, kept, links_.data(), options_);
  if (!instance.is_plain())
    for (const Seed<double>& seed : kept) times[seed.index] = -seed.time;
  const WeighRun weigh = weigh_run(instance, options_.simd);
  for_each_run(storage_, options_.scheduling,
               [&](const Run& run) { weigh(instance, times, run, weights_); });
  instance.unmark_seeds(times);
  for (const Seed<double>& seed : kept) {
    weights_.own[seed.index] = 0;
    for (std::size_t k = 0; k < terms_of(storage_); ++k) {
      weights_.near[k][seed.index] = 0;
      if (instance.order == 2) weights_.far[k][seed.index] = 0;
    }
  }
  return kept;
}

/// At a source on a node the time is constant, and a factored stencil reads the step there instead.
/// So that node carries the change of the step, which is nothing to a receiver.
void LinearShot::carry_tau_at(Index source) {
  seeds_.push_back({source, source, storage_.unit});
  std::erase_if(receivers_.by_time, [source](const Term& term) { return term.column == source; });
}

void LinearShot::substitute(Pass pass, double* values) {
  const bool volume = storage_.is_volume();
  const auto run = options_.order == 2
                       ? (volume ? substitute_in<3, true> : substitute_in<2, true>)
                       : (volume ? substitute_in<3, false> : substitute_in<2, false>);
  run(*order_, pass, storage_, weights_, values);
}

void LinearShot::multiply(std::span<const double> by_node, std::span<double> by_receiver,
                          std::span<double> scratch, const std::stop_token& stop) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = stop;
  const double* const slowness = by_node.data();
  double* const times = scratch.data();
  for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
    const double* const own = weights_.own;
    // An obstacle's entry may be anything.
    for (Index node = first; node < end; ++node)
      times[node] = own[node] != 0 ? own[node] * slowness[node] : 0;
  });
  for (const auto& [row, column, factor] : seeds_) times[row] += factor * slowness[column];
  substitute(Pass::forward, times);
  std::ranges::fill(by_receiver, 0);
  for (const auto& [row, column, factor] : receivers_.by_time)
    by_receiver.data()[row] += factor * times[column];
  for (const auto& [row, column, factor] : receivers_.by_slowness)
    by_receiver.data()[row] += factor * slowness[column];
}

void LinearShot::multiply_transposed(std::span<const double> by_receiver, std::span<double> by_node,
                                     const std::stop_token& stop) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = stop;
  const double* const given = by_receiver.data();
  double* const values = by_node.data();
  for_each_range(storage_.size(), options_.scheduling,
                 [&](Index first, Index end) { std::fill(values + first, values + end, 0); });
  for (const auto& [row, column, factor] : receivers_.by_time)
    values[column] += factor * given[row];
  substitute(Pass::backward, values);

  // The multipliers turn into the result in place, so the seeds' are read first.
  std::vector<Term> from_seeds = seeds_;
  for (Term& term : from_seeds) term.factor *= values[term.row];
  for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
    const double* const own = weights_.own;
    for (Index node = first; node < end; ++node) values[node] *= own[node];
  });
  for (const Term& term : from_seeds) values[term.column] += term.factor;
  for (const auto& [row, column, factor] : receivers_.by_slowness)
    values[column] += factor * given[row];
}

}  // namespace amarch::solver
