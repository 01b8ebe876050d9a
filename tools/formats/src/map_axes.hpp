#pragma once

#include <amarch/formats/headings.hpp>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace amarch::formats {

/// The grid's axes that point east, north and down. Of two axes, the horizontal one counts as north
/// and east is axis 2, as in NonLinLoc's distance-depth tables.
using MapAxes = std::array<std::size_t, 3>;

/// Nothing unless the names say so.
inline std::optional<MapAxes> map_axes_of(const std::vector<std::string>& names) {
  constexpr std::size_t none = 3;
  const bool plane = names.size() == 2;
  MapAxes axes = {plane ? 2 : none, none, none};
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    const Meaning meaning = heading_of(names[axis]).meaning;
    if (meaning == Meaning::x) axes[plane ? 1 : 0] = axis;
    if (meaning == Meaning::y) axes[1] = axis;
    if (meaning == Meaning::z || meaning == Meaning::depth) axes[2] = axis;
  }
  if (axes[0] == none || axes[1] == none || axes[2] == none) return std::nullopt;
  return axes;
}

}  // namespace amarch::formats
