// Pictures of a solution: speeds in colour, under isochrones and sources.
#pragma once

#include <amarch/arrivals.hpp>

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace amarch::cli {

/// What is drawn over the times.
struct Overlay {
  /// Beside the problem's own.
  std::vector<Position> sources = {};
  std::span<const Position> receivers = {};
  std::span<const Ray> rays = {};
};

struct PlotLabels {
  std::string title;
  /// The axes' names, or none.
  std::vector<std::string> axes;
  /// An image keeps its first row at the top, even if that axis is called y.
  bool is_image;
};

/// Writes PNG or SVG, by the extension. A 3D grid shows as three slices through the first source,
/// and a 1D grid as a curve. The problem must be valid. Throws `formats::FileError`.
void write_plot(const std::filesystem::path& path, const Problem& given, const Values& given_times,
                const PlotLabels& labels, Overlay overlay);

/// Throws now what `write_plot` would throw later about the path.
void check_plot_writable(const std::filesystem::path& path);

}  // namespace amarch::cli
