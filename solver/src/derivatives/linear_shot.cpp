#include "derivatives/linear_shot.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "support/float_mode.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

std::size_t LinearShot::bytes_per_node(const Storage& storage, const SolveOptions& options) {
  return sizeof(double) + LinearMarch::bytes_per_node(storage, options);
}

void LinearShot::check(const Problem& model, const SolveOptions& options) {
  if (model.max_time != infinity<double>)
    throw InputError(InputError::Cause::option, "derivatives are not offered with a maximum time");
  if (!model.targets.empty() || model.until != Until::all)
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
      march_(storage_, options_) {
  options_.progress = nullptr;
}

void LinearShot::solve(const Source& source, std::span<const Position> receivers,
                       const SolveOptions& options, Moving moving) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = options.scheduling.stop;
  SolveOptions watched = options_;
  watched.progress = options.progress;
  // A factored scheme solves from time 0, and adds the start afterwards.
  const double delay = options_.factored ? source.time : 0;
  problem_.sources = {{source.at, source.time - delay}};
  problem_.targets.assign(receivers.begin(), receivers.end());
  solve_into(problem_, times_, watched);

  const Instance<double> whole(problem_, times_.size(), scheme_of(options_));
  std::optional<FactoredSources<double>> factored;
  if (options_.factored) factored.emplace(Ranks::alone(), problem_, whole, times_);
  march_.freeze(problem_, factored && factored->next(Ranks::alone()) ? factored->instance() : whole,
                point_sources(whole.grid, Ranks::alone(), problem_), times_.data(), times_.data(),
                moving == Moving::both);

  if (delay != 0) {
    for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
      for (Index node = first; node < end; ++node) times_.data()[node] += delay;
    });
  }
  problem_.sources = {source};
  receivers_ = receiver_terms(TimeField(problem_, std::span<const double>(times_)), receivers,
                              moving != Moving::none);
}

std::vector<double> LinearShot::multiply(const Changes& changes, std::span<double> scratch,
                                         const std::stop_token& stop) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = stop;
  march_.forward(changes, scratch.data());
  std::vector<double> by_receiver(receivers_.times.size());
  add_product(receivers_.by_time, scratch, by_receiver.data());
  add_product(receivers_.by_slowness, changes.slowness, by_receiver.data());
  for (std::size_t row = 0; row < by_receiver.size() && !changes.source.empty(); ++row) {
    const Position& slopes = receivers_.by_source[row];
    by_receiver[row] +=
        std::inner_product(slopes.begin(), slopes.end(), changes.source[0].begin(), 0.0);
  }
  return by_receiver;
}

void LinearShot::multiply_transposed(std::span<const double> by_receiver, std::span<double> by_node,
                                     const std::stop_token& stop) {
  const DefaultFloatMode float_mode;
  options_.scheduling.stop = stop;
  double* const values = by_node.data();
  for_each_range(storage_.size(), options_.scheduling,
                 [&](Index first, Index end) { std::fill(values + first, values + end, 0); });
  add_transposed_product(receivers_.by_time, by_receiver.data(), values);
  Gradients unwanted;
  march_.backward(values, unwanted);
  add_transposed_product(receivers_.by_slowness, by_receiver.data(), values);
}

}  // namespace amarch::solver
