// A node near a jump gets the mean slowness of the depths that are nearest to it. Sampling the
// speed instead would move each interface by up to half a cell, an error that no scheme removes.
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <stdexcept>

#include "layers.hpp"
#include "layers_below.hpp"
#include "layers_sharp.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

/// A profile by the grid's depth, which is not the true one if the Earth is flattened.
class GridProfile {
 public:
  /// `flattening` is the radius, or 0.
  GridProfile(const Profile& profile, double flattening)
      : profile_(profile), flattening_(flattening) {
    for (const LayerPoint& point : profile) {
      if (flattening > 0 && point.depth >= flattening) break;
      const double depth =
          flattening > 0 ? flattened({0, point.depth}, flattening)[1] : point.depth;
      const bool is_jump =
          !corners_.empty() && depth == corners_.back() && point.speed != (&point)[-1].speed;
      if (is_jump) jumps.push_back(depth);
      corners_.push_back(depth);
    }
  }

  [[nodiscard]] double true_depth(double grid_depth) const {
    return flattening_ > 0 ? unflattened({0, grid_depth}, flattening_)[1] : grid_depth;
  }

  /// On a jump it is the speed below, however the flattening has rounded its depth.
  [[nodiscard]] double sharp_speed(double depth, double step) const {
    return speed_at(depth + 1e-9 * step);
  }

  /// For a node that stands for the depths from `top` to `bottom`.
  [[nodiscard]] double node_speed(double depth, double top, double bottom) const {
    auto corner = std::ranges::lower_bound(corners_, top);
    if (corner == corners_.end() || *corner > bottom || top == bottom) return speed_at(depth);
    const auto is_inside = [&](double at) { return top < at && at < bottom; };
    // At the grid's edge, a jump right on the node must leave it the speed from within.
    if (std::none_of(corner, std::ranges::upper_bound(corners_, bottom), is_inside))
      return speed_at(std::lerp(depth, std::midpoint(top, bottom), 1e-9));
    double time = 0;
    double from = top;
    for (; corner != corners_.end() && *corner < bottom; from = *corner++)
      time += crossing(from, *corner);
    return (bottom - top) / (time + crossing(from, bottom));
  }

  std::vector<double> jumps;

 private:
  [[nodiscard]] double speed_at(double grid_depth) const {
    const double depth = true_depth(grid_depth);
    const double stretch = flattening_ > 0 ? std::exp(grid_depth / flattening_) : 1;
    const auto below = std::ranges::upper_bound(profile_, depth, {}, &LayerPoint::depth);
    if (below == profile_.begin()) return stretch * below->speed;
    const LayerPoint& above = below[-1];
    if (below == profile_.end()) return stretch * above.speed;
    return stretch * std::lerp(above.speed, below->speed,
                               (depth - above.depth) / (below->depth - above.depth));
  }

  /// The time straight down, where the profile has no corner.
  [[nodiscard]] double crossing(double from, double to) const {
    constexpr int pieces = 16;
    double time = 0;
    for (int piece = 0; piece < pieces && from < to; ++piece)
      time += (to - from) / pieces / speed_at(std::lerp(from, to, (piece + 0.5) / pieces));
    return time;
  }

  const Profile& profile_;
  double flattening_;
  std::vector<double> corners_;
};

/// TauP's users must give a liquid a tiny S speed. A node beside it would get nearly that speed,
/// and the times along the floor of the sea would be ruined.
Profile without_token_speeds(const InputFile& file, Profile profile) {
  const double least = std::ranges::max(profile, {}, &LayerPoint::speed).speed / token_contrast;
  const auto is_token = [least](const LayerPoint& point) {
    return point.speed > 0 && point.speed < least;
  };
  if (const auto first = std::ranges::find_if(profile, is_token); first != profile.end())
    file.warn(
        "its speed of {} at depth {} is taken as 0, an obstacle; the option snap serves stations "
        "on its edge",
        first->speed, first->depth);
  for (LayerPoint& point : profile) point.speed = is_token(point) ? 0 : point.speed;
  return profile;
}

Geometry geometry_for_layers(const InputFile& file, const ReadOptions& options) {
  const std::size_t axes = options.choices.extent.size();
  if (axes == 0 || options.spacing.empty())
    file.fail(
        "is a layered model, which has no grid of its own; give --spacing, and --extent with "
        "the grid's length along each axis and depth last");
  if (axes > 3 || (options.spacing.size() != 1 && options.spacing.size() != axes) ||
      (!options.origin.empty() && options.origin.size() != axes))
    throw std::invalid_argument(
        "--extent needs one value for each of at most 3 axes, and --spacing and --origin must fit "
        "it");
  const bool is_section = axes == 2 && options.origin.empty() && options.axes.empty();
  if ((options.choices.flatten || options.radius) && !is_section)
    throw std::invalid_argument(
        "with --flatten or --radius, layers need --extent DEGREES,DEPTH, and take no --origin or "
        "--axes");
  if (const double radius = options.radius.value_or(1); !(radius > 0) || std::isinf(radius))
    throw std::invalid_argument(
        fmt::format("--radius must be positive and finite, not {}", radius));

  Geometry geometry = {options.spacing, options.origin, options.axes};
  geometry.spacing.resize(axes, options.spacing[0]);
  geometry.origin.resize(axes);
  if (!options.axes.empty())
    check_axis_names(options.axes, axes);
  else if (axes == 3)
    geometry.axes = {"x", "y", "z"};
  else if (axes == 2)
    geometry.axes = {"distance", "depth"};
  else
    geometry.axes = {"depth"};
  geometry.is_section = axes == 2 && options.axes.empty();
  if (options.radius && !options.choices.flatten) {
    geometry.radius = *options.radius;
    geometry.spacing[0] /= km_per_degree(geometry.radius);
  }
  return geometry;
}

std::size_t depth_axis(const std::vector<std::string>& names) {
  for (std::size_t axis = 0; axis < names.size(); ++axis)
    if (const Meaning meaning = heading_of(names[axis]).meaning;
        meaning == Meaning::z || meaning == Meaning::depth)
      return axis;
  throw std::invalid_argument("--axes must call one axis z or depth, for the layers to follow");
}

/// The fewest nodes that cover the extent.
Shape shape_for_layers(const FormatChoices& choices, const Geometry& geometry, double flattening) {
  std::vector<double> lengths = choices.extent;
  if (const double radius = std::max(flattening, geometry.radius); radius > 0) {
    if (!(lengths[0] <= 180) || !(choices.flatten ? lengths[1] < radius : lengths[1] <= radius))
      throw std::invalid_argument(fmt::format(
          "on a sphere, --extent is at most 180 degrees and less than the radius of {}", radius));
    if (choices.flatten)
      std::copy_n(flattened({lengths[0], lengths[1]}, radius).begin(), 2, lengths.begin());
  }
  Shape shape;
  for (std::size_t axis = 0; axis < lengths.size(); ++axis) {
    const double cells = lengths[axis] / geometry.spacing[axis];
    if (!(lengths[axis] >= 0) || !(cells >= 0) || cells > 0x1p50 ||
        std::isinf(geometry.spacing[axis]) || !std::isfinite(geometry.origin[axis]))
      throw std::invalid_argument(fmt::format("--extent {} with --spacing {} from {} makes no grid",
                                              choices.extent[axis], geometry.spacing[axis],
                                              geometry.origin[axis]));
    shape.push_back(static_cast<std::int64_t>(std::ceil(cells * (1 - 1e-14))) + 1);
  }
  if (geometry.radius > 0 &&
      static_cast<double>(shape[1] - 1) * geometry.spacing[1] > geometry.radius)
    --shape[1];
  return shape;
}

void warn_if_too_shallow(const InputFile& file, const Profile& layers, const Shape& shape,
                         const Geometry& geometry, double flattening) {
  // A sphere is judged by its flattened like.
  const GridProfile profile(layers, std::max(flattening, geometry.radius));
  const std::size_t down = depth_axis(geometry.axes);
  const auto length = [&](std::size_t axis) {
    return static_cast<double>(shape[axis] - 1) * geometry.spacing[axis];
  };
  double distance = 0;
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    if (axis != down) distance = std::hypot(distance, length(axis));
  const double first = geometry.origin[down];
  Position far = {distance, first + length(down)};
  if (geometry.radius > 0)
    far = flattened({distance, std::min(far[1], 0.99 * geometry.radius)}, geometry.radius);
  const auto lost = find_lost_wave(first, far[1], far[0], [&](double top, double bottom) {
    return profile.node_speed(std::midpoint(top, bottom), top, bottom);
  });
  if (!lost) return;
  const auto shown = [&](double depth) { return profile.true_depth(depth); };
  file.warn(
      "the grid is too shallow for its length, so far times may be late; from depth {:.4g} at one "
      "end to depth {:.4g} at the other, a wave that dives to {:.4g} takes about {:.1f}% less "
      "time. Give --extent more depth",
      shown(lost->from), shown(lost->to), shown(lost->deepest), 100 * lost->gain);
}

template <class SpeedOfRow>
void fill_rows(Array& nodes, std::size_t down, const SpeedOfRow& speed_of_row) {
  const Shape& shape = nodes.shape;
  const std::span<double> speeds = std::get<Buffer<double>>(nodes.data);
  const std::size_t run =
      node_count({shape.begin() + static_cast<std::ptrdiff_t>(down) + 1, shape.end()});
  const std::span<double> first = speeds.first(run * static_cast<std::size_t>(shape[down]));
  for (std::size_t level = 0; level * run < first.size(); ++level)
    std::ranges::fill(first.subspan(level * run, run), speed_of_row(level));
  for (std::size_t next = first.size(); next < speeds.size(); next += first.size())
    std::ranges::copy(first, &speeds[next]);
}

StoredArray lay_sharply(const InputFile& file, const GridProfile& profile, Shape shape,
                        Geometry geometry) {
  const std::size_t down = depth_axis(geometry.axes);
  const double step = geometry.spacing[down];
  geometry.coordinates.resize(shape.size());
  std::vector<double>& depths = geometry.coordinates[down];
  depths =
      sharp_rows(geometry.origin[down], step, static_cast<std::size_t>(shape[down]), profile.jumps);
  shape[down] = std::ssize(depths);
  StoredArray stored = {.array = allocate(file, shape, {'f', 8}, {}),
                        .type = "text",
                        .geometry = geometry,
                        .holds_speeds = true};
  fill_rows(stored.array, down,
            [&](std::size_t level) { return profile.sharp_speed(depths[level], step); });
  return stored;
}

}  // namespace

void average_layers(const Medium& medium, std::size_t down, Array& nodes, std::int64_t divisions) {
  const auto& rows = std::get<Buffer<double>>(medium.values.data);
  Profile profile;
  for (std::size_t next = 0; next < rows.size(); next += 2)
    profile.push_back({rows[next], rows[next + 1]});
  const GridProfile by_depth(profile, medium.flattening);
  const Shape& shape = nodes.shape;
  const auto last = static_cast<double>(shape[down] - 1);
  const double step = medium.step / static_cast<double>(divisions);
  const auto depth_of = [&](double node) {
    return medium.top + std::clamp(node, 0.0, last) * step;
  };
  fill_rows(nodes, down, [&](std::size_t level) {
    const auto node = static_cast<double>(level);
    return by_depth.node_speed(depth_of(node), depth_of(node - 0.5), depth_of(node + 0.5));
  });
}

StoredArray lay_on_grid(const InputFile& file, const Profile& given, const ReadOptions& options) {
  const Profile profile = without_token_speeds(file, given);
  const Geometry geometry = geometry_for_layers(file, options);
  const std::size_t down = depth_axis(geometry.axes);
  const double flattening = options.choices.flatten ? options.radius.value_or(earth_radius) : 0;
  const Shape shape = shape_for_layers(options.choices, geometry, flattening);
  stored_size(file, shape, sizeof(double));
  if (options.admit) options.admit(shape, sizeof(double));
  warn_if_too_shallow(file, profile, shape, geometry, flattening);
  if (options.choices.sharp)
    return lay_sharply(file, GridProfile(profile, flattening), shape, geometry);
  Buffer<double> rows(2 * profile.size());
  std::memcpy(rows.data(), profile.data(), std::span(profile).size_bytes());
  StoredArray stored = {.array = {}, .type = "text", .geometry = geometry};
  stored.medium = {{{std::ssize(profile), 2}, std::move(rows)},
                   shape,
                   down,
                   geometry.origin[down],
                   geometry.spacing[down],
                   flattening};
  stored.array = averaged(stored.medium, 1);
  stored.holds_speeds = true;
  stored.sampling = Sampling::averaged;
  return stored;
}

}  // namespace amarch::formats
