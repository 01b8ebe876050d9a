// What NonLinLoc's grids need beyond `write_array`. Everything here throws `FileError`.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <filesystem>
#include <string>

namespace amarch::formats {

bool names_nonlinloc_grid(const std::filesystem::path& path);

/// The file that holds the values of such a grid.
inline std::filesystem::path buffer_of(std::filesystem::path header) {
  return header.replace_extension(".buf");
}

/// Whether NLLoc would take it for every station that has no grid of its own. As its CMake file
/// builds it, NLLoc swaps the bytes of such a grid whatever the control file says, since TauP
/// writes them big-endian.
inline bool is_default_grid(const std::filesystem::path& header) {
  return header.stem().stem().extension() == ".DEFAULT";
}

/// The station for a source at that position in the grid. `path` is that of the output.
Station station_at(const std::filesystem::path& path, const Shape& shape, const Geometry& geometry,
                   std::string name, const Position& source);

/// Writes, for each node, the direction in which a ray leaves it for the geometry's station.
void write_angles(const std::filesystem::path& path, const Shape& shape, const Values& times,
                  const Geometry& geometry, unsigned threads);

}  // namespace amarch::formats
