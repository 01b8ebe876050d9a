#include "derivatives/linear_march.hpp"

#include <algorithm>
#include <cmath>

#include "derivatives/substitution.hpp"
#include "derivatives/sum.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

std::size_t terms_of(const Storage& storage) {
  return storage.is_volume() ? 3 : 2;
}

std::size_t weight_arrays(const Storage& storage, const SolveOptions& options) {
  return 1 + terms_of(storage) * (options.order == 2 ? 2 : 1);
}

}  // namespace

std::size_t LinearMarch::bytes_per_node(const Storage& storage, const SolveOptions& options) {
  return ArrivalOrder<double>::bytes_per_node + sizeof(double) * weight_arrays(storage, options);
}

LinearMarch::LinearMarch(const Storage& storage, const SolveOptions& options)
    : storage_(storage), options_(options) {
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

void LinearMarch::freeze(const Problem& problem, const Instance<double>& instance,
                         std::span<const PointSource> sources, const double* times, double* marked,
                         bool with_positions) {
  const std::vector<Seed<double>> kept =
      instance.seeds_kept_in({times, static_cast<std::size_t>(storage_.size())});
  order_.reset();
  order_ = std::make_unique<ArrivalOrder<double>>(storage_, times, kept, options_);
  by_apex_ = {};
  const std::vector<ApexMove> moves =
      instance.cone && with_positions ? apex_moves(instance, sources[0]) : std::vector<ApexMove>();
  if (!instance.is_plain()) {
    if (marked != times)
      for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
        std::copy(times + first, times + end, marked + first);
      });
    for (const Seed<double>& seed : kept) marked[seed.index] = -seed.time;
  }
  const double* const stored = instance.is_plain() ? times : marked;
  const WeighRun weigh = weigh_run(instance, options_.simd);
  for_each_run(storage_, options_.scheduling,
               [&](const Run& run) { weigh(instance, stored, run, weights_, moves); });
  if (!instance.is_plain()) instance.unmark_seeds(marked);

  apex_node_.reset();
  for (const Seed<double>& seed : kept) {
    clear_weights(seed.index);
    if (instance.cone && seed.time == 0) apex_node_ = seed.index;
  }
  starts_ = start_terms({problem, instance, sources, times, kept, weights_});
}

std::vector<ApexMove> LinearMarch::apex_moves(const Instance<double>& instance,
                                              const PointSource& source) {
  const Grid& grid = instance.grid;
  const auto moved = [&](std::size_t axis, double units) {
    const FractionalNode place = grid.metric.shifted(source.place, axis, units);
    Instance<double> copy = instance;
    copy.cone = std::make_shared<Cone<double>>(instance.storage, place, 0);
    if (copy.warp)
      copy.warp = std::make_shared<Warp<double>>(grid, instance.storage,
                                                 Apex{place, grid.speedups(source.anchor.node)});
    return copy;
  };
  apex_source_ = source.number;
  std::vector<ApexMove> moves;
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (grid.shape[axis] == 1) continue;
    const double units = 0x1p-10 / std::abs(grid.metric.cells_per_unit(source.place)[axis]);
    by_apex_[axis] = Buffer<double>(static_cast<std::size_t>(storage_.size()));
    moves.push_back(
        {moved(axis, -units), moved(axis, units), 1 / (2 * units), by_apex_[axis].data()});
  }
  return moves;
}

void LinearMarch::clear_weights(Index node) {
  weights_.own[node] = 0;
  for (std::size_t k = 0; k < 3; ++k)
    for (double* const values : {weights_.near[k], weights_.far[k], by_apex_[k].data()})
      if (values != nullptr) values[node] = 0;
}

void LinearMarch::forward(const Changes& changes, double* values) {
  for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
    const double* const own = weights_.own;
    const double* const slowness = changes.slowness.data();
    if (changes.slowness.empty()) std::fill(values + first, values + end, 0);
    // An obstacle's entry may be anything.
    for (Index node = first; !changes.slowness.empty() && node < end; ++node)
      values[node] = own[node] != 0 ? own[node] * slowness[node] : 0;
    for (std::size_t axis = 0; axis < 3 && !changes.source.empty(); ++axis) {
      const double way = changes.source[apex_source_][axis];
      const double* const by_apex = by_apex_[axis].data();
      if (by_apex == nullptr || way == 0) continue;
      for (Index node = first; node < end; ++node) values[node] += way * by_apex[node];
    }
  });
  add_product(starts_.by_slowness, changes.slowness, values);
  if (!changes.source.empty())
    for (const auto& [row, column, factor] : starts_.by_source)
      values[row] += factor * changes.source.data()[column / 3].data()[column % 3];
  add_product(starts_.by_start_time, changes.start_time, values);
  add_product(starts_.by_boundary, changes.boundary, values);
  add_product(starts_.by_level_set, changes.level_set, values);
  substitute({storage_, *order_, weights_, values}, Pass::forward, options_);
  if (apex_node_) values[*apex_node_] = 0;
}

void LinearMarch::backward(double* values, Gradients& rest) {
  if (apex_node_) values[*apex_node_] = 0;
  substitute({storage_, *order_, weights_, values}, Pass::backward, options_);

  if (!rest.source.empty()) {
    for (const auto& [row, column, factor] : starts_.by_source)
      rest.source.data()[column / 3].data()[column % 3] += factor * values[row];
    for (std::size_t axis = 0; axis < 3; ++axis)
      rest.source[apex_source_][axis] += ordered_dot(by_apex_[axis], values, options_.scheduling);
  }
  const auto add = [values](const std::vector<Term>& terms, std::span<double> sums) {
    if (!sums.empty()) add_transposed_product(terms, values, sums.data());
  };
  add(starts_.by_start_time, rest.start_time);
  add(starts_.by_boundary, rest.boundary);
  add(starts_.by_level_set, rest.level_set);

  // The multipliers turn into the result in place, so the seeds' are read first.
  std::vector<Term> from_seeds = starts_.by_slowness;
  for (Term& term : from_seeds) term.factor *= values[term.row];
  for_each_range(storage_.size(), options_.scheduling, [&](Index first, Index end) {
    const double* const own = weights_.own;
    for (Index node = first; node < end; ++node) values[node] *= own[node];
  });
  for (const Term& term : from_seeds) values[term.column] += term.factor;
}

}  // namespace amarch::solver
