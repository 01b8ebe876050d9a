#include "derivatives/linear_shot.hpp"

#include <algorithm>
#include <utility>

#include "derivatives/substitution.hpp"
#include "refine/idle_axes.hpp"
#include "solve_for_derivatives.hpp"
#include "support/float_mode.hpp"
#include "work/options.hpp"

namespace amarch::solver {
namespace {

std::size_t terms_of(const Storage& storage) {
  return storage.is_volume() ? 3 : 2;
}

std::size_t weight_arrays(const Storage& storage, const SolveOptions& options) {
  return 1 + terms_of(storage) * (options.order == 2 ? 2 : 1);
}

/// As the solver would change it.
Problem as_solved(const Problem& problem, const SolveOptions& options) {
  return is_refined(options) ? without_idle_spacings(problem, Grid(problem)).value_or(problem)
                             : problem;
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
  if (options.update_operator != Operator::exact || options.fim_epsilon != 0)
    throw InputError(InputError::Cause::option,
                     "derivatives need operator exact, and no threshold for schedule fim");
}

LinearShot::LinearShot(Problem model, const SolveOptions& options)
    : problem_(std::move(model)),
      storage_(Grid(as_solved(problem_, options))),
      options_(resolved(options, storage_)),
      region_(storage_, options_.scheduling),
      times_(static_cast<std::size_t>(storage_.size())),
      links_(is_refined(options) ? 0 : times_.size() * sizeof(Links)) {
  options_.progress = nullptr;
  // Odd multiples of the padding keep the arrays off each other's cache sets.
  const auto length = static_cast<std::size_t>((ceil_div(storage_.size(), Weights::padding) | 1) *
                                               Weights::padding);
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
  if (is_refined(options_)) links_ = {};
  const Problem solved = as_solved(problem_, options_);
  LastPass last = solve_for_derivatives(solved, times_, watched);

  const Instance<double> instance(solved, times_.size());
  std::vector<Seed<double>> kept = instance.seeds_kept_in(times_);
  const PassInputs<double> inputs = {storage_, instance.speeds, last.scheme, times_.data()};
  if (is_refined(options_)) {
    links_ = std::move(last.links);
    weigh_refined_nodes(inputs);
    // An overtaken seed may have got its own time back from the stencil.
    std::erase_if(
        kept, [this](const Seed<double>& seed) { return (links()[seed.index] & kept_flag) == 0; });
  } else {
    weigh_plain_nodes(inputs, kept);
  }
  seeds_ = seed_terms(solved, instance.grid, kept);

  if (delay != 0) {
    region_.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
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

void LinearShot::weigh_plain_nodes(const PassInputs<double>& inputs,
                                   std::span<const Seed<double>> kept) {
  order_ = std::make_unique<ArrivalOrder<double>>(storage_, region_, times_.data(), kept, links(),
                                                  options_);
  const auto weigh = weight_kernels(options_.simd).plain;
  region_.for_each_run([&](const Reach& reach, const IndexedNode& first, Index count) {
    weigh(inputs, reach, first.index, count, weights_);
  });
  for (const Seed<double>& seed : kept) {
    weights_.own[seed.index] = 0;
    for (std::size_t k = 0; k < terms_of(storage_); ++k) weights_.near[k][seed.index] = 0;
  }
}

void LinearShot::weigh_refined_nodes(const PassInputs<double>& inputs) {
  order_ =
      std::make_unique<ArrivalOrder<double>>(storage_, region_, times_.data(), links(), options_);
  const auto weigh = weight_kernels(options_.simd).refined;
  // Whole vectors, so that no two workers write the same node.
  const auto rounded = [](Index node) {
    return ceil_div(node, Weights::padding) * Weights::padding;
  };
  region_.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
    weigh(inputs, links(), rounded(first), std::min(rounded(end), storage_.size()), weights_);
  });
}

/// At a source on a node the time is constant, and a factored stencil reads the step there instead.
/// So that node carries the change of the step, which is nothing to a receiver.
void LinearShot::carry_tau_at(Index source) {
  seeds_.push_back({source, source, storage_.spacing});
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
  region_.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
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
  region_.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
    std::fill(values + first, values + end, 0);
  });
  for (const auto& [row, column, factor] : receivers_.by_time)
    values[column] += factor * given[row];
  substitute(Pass::backward, values);

  // The multipliers turn into the result in place, so the seeds' are read first.
  std::vector<Term> from_seeds = seeds_;
  for (Term& term : from_seeds) term.factor *= values[term.row];
  region_.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
    const double* const own = weights_.own;
    for (Index node = first; node < end; ++node) values[node] *= own[node];
  });
  for (const Term& term : from_seeds) values[term.column] += term.factor;
  for (const auto& [row, column, factor] : receivers_.by_slowness)
    values[column] += factor * given[row];
}

}  // namespace amarch::solver
