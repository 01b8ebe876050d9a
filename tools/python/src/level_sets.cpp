// Distances and times from a contour, for the calls that return a bare array. They are often made
// on small grids, many times over, so they skip the problem object and the statistics.
#include <amarch/internal/signs.hpp>

#include <nanobind/stl/vector.h>

#include <optional>
#include <utility>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

struct Found {
  Buffer<double> times;
  /// Empty unless it was asked for, and marks some node.
  Buffer<bool> unreached;
  Residual residual;
};

Found solve_from_contour(frontend::Settings settings, bool is_distance,
                         std::span<const bool> blocked, bool masks) {
  Problem& problem = settings.problem;
  const SolveOptions& options = settings.options;
  std::optional<UnitMedium> medium;
  if (is_distance) medium.emplace(problem.level_set, blocked, options).fill_in(problem);
  Found found = {solve(problem, options).times, {}, {}};
  if (settings.verify)
    found.residual = residual(problem, std::span<const double>(found.times), options);
  Buffer<bool> unreached(masks ? found.times.size() : 0);
  if (sign_and_mask(found.times, is_distance ? problem.level_set : Values(), unreached, options))
    found.unreached = std::move(unreached);
  return found;
}

nb::tuple from_contour(nb::handle levels, nb::handle speed, nb::handle blocked,
                       std::vector<double> spacing, const nb::dict& keywords, bool masks) {
  frontend::Settings settings = settings_of(keywords);
  Problem& problem = settings.problem;
  problem.shape = nb::cast<std::vector<std::int64_t>>(levels.attr("shape"));
  problem.spacing = std::move(spacing);
  problem.level_set = values_of(levels);
  const bool is_distance = speed.is_none();
  if (!is_distance) problem.speed = values_of(speed);
  const std::span<const bool> obstacles = mask_of(blocked);

  Found found =
      interruptibly(work_in(problem.shape, 1, settings.options), [&](const std::stop_token& stop) {
        settings.options.scheduling.stop = stop;
        return solve_from_contour(settings, is_distance, obstacles, masks);
      });
  const auto& node = found.residual.node;
  return nb::make_tuple(
      ndarray_of(std::move(found.times), problem.shape),
      found.unreached.size() == 0 ? nb::none()
                                  : ndarray_of(std::move(found.unreached), problem.shape),
      found.residual.relative == 0
          ? nb::none()
          : nb::cast(std::vector(node.begin(), node.begin() + std::ssize(problem.shape))));
}

}  // namespace

void add_level_sets(nb::module_& module) {
  module.def("from_contour", from_contour, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg());
}

}  // namespace amarch::python
