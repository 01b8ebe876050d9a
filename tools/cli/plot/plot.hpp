// Pictures of a solution: speeds in colour, under isochrones and sources.
#pragma once

#include <amarch/problem.hpp>

#include <filesystem>
#include <string>

namespace amarch::cli {

/// Writes PNG or SVG, by the extension. A 3D grid shows as three slices through the first source,
/// and a 1D grid as a curve. The problem must be valid. Throws `formats::FileError`.
void write_plot(const std::filesystem::path& path, const Problem& problem, const Values& times,
                const std::string& title);

/// Throws now what `write_plot` would throw later about the path.
void check_plot_writable(const std::filesystem::path& path);

}  // namespace amarch::cli
