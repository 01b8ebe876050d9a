#include "frontend/model.hpp"

#include <amarch/internal/edges.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <stdexcept>

#include "frontend/frame.hpp"
#include "frontend/resample.hpp"

namespace amarch::frontend {

template <class Real>
std::uint64_t convert_to_speeds(std::span<Real> values, const Box& box, std::size_t axes,
                                const Settings& settings, Conventions conventions) {
  std::uint64_t missing = 0;
  const std::optional<double> nodata = settings.nodata;
  if (!nodata && !settings.slowness && !conventions.nan_is_missing) return missing;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Real given = values[index];
    if (is_missing(given, nodata, conventions.nan_is_missing)) {
      values[index] = 0;
      ++missing;
    } else if (settings.slowness && (given != 0 || !conventions.zero_is_obstacle)) {
      values[index] = 1 / given;
      if (given > 0 && std::isfinite(values[index])) continue;
      const Node node = box.node(static_cast<std::int64_t>(index));
      throw InputError(
          InputError::Cause::speed,
          fmt::format("the slowness at node {} is {}, but it must be positive (inf is an obstacle)",
                      fmt::join(std::span(node).first(axes), ","), given));
    }
  }
  return missing;
}

template std::uint64_t convert_to_speeds(std::span<float>, const Box&, std::size_t, const Settings&,
                                         Conventions);
template std::uint64_t convert_to_speeds(std::span<double>, const Box&, std::size_t,
                                         const Settings&, Conventions);

formats::Shape finer_shape(formats::Shape shape, std::int64_t factor) {
  if (factor < 1)
    throw InputError(InputError::Cause::option, "the option upsample must be 1 or more");
  for (std::int64_t& extent : shape)
    if (__builtin_mul_overflow(extent, factor, &extent)) throw std::bad_alloc();
  return shape;
}

Box coarser(const Box& fine, std::int64_t factor) {
  Box coarse;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    coarse.first[axis] = fine.first[axis] / factor;
    coarse.extent[axis] = (fine.end(axis) - 1) / factor + 1 - coarse.first[axis];
  }
  return coarse;
}

formats::Array upsampled(const Values& values, std::size_t axes, const Box& fine,
                         std::int64_t factor) {
  const Box coarse = coarser(fine, factor);
  const Node stride = {coarse.extent[1] * coarse.extent[2], coarse.extent[2], 1};
  return resampled(values, axes, fine, [&](std::size_t axis, std::int64_t at) {
    return (at / factor - coarse.first[axis]) * stride[axis];
  });
}

std::optional<formats::Array> repeated_to_fit(const Values& values, const formats::Shape& shape,
                                              const formats::Shape& grid, std::int64_t factor) {
  if (factor == 1 || finer_shape(shape, factor) != grid) return std::nullopt;
  return upsampled(values, grid.size(), Box::whole(grid), factor);
}

std::vector<NodeTime> fixed_nodes(const Values& times, const Box& box,
                                  std::span<const bool> skipped) {
  std::vector<NodeTime> fixed;
  const auto collect = [&](auto values) {
    for (std::size_t index = 0; index < values.size(); ++index)
      if (values[index] < std::numeric_limits<double>::infinity() &&
          (skipped.empty() || !skipped[index]))
        fixed.push_back({box.node(static_cast<std::int64_t>(index)), values[index]});
  };
  std::visit(collect, times);
  return fixed;
}

Buffer<bool> many_zeros_in(const Values& times) {
  const auto find = [](auto values) {
    if (std::ranges::count(values, 0) <= std::ssize(values) / 32) return Buffer<bool>();
    Buffer<bool> zeros(values.size());
    std::ranges::transform(values, zeros.begin(), [](auto value) { return value == 0; });
    return zeros;
  };
  return std::visit(find, times);
}

Buffer<bool> flags_of(const Values& mask, std::string_view subject) {
  const auto convert = [&](auto values) {
    const auto first = std::ranges::find_if(values, [](auto value) { return value != 0; });
    const auto set = first != values.end() && *first > 0 ? *first : 1;
    Buffer<bool> flags(values.size());
    std::size_t known = 0;
    for (std::size_t node = 0; node < values.size(); ++node) {
      flags[node] = values[node] == set;
      known += static_cast<std::size_t>(flags[node]) + static_cast<std::size_t>(values[node] == 0);
    }
    if (known == values.size()) return flags;
    const auto other =
        *std::ranges::find_if(values, [&](auto value) { return value != 0 && value != set; });
    throw std::invalid_argument(fmt::format(
        "{} holds {}, but a mask has only 0 and one positive value; compare it with a threshold",
        subject, other > 0 ? fmt::format("{} and {}", set, other) : fmt::format("{}", other)));
  };
  return std::visit(convert, mask);
}

std::vector<Position> source_positions(const Problem& problem) {
  std::vector<Position> positions;
  positions.reserve(problem.sources.size() + problem.source_nodes.size());
  // The solver refuses a node outside the grid, in its own words.
  for (const NodeTime& source : problem.source_nodes)
    positions.push_back(position_of(
        problem, Box::whole(problem.shape).contains(source.node) ? source.node : Node()));
  for (const Source& source : problem.sources) positions.push_back(source.at);
  return positions;
}

void check_start_digits(const Problem& problem, double start, const Settings& settings) {
  if (settings.options.factored || !(start > 0) || std::isinf(start)) return;
  std::vector<double> speeds;
  const auto sample = [&](auto all) {
    for (std::size_t node = 0; node < all.size(); node += (all.size() / 256) | 1U)
      if (all[node] > 0) speeds.push_back(all[node]);
  };
  std::visit(sample, problem.speed);
  if (speeds.empty()) return;
  const auto middle = speeds.begin() + std::ssize(speeds) / 2;
  std::ranges::nth_element(speeds, middle);
  const double step = usual_edge(problem) / *middle;
  const bool single = settings.precision == Precision::f32;
  const double ulp = std::ldexp(
      single ? std::numeric_limits<float>::epsilon() : std::numeric_limits<double>::epsilon(),
      std::ilogb(start));
  // Half an ulp a step, against the most error that could pass for the scheme's own.
  if (!(step > 0) || ulp / 2 <= 0.002 * step) return;
  throw InputError(InputError::Cause::source,
                   fmt::format("after a start at {}, {} holds a time only to {:.2g}, and a step "
                               "between nodes takes {:.2g}; "
                               "count the times from the first start{}, or use the factored scheme",
                               start, single ? "float32" : "float64", ulp, step,
                               single ? ", use precision f64" : ""));
}

double earliest_start(const Problem& problem) {
  const bool has_contour =
      std::visit([](auto levels) { return !levels.empty(); }, problem.level_set);
  const bool has_mask = !problem.source_mask.empty();
  double earliest = has_contour || has_mask ? 0 : std::numeric_limits<double>::infinity();
  for (const Source& source : problem.sources) earliest = std::min(earliest, source.time);
  for (const auto& starts : {std::span(problem.source_nodes), std::span(problem.boundary)})
    for (const NodeTime& start : starts) earliest = std::min(earliest, start.time);
  return earliest;
}

}  // namespace amarch::frontend
