#include "frontend/shell/loaded_problem.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "frontend/shell/model_input.hpp"

namespace amarch::cli {
namespace {

using formats::Array;
using formats::Shape;

/// Writes a block with each node repeated `factor` times per axis, and returns the end of it.
template <class Real>
Real* repeat_nodes(std::span<const Real> block, std::span<const std::int64_t> shape,
                   std::int64_t factor, Real* out) {
  if (shape.size() == 1) {
    for (const Real value : block) out = std::fill_n(out, factor, value);
    return out;
  }
  const std::size_t stride = block.size() / static_cast<std::size_t>(shape[0]);
  for (std::size_t start = 0; start < block.size(); start += stride) {
    Real* const first = out;
    Real* const last = repeat_nodes(block.subspan(start, stride), shape.subspan(1), factor, first);
    out = last;
    for (std::int64_t copy = 1; copy < factor; ++copy) out = std::copy(first, last, out);
  }
  return out;
}

Array upsampled(Array coarse, std::int64_t factor) {
  if (factor == 1) return coarse;
  const Shape shape = finer_shape(coarse.shape, factor);
  const auto repeat = [&]<class Real>(std::span<const Real> values) -> Array {
    Buffer<Real> fine(formats::node_count(shape));
    repeat_nodes(values, coarse.shape, factor, fine.data());
    return {shape, std::move(fine)};
  };
  return std::visit(repeat, coarse.values());
}

/// Repeating its nodes would move its contour, so it must have the grid's own shape.
Array read_level_set(const Files& files, const std::filesystem::path& path, const Shape& shape,
                     const std::vector<std::string>& axes) {
  Array levels = files.read_like(path, shape, axes);
  require_shape(path, "the level set has", levels.shape, shape);
  return levels;
}

std::vector<NodeTime> read_boundary(const Files& files, const ProblemArguments& arguments,
                                    const Shape& shape, const std::vector<std::string>& axes) {
  Array times = files.read_like(arguments.boundary, shape, axes);
  if (finer_shape(times.shape, arguments.upsample) == shape)
    times = upsampled(std::move(times), arguments.upsample);
  require_shape(arguments.boundary, "the boundary has", times.shape, shape);
  return fixed_nodes(times.values(), Box::whole(shape));
}

template <class Number>
std::array<Number, 3> padded(const char* option, const std::vector<Number>& given,
                             const Shape& shape) {
  if (given.size() != shape.size())
    throw std::invalid_argument(fmt::format("{} {} needs one value for each axis of the {} grid",
                                            option, fmt::join(given, ","),
                                            fmt::join(shape, " x ")));
  std::array<Number, 3> all = {};
  std::ranges::copy(given, all.begin());
  return all;
}

void check_memory(const Shape& shape, std::size_t speed_size, std::int64_t upsample,
                  double bytes_per_node, const formats::Sharing& sharing) {
  const double repeats = std::pow(static_cast<double>(upsample), static_cast<double>(shape.size()));
  const std::string finer = upsample == 1 ? "" : fmt::format(", upsampled {} times,", upsample);
  formats::require_memory(
      formats::size_of(shape, repeats * (static_cast<double>(speed_size) + bytes_per_node)),
      fmt::format("a problem of {} nodes{}", fmt::join(shape, " x "), finer), sharing);
}

}  // namespace

void require_shape(const std::filesystem::path& path, const char* subject, const Shape& found,
                   const Shape& grid) {
  if (found == grid) return;
  throw formats::FileError(path, fmt::format("{} shape {}, but the grid has shape {}", subject,
                                             fmt::join(found, " x "), fmt::join(grid, " x ")));
}

void require_start(const ProblemArguments& arguments) {
  if (arguments.has_start()) return;
  throw std::invalid_argument(
      "there is no source: give --source, --source-node, --boundary or --level-set");
}

Shape finer_shape(Shape shape, std::int64_t factor) {
  for (std::int64_t& extent : shape)
    if (__builtin_mul_overflow(extent, factor, &extent)) throw std::bad_alloc();
  return shape;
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

Problem problem_without_arrays(const ProblemArguments& arguments, const Model& model) {
  if (arguments.upsample < 1) throw std::invalid_argument("--upsample must be 1 or more");
  require_spacing(model, arguments.model.path);
  Problem problem = {.shape = finer_shape(model.array.shape, arguments.upsample),
                     .spacing = model.geometry.spacing,
                     .origin = model.geometry.origin,
                     .max_time = arguments.max_time,
                     .snap = arguments.snap};
  for (double& spacing : problem.spacing) spacing /= static_cast<double>(arguments.upsample);
  for (const auto& [indices, time] : arguments.source_nodes)
    problem.source_nodes.push_back({padded("--source-node", indices, problem.shape), time});
  for (const auto& [coordinates, time] : arguments.sources)
    problem.sources.push_back({padded("--source", coordinates, problem.shape), time});
  return problem;
}

LoadedProblem load_problem(const Files& files, const ProblemArguments& arguments,
                           double bytes_per_node, const formats::Sharing& sharing) {
  const auto admit = [&](const Shape& shape, std::size_t speed_size) {
    check_memory(shape, speed_size, std::max<std::int64_t>(arguments.upsample, 1),
                 bytes_per_node + (arguments.level_set.empty() ? 0 : 4), sharing);
  };
  Model model = read_model(files, arguments.model, admit);
  Problem problem = problem_without_arrays(arguments, model);
  const formats::Geometry geometry = {problem.spacing, problem.origin, model.geometry.axes};
  const formats::StationOptions tables = table_options(model);
  Array speeds = upsampled(std::move(model.array), arguments.upsample);
  problem.speed = speeds.values();
  Array levels;
  if (!arguments.level_set.empty())
    levels = read_level_set(files, arguments.level_set, problem.shape, geometry.axes);
  problem.level_set = levels.values();
  if (!arguments.boundary.empty())
    problem.boundary = read_boundary(files, arguments, problem.shape, geometry.axes);
  return {std::move(speeds), std::move(levels), std::move(problem), geometry, tables,
          model.is_image()};
}

}  // namespace amarch::cli
