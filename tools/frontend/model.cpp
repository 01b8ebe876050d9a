#include "frontend/model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <new>

#include "frontend/resample.hpp"

namespace amarch::frontend {

template <class Real>
std::uint64_t convert_to_speeds(std::span<Real> values, const Box& box, std::size_t axes,
                                const Settings& settings, Conventions conventions) {
  std::uint64_t missing = 0;
  const bool has_mark = settings.nodata.has_value();
  const double mark = settings.nodata.value_or(0);
  if (!has_mark && !settings.slowness && !conventions.nan_is_missing) return missing;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Real given = values[index];
    if ((has_mark && formats::is_marked(given, mark)) ||
        (conventions.nan_is_missing && std::isnan(given))) {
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

std::vector<NodeTime> fixed_nodes(const Values& times, const Box& box) {
  std::vector<NodeTime> fixed;
  const auto collect = [&](auto values) {
    for (std::size_t index = 0; index < values.size(); ++index)
      if (values[index] < std::numeric_limits<double>::infinity())
        fixed.push_back({box.node(static_cast<std::int64_t>(index)), values[index]});
  };
  std::visit(collect, times);
  return fixed;
}

std::vector<Position> source_positions(const Problem& problem) {
  std::vector<Position> positions;
  positions.reserve(problem.sources.size() + problem.source_nodes.size());
  for (const NodeTime& source : problem.source_nodes) {
    Position& at = positions.emplace_back();
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      at[axis] = (problem.origin.empty() ? 0 : problem.origin[axis]) +
                 static_cast<double>(source.node[axis]) *
                     problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
  }
  for (const Source& source : problem.sources) positions.push_back(source.at);
  return positions;
}

}  // namespace amarch::frontend
