// An array that goes with the model, such as a level set, is on the model's grid or is refused.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <filesystem>
#include <string_view>

#include "frontend/shell/files.hpp"

namespace amarch::frontend {

/// What the header of such an array may say.
struct ModelGrid {
  formats::Shape shape;
  /// As it is solved, and as the model's file had it before any option. A copy of that file is on
  /// the same nodes, whatever the options call them.
  formats::Geometry geometry;
  formats::Geometry in_file;
  /// Whether row 0 is the last row of the model's file.
  bool is_turned_over = false;
};

inline constexpr const char* boolean_boundary_advice =
    "so every node is fixed, at time 0 or 1; to start from the true ones, give it as --source-mask";
inline constexpr const char* boolean_level_set_advice =
    "so every false node is on the contour, at 0; for a region, give it to signed-distance "
    "--inside, or as --source-mask";

/// Warns if a file's element type is bool.
void warn_of_booleans(const std::filesystem::path& path, std::string_view type, const char* advice);

/// `subject` is such as "the boundary has". The array has the grid's shape, or gets it when each
/// node is repeated `repeats` times. A raw file is given the grid's.
formats::Array read_on_grid(const Files& files, const std::filesystem::path& path,
                            const char* subject, const ModelGrid& grid, std::int64_t repeats = 1,
                            const char* advice_if_boolean = nullptr);

/// The check of the shape alone.
void require_shape(const std::filesystem::path& path, const char* subject,
                   const formats::Shape& found, const formats::Shape& grid);

}  // namespace amarch::frontend
