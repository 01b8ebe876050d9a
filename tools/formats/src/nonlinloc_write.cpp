// NonLinLoc's grids of times and of take-off angles. nonlinloc_read.cpp describes the header.
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/nonlinloc.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "ascii.hpp"
#include "map_axes.hpp"
#include "writers.hpp"

namespace amarch::formats {
namespace {

namespace fs = std::filesystem;

MapAxes required_map_axes(const fs::path& path, const Geometry& geometry) {
  if (const auto axes = map_axes_of(geometry.axes)) return *axes;
  throw FileError(path,
                  "a NonLinLoc grid has the axes x, y and z, or distance and z, with z down; say "
                  "which is which with --axes");
}

/// A grid as NonLinLoc orders it.
struct MapGrid {
  MapGrid(const fs::path& path, const Shape& shape, const Geometry& geometry)
      : is_plane(shape.size() == 2) {
    const MapAxes axes = required_map_axes(path, geometry);
    for (std::size_t along = is_plane ? 1 : 0; along < 3; ++along) {
      const std::size_t axis = axes[along];
      count[along] = shape[axis];
      stride[along] = 1;
      for (std::size_t later = axis + 1; later < shape.size(); ++later)
        stride[along] *= shape[later];
      spacing[along] = geometry.spacing[axis];
      origin[along] = geometry.origin.empty() ? 0 : geometry.origin[axis];
    }
    if (is_plane) spacing[0] = spacing[1];
  }

  bool is_plane;
  Node count = {1, 1, 1};
  Node stride = {};
  Position spacing = {};
  Position origin = {};
};

/// `bits_at(node, index)` gives the four bytes of a node.
void write_pair(const fs::path& path, const MapGrid& grid, const Geometry& geometry,
                std::string_view type, const auto& bits_at) {
  const Station station = geometry.station.value_or(Station());
  OutputFile header(path);
  header.write(fmt::format("{}  {}  {} {}{} FLOAT\n{} {}\n{}\n", fmt::join(grid.count, " "),
                           fmt::join(grid.origin, " "), fmt::join(grid.spacing, " "), type,
                           grid.is_plane ? "2D" : "", station.name, fmt::join(station.on_map, " "),
                           geometry.transform.empty() ? "TRANSFORM  NONE" : geometry.transform));
  OutputFile buffer(buffer_of(path));
  std::vector<std::uint32_t> words;
  const auto flush = [&] {
    buffer.write(std::as_bytes(std::span(words)));
    words.clear();
  };
  for (Node at = {}; at[0] < grid.count[0]; ++at[0]) {
    for (at[1] = 0; at[1] < grid.count[1]; ++at[1]) {
      for (at[2] = 0; at[2] < grid.count[2]; ++at[2])
        words.push_back(
            bits_at(at, at[0] * grid.stride[0] + at[1] * grid.stride[1] + at[2] * grid.stride[2]));
      if (words.size() >> 18U != 0) flush();
    }
  }
  flush();
  buffer.commit();
  header.commit();
}

/// In tenths of a degree. The quality runs from 0, for none, to 10.
std::uint32_t packed_angles(double azimuth, double dip, int quality) {
  const auto tenths = [](double degrees) {
    return static_cast<std::uint16_t>(std::lround(10 * degrees));
  };
  return static_cast<std::uint32_t>(quality) + 16U * tenths(dip) + 65536U * tenths(azimuth);
}

/// From 0 to 10: how well the slopes on the two sides of a node agree, as Grid2Time rates it.
double agreement(double before, double after) {
  if (before == 0 && after == 0) return 10;
  return std::floor(std::max(0.0, 10.01 * 2 * before * after / (before * before + after * after)));
}

template <class Real>
std::uint32_t angles_at(const MapGrid& grid, const Position& steps, const Node& at,
                        const Real* time) {
  const std::uint32_t none = packed_angles(400, 200, 0);
  Position back = {};
  double weight = 0;
  double rating = 0;
  for (std::size_t along = grid.is_plane ? 1 : 0; along < 3; ++along) {
    if (at[along] == 0 || at[along] == grid.count[along] - 1) return none;
    const double before = (double{*time} - time[-grid.stride[along]]) / steps[along];
    const double after = (time[grid.stride[along]] - double{*time}) / steps[along];
    if (!std::isfinite(before + after)) return none;
    back[along] = -(before + after) / 2;
    weight += std::abs(back[along]);
    rating += std::abs(back[along]) * agreement(before, after);
  }
  if (weight == 0) return none;
  constexpr double degree = std::numbers::pi / 180;
  // In a plane the azimuth says only whether the ray leaves towards the station. Grid2Time's -1
  // for that ends up in its files as -0.9.
  const double azimuth = grid.is_plane
                             ? (back[1] < 0 ? -0.9 : 1)
                             : std::fmod(std::atan2(back[0], back[1]) / degree + 360, 360);
  return packed_angles(azimuth, std::atan2(std::hypot(back[0], back[1]), back[2]) / degree,
                       static_cast<int>(rating / weight + 1e-9));
}

}  // namespace

bool names_nonlinloc_grid(const fs::path& path) {
  return extension_of(path) == ".hdr";
}

void check_nonlinloc_grid(const fs::path& path, const Shape& /*shape*/, const Geometry& geometry) {
  if (!geometry.station || geometry.spacing.empty())
    throw FileError(path,
                    "a NonLinLoc grid can be written only for the times from one point source");
  required_map_axes(path, geometry);
  if (const std::string& name = geometry.station->name; name.find_first_of(whitespace) != npos)
    throw FileError(path, fmt::format("the station {} has a space in its name, which NonLinLoc "
                                      "cannot read",
                                      excerpt(name)));
}

Station station_at(const fs::path& path, const Shape& shape, const Geometry& geometry,
                   std::string name, const Position& source) {
  const MapAxes axes = required_map_axes(path, geometry);
  if (shape.size() == 2 && source[axes[1]] != 0)
    throw FileError(path, fmt::format("in two axes, NonLinLoc takes the distance from the station, "
                                      "so that must be at 0, not {}",
                                      source[axes[1]]));
  return {std::move(name), {source[axes[0]], source[axes[1]], source[axes[2]]}};
}

Written write_nonlinloc(const fs::path& path, const Shape& shape, const Values& times,
                        const Geometry& geometry) {
  const MapGrid grid(path, shape, geometry);
  Written written = {.keeps_geometry = true};
  const auto write = [&](auto all) {
    write_pair(path, grid, geometry, "TIME", [&](const Node& /*at*/, std::int64_t index) {
      const auto time = static_cast<float>(all.data()[index]);
      written.rounded |=
          was_rounded(time, all.data()[index], path, shape, static_cast<std::size_t>(index));
      // NLLoc takes a negative time for none.
      return std::bit_cast<std::uint32_t>(std::isfinite(time) ? time : -1.0F);
    });
  };
  std::visit(write, times);
  if (const double depth = grid.spacing[2] * static_cast<double>(grid.count[2] - 1);
      depth > earth_radius || grid.spacing[2] > 50)
    written.warnings.push_back(fmt::format(
        "NonLinLoc will take the grid's depth of {} to be in km, but it looks like metres", depth));
  return written;
}

void write_angles(const fs::path& path, const Shape& shape, const Values& times,
                  const Geometry& geometry) {
  check_nonlinloc_grid(path, shape, geometry);
  const MapGrid grid(path, shape, geometry);
  const bool in_degrees = geometry.transform.find("GLOBAL") != npos;
  const auto write = [&](auto all) {
    write_pair(path, grid, geometry, "ANGLE", [&](const Node& at, std::int64_t index) {
      Position steps = grid.spacing;
      const double depth = grid.origin[2] + static_cast<double>(at[2]) * steps[2];
      if (in_degrees) steps[1] *= km_per_degree * (1 - depth / earth_radius);
      return angles_at(grid, steps, at, all.data() + index);
    });
  };
  std::visit(write, times);
}

}  // namespace amarch::formats
