// NonLinLoc's grids of times and of take-off angles. nonlinloc_read.cpp describes the header.
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/nonlinloc.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "ascii.hpp"
#include "map_axes.hpp"
#include "take_off_angles.hpp"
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

/// Columns are written in blocks of about this many nodes.
constexpr std::int64_t block_nodes = 1 << 20;

/// `fill(column, index, words)` gives the four bytes of each node in a column, which starts at that
/// index of the array. Several threads may call it.
void write_pair(const fs::path& path, const MapGrid& grid, const Geometry& geometry,
                std::string_view type, unsigned threads, const auto& fill) {
  const Station station = geometry.station.value_or(Station());
  OutputFile header(path);
  header.write(fmt::format("{}  {}  {} {}{} FLOAT\n{} {}\n{}\n", fmt::join(grid.count, " "),
                           fmt::join(grid.origin, " "), fmt::join(grid.spacing, " "), type,
                           grid.is_plane ? "2D" : "", station.name, fmt::join(station.on_map, " "),
                           geometry.transform.empty() ? "TRANSFORM  NONE" : geometry.transform));
  OutputFile buffer(buffer_of(path));
  const bool swapped = is_default_grid(path);
  const std::int64_t height = grid.count[2];
  const std::int64_t columns = grid.count[0] * grid.count[1];
  const std::int64_t per_block = std::min(columns, block_nodes / height + 1);
  Buffer<std::uint32_t> block(static_cast<std::size_t>(per_block * height));
  for (std::int64_t first = 0; first < columns; first += per_block) {
    const std::int64_t count = std::min(per_block, columns - first);
    const std::int64_t pieces = std::min<std::int64_t>(count, threads);
    runtime::run_pieces(
        threads, {}, static_cast<std::size_t>(pieces),
        [&](std::size_t number, unsigned /*worker*/) {
          const auto piece = static_cast<std::int64_t>(number);
          for (std::int64_t next = piece * count / pieces; next < (piece + 1) * count / pieces;
               ++next) {
            const Node at = {(first + next) / grid.count[1], (first + next) % grid.count[1]};
            const std::span words(block.data() + next * height, static_cast<std::size_t>(height));
            fill(at, at[0] * grid.stride[0] + at[1] * grid.stride[1], words);
            if (swapped)
              for (std::uint32_t& word : words) word = __builtin_bswap32(word);
          }
        });
    buffer.write(std::as_bytes(std::span(block).first(static_cast<std::size_t>(count * height))));
  }
  buffer.commit();
  header.commit();
}

void add_warnings(const MapGrid& grid, std::vector<std::string>& warnings) {
  if (const double depth = grid.spacing[2] * static_cast<double>(grid.count[2] - 1);
      depth > earth_radius || grid.spacing[2] > 50)
    warnings.push_back(fmt::format(
        "NonLinLoc will take the grid's depth of {} to be in km, but it looks like metres", depth));
  if (grid.is_plane && grid.origin[1] != 0)
    warnings.push_back(fmt::format(
        "the station is at distance 0, where NLLoc takes it to be; Grid2Time would put it at the "
        "first node, {}, and so give other times",
        grid.origin[1]));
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
    const auto fill = [&](const Node& /*at*/, std::int64_t index, std::span<std::uint32_t> words) {
      for (std::uint32_t& word : words) {
        const auto time = static_cast<float>(all.data()[index]);
        if (!written.rounded || !std::isnormal(time))
          written.rounded |=
              was_rounded(time, all.data()[index], path, shape, static_cast<std::size_t>(index));
        // NLLoc takes a negative time for none.
        word = std::bit_cast<std::uint32_t>(std::isfinite(time) ? time : -1.0F);
        index += grid.stride[2];
      }
    };
    write_pair(path, grid, geometry, "TIME", 1, fill);
  };
  std::visit(write, times);
  add_warnings(grid, written.warnings);
  return written;
}

void write_angles(const fs::path& path, const Shape& shape, const Values& times,
                  const Geometry& geometry, unsigned threads) {
  check_nonlinloc_grid(path, shape, geometry);
  const MapGrid grid(path, shape, geometry);
  const bool in_degrees = geometry.transform.find("GLOBAL") != npos;
  std::vector<Position> per_step;
  for (std::int64_t level = 0; level < grid.count[2]; ++level) {
    const double depth = grid.origin[2] + static_cast<double>(level) * grid.spacing[2];
    const double stretch =
        in_degrees ? km_per_degree(earth_radius) * (1 - depth / earth_radius) : 1;
    per_step.push_back({1 / grid.spacing[0], 1 / (grid.spacing[1] * stretch), 1 / grid.spacing[2]});
  }
  const auto write = [&](auto all) {
    const auto fill = [&](const Node& at, std::int64_t index, std::span<std::uint32_t> words) {
      const auto on_edge = [&](std::size_t along) {
        return at[along] == 0 || at[along] == grid.count[along] - 1;
      };
      if (on_edge(1) || (!grid.is_plane && on_edge(0)))
        std::ranges::fill(words, no_angles());
      else
        find_angles(all.data() + index, grid.stride, per_step, words);
    };
    write_pair(path, grid, geometry, "ANGLE", runtime::requested_threads(threads), fill);
  };
  std::visit(write, times);
}

}  // namespace amarch::formats
