#include "frontend/shell/second_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "frontend/frame.hpp"
#include "frontend/model.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

std::string nodes_text(const formats::Geometry& geometry) {
  return fmt::format("spacing {}{}{}", fmt::join(geometry.spacing, ","),
                     geometry.origin.empty() ? "" : " from ", fmt::join(geometry.origin, ","));
}

}  // namespace

void warn_of_booleans(const std::filesystem::path& path, std::string_view type,
                      const char* advice) {
  if (type == "bool") warn(fmt::format("{} holds booleans, {}", path.string(), advice));
}

formats::Array read_on_grid(const Files& files, const std::filesystem::path& path,
                            const char* subject, const ModelGrid& grid, std::int64_t repeats,
                            const char* advice_if_boolean) {
  formats::ReadOptions options = options_like(path, grid.shape);
  options.axes = grid.geometry.axes;
  formats::StoredArray stored = files.read(path, options);
  if (advice_if_boolean != nullptr) warn_of_booleans(path, stored.type, advice_if_boolean);
  if (stored.is_image() && grid.is_turned_over) formats::turn_over(stored.array);
  if (stored.is_turned_over() && !grid.is_turned_over) warn_of_turned_rows(path, stored.format);
  if (!has_same_axes(stored.geometry, grid.geometry) &&
      (grid.in_file.axes.empty() || !has_same_axes(stored.geometry, grid.in_file)))
    throw formats::FileError(path, fmt::format("has the axes {}, but the model has {}",
                                               fmt::join(stored.geometry.axes, ","),
                                               fmt::join(grid.geometry.axes, ",")));
  const bool may_fit =
      stored.array.shape.size() == grid.shape.size() && grid.shape[0] % stored.array.shape[0] == 0;
  if (may_fit && !has_same_nodes(stored.array.shape, stored.geometry, grid.shape, grid.geometry) &&
      !has_same_nodes(stored.array.shape, stored.geometry, grid.shape, grid.in_file))
    throw formats::FileError(path,
                             fmt::format("has {}, but the grid has {}; resample it, or convert it "
                                         "to .npy if its nodes are the grid's after all",
                                         nodes_text(stored.geometry), nodes_text(grid.geometry)));
  if (auto fine = repeated_to_fit(stored.array.values(), stored.array.shape, grid.shape, repeats))
    return std::move(*fine);
  require_shape(path, subject, stored.array.shape, grid.shape);
  return std::move(stored.array);
}

void require_shape(const std::filesystem::path& path, const char* subject,
                   const formats::Shape& found, const formats::Shape& grid) {
  if (found == grid) return;
  throw formats::FileError(path, fmt::format("{} shape {}, but the grid has shape {}", subject,
                                             fmt::join(found, " x "), fmt::join(grid, " x ")));
}

}  // namespace amarch::frontend
