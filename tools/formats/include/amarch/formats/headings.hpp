// What the heading of a column, or the name of an axis, says. docs/reference/tables.md lists the
// words.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::formats {

enum class Meaning {
  unknown,
  x,
  y,
  /// Vertical: `z` does not say which way it grows, and the next two do.
  z,
  depth,
  elevation,
  /// Such as `axis0`, as our own tables have it.
  numbered_axis,
  name,
  time,
  /// A property of the medium.
  speed,
  slowness,
  comment
};

struct Heading {
  Meaning meaning = Meaning::unknown;
  /// In lower case, without the unit or any punctuation.
  std::string word = {};
  /// In one spelling, such as "m", "km/s" or "deg"; empty if none is given.
  std::string unit = {};
  /// Of the headings that mean `name`, the lowest is the best.
  int rank = 0;

  [[nodiscard]] bool is_vertical() const {
    return meaning == Meaning::z || meaning == Meaning::depth || meaning == Meaning::elevation;
  }
  [[nodiscard]] bool is_coordinate() const {
    return meaning == Meaning::x || meaning == Meaning::y || is_vertical() ||
           meaning == Meaning::numbered_axis;
  }
  /// Whether both measure along one direction, in either sense.
  [[nodiscard]] bool is_parallel_to(const Heading& other) const;
  /// Whether this column must be negated for an axis. An axis called z is depth, but a column
  /// called z is whatever its axis is.
  [[nodiscard]] bool runs_against(const Heading& axis) const;
};

Heading heading_of(std::string_view text);

/// The columns that are headed with the name of an axis, or else those that mean the same.
std::vector<std::size_t> columns_for_axis(std::span<const Heading> columns, std::size_t axis,
                                          const Heading& name);

/// The one spelling of a unit; empty if `text` is not a unit that we know.
std::string unit_of(std::string_view text);

/// The Earth's, in a unit of length or in that of a speed or a slowness. 0 if that is no such unit.
double earth_radius_in(const std::string& unit);

/// Why axes in a unit of length do not suit speeds or slownesses in another unit. Empty if they do,
/// or if either is not known.
std::string unit_conflict(const std::string& of_axes, const std::string& of_values);

/// Throws `std::invalid_argument` unless each axis has a name of its own.
void check_axis_names(const std::vector<std::string>& names, std::size_t axes);

}  // namespace amarch::formats
