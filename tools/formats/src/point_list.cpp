// A table with a row for each node: its coordinates, and its value.
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "ascii.hpp"
#include "matrix.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

struct ListedAxis {
  std::size_t column;
  /// Empty without a header.
  std::string name = {};
  /// -1 if it lists elevations for an axis of depths, or the reverse.
  double sign = 1;
  /// Each once, rising.
  std::vector<double> coordinates = {};
  /// Longitudes below this lie beyond the date line, or beyond 360.
  double turn_below = -std::numeric_limits<double>::infinity();

  [[nodiscard]] double coordinate(double listed) const {
    return sign * listed + (listed < turn_below ? 360 : 0);
  }

  /// The grid leaves out the widest gap around the globe.
  void start_after_widest_gap() {
    double widest = 1.5 * (coordinates.front() + 360 - coordinates.back());
    for (std::size_t node = 1; node < coordinates.size() && widest > 0; ++node) {
      if (coordinates[node] - coordinates[node - 1] <= widest) continue;
      widest = coordinates[node] - coordinates[node - 1];
      turn_below = coordinates[node];
    }
    for (double& each : coordinates) each = coordinate(each);
    std::ranges::sort(coordinates);
  }

  [[nodiscard]] double spacing() const {
    return (coordinates.back() - coordinates.front()) / static_cast<double>(coordinates.size() - 1);
  }

  /// To within the few digits that coordinates are often printed with.
  [[nodiscard]] bool is_even() const {
    for (std::size_t node = 1; node < coordinates.size(); ++node)
      if (!(std::abs(coordinates[node] - coordinates[0] - static_cast<double>(node) * spacing()) <=
            0.02 * spacing()))
        return false;
    return true;
  }
};

class PointList {
 public:
  PointList(const InputFile& file, const NumberTable& table, const ReadOptions& options)
      : file_(file), table_(table), options_(options) {}

  std::optional<StoredArray> read() {
    if (!choose_by_headings() && !choose_by_contents()) return std::nullopt;
    Shape shape;
    for (const ListedAxis& axis : axes_) shape.push_back(std::ssize(axis.coordinates));
    if (size_of(shape, 1) != static_cast<double>(table_.rows()))
      file_.fail(
          "is a list of {} points, but its coordinates make a grid of {}; list each node once, "
          "with speed 0 for an obstacle, or resample scattered points as "
          "scipy.interpolate.griddata does{}",
          table_.rows(), shape_text(shape), escape());

    StoredArray stored = {allocate(file_, shape, {'f', 8}, options_), "list of points"};
    std::vector<bool> is_given(table_.rows());
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::size_t node = node_of(row);
      if (is_given[node])
        file_.fail("is a list of points, and its row {} repeats an earlier point{}", row + 1,
                   escape());
      is_given[node] = true;
      std::get<Buffer<double>>(stored.array.data)[node] = table_.at(row, value_column_);
    }
    describe(stored);
    return stored;
  }

 private:
  [[nodiscard]] std::string column_name(std::size_t column) const {
    return table_.headings.empty() ? std::to_string(column + 1) : excerpt(table_.headings[column]);
  }

  [[nodiscard]] std::string escape() const {
    return axes_[0].name.empty() ? fmt::format(", or give --shape {},{} if it is a matrix",
                                               table_.rows(), table_.columns)
                                 : "";
  }

  /// False if one is not finite.
  bool collect(ListedAxis& axis) const {
    for (std::size_t row = 0; row < table_.rows(); ++row)
      axis.coordinates.push_back(axis.sign * table_.at(row, axis.column) + 0.0);
    if (!std::ranges::all_of(axis.coordinates, [](double value) { return std::isfinite(value); }))
      return false;
    std::ranges::sort(axis.coordinates);
    axis.coordinates.erase(std::unique(axis.coordinates.begin(), axis.coordinates.end()),
                           axis.coordinates.end());
    return true;
  }

  [[nodiscard]] std::size_t node_of(std::size_t row) const {
    std::size_t node = 0;
    for (const ListedAxis& axis : axes_) {
      const auto found =
          std::ranges::lower_bound(axis.coordinates, axis.coordinate(table_.at(row, axis.column)));
      node = node * axis.coordinates.size() +
             static_cast<std::size_t>(found - axis.coordinates.begin());
    }
    return node;
  }

  bool choose_by_headings() {
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < table_.headings.size(); ++column) {
      const Heading heading = heading_of(table_.headings[column]);
      const auto is_named = [&](const std::string& name) {
        return heading_of(name).word == heading.word;
      };
      if (heading.is_coordinate() || std::ranges::any_of(options_.axes, is_named))
        axes_.push_back({column, table_.headings[column]});
      else
        others.push_back(column);
    }
    // Depths alone are layers, which is for `review_matrix` to say.
    if (axes_.empty() || table_.columns == 1 ||
        (axes_.size() == 1 && heading_of(axes_[0].name).is_vertical())) {
      axes_.clear();
      return false;
    }
    choose_values(others);
    if (!options_.axes.empty()) order_axes();
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      for (std::size_t earlier = 0; earlier < axis; ++earlier)
        if (heading_of(axes_[axis].name).is_parallel_to(heading_of(axes_[earlier].name)))
          file_.fail("its columns {} and {} are coordinates along one direction",
                     column_name(axes_[earlier].column), column_name(axes_[axis].column));
      if (!collect(axes_[axis]))
        file_.fail("its column {} has a coordinate that is not finite",
                   column_name(axes_[axis].column));
      const Heading heading = heading_of(table_.headings[axes_[axis].column]);
      if (heading.unit == "deg" && heading.meaning == Meaning::x)
        axes_[axis].start_after_widest_gap();
    }
    return true;
  }

  void choose_values(std::vector<std::size_t> others) {
    const auto meaning = [this](std::size_t column) {
      return heading_of(table_.headings[column]).meaning;
    };
    auto found = std::ranges::find(
        others, options_.is_slowness ? Meaning::slowness : Meaning::speed, meaning);
    if (found == others.end() && others.size() != 1)
      file_.fail(
          "its column {} holds coordinates, but no one column is headed as the speeds of a list of "
          "points; head it 'v', or remove "
          "the coordinates from a matrix",
          column_name(axes_[0].column));
    if (found == others.end()) found = others.begin();
    value_column_ = *found;
    others.erase(found);
    for (const std::size_t column : others)
      file_.warn("column {} is not used; the values are those of {}", column_name(column),
                 column_name(value_column_));
    if (meaning(value_column_) == (options_.is_slowness ? Meaning::speed : Meaning::slowness) &&
        options_.is_model)
      file_.warn("column {} is read as {}, which --slowness decides", column_name(value_column_),
                 options_.is_slowness ? "slowness" : "speed");
  }

  void order_axes() {
    check_axis_names(options_.axes, axes_.size());
    std::vector<ListedAxis> ordered;
    for (const std::string& name : options_.axes) {
      const Heading wanted = heading_of(name);
      const auto found = std::ranges::find_if(axes_, [&](const ListedAxis& axis) {
        return heading_of(axis.name).is_parallel_to(wanted);
      });
      if (found == axes_.end())
        file_.fail("no column is headed as the axis {} of --axes", excerpt(name));
      const Meaning opposite =
          wanted.meaning == Meaning::elevation ? Meaning::depth : Meaning::elevation;
      ordered.push_back(
          {found->column, name, heading_of(found->name).meaning == opposite ? -1.0 : 1.0});
    }
    axes_ = std::move(ordered);
  }

  /// Speeds would not take each pair or triple of a few values just once.
  bool choose_by_contents() {
    if (!options_.is_model || table_.columns < 3 || table_.columns > 4) return false;
    value_column_ = table_.columns - 1;
    double nodes = 1;
    for (std::size_t column = 0; column < value_column_; ++column) {
      if (!collect(axes_.emplace_back(ListedAxis{column}))) return false;
      nodes *= static_cast<double>(axes_.back().coordinates.size());
    }
    const auto rows = static_cast<double>(table_.rows());
    const auto is_long = [](const ListedAxis& axis) { return axis.coordinates.size() > 1; };
    if (std::ranges::count_if(axes_, is_long) < 2 || nodes < rows ||
        nodes > (rows < 12 ? rows : 2 * rows))
      return false;
    std::vector<std::size_t> given(table_.rows());
    for (std::size_t row = 0; row < given.size(); ++row) given[row] = node_of(row);
    std::ranges::sort(given);
    if (std::ranges::adjacent_find(given) != given.end()) return false;
    file_.warn(
        "is read as a list of points, with an axis for each of its first {} columns; head the "
        "columns{}",
        axes_.size(), escape());
    return true;
  }

  void describe(StoredArray& stored) const {
    Geometry& geometry = stored.geometry;
    const auto longest = std::ranges::max_element(
        axes_, {}, [](const ListedAxis& axis) { return axis.coordinates.size(); });
    int angles = 0;
    int lengths = 0;
    if (longest->coordinates.size() == 1) stored.spacing_doubt = "it lists one point";
    for (const ListedAxis& axis : axes_) {
      // No front crosses an axis of one node, so it may borrow another's step.
      geometry.spacing.push_back(axis.coordinates.size() > 1 ? axis.spacing() : longest->spacing());
      geometry.origin.push_back(axis.coordinates.front());
      if (axis.name.empty()) continue;
      geometry.axes.push_back(axis.name);
      const std::string unit = heading_of(table_.headings[axis.column]).unit;
      if (unit == "deg") {
        ++angles;
        continue;
      }
      lengths += heading_of(axis.name).is_vertical() ? 0 : 1;
      if (!unit.empty() && !stored.unit.empty() && unit != stored.unit)
        stored.spacing_doubt =
            fmt::format("its coordinates are in different units, {} and {}", stored.unit, unit);
      if (!unit.empty()) stored.unit = unit;
    }
    if (stored.spacing_doubt.empty() && !geometry.axes.empty())
      stored.spacing_doubt =
          unit_conflict(stored.unit, heading_of(table_.headings[value_column_]).unit);
    if (angles > 0 && lengths > 0)
      stored.spacing_doubt = "only some of its horizontal columns are in degrees";
    const bool is_even = std::ranges::all_of(axes_, &ListedAxis::is_even);
    if (stored.spacing_doubt.empty() && angles == 0 && is_even) return;
    geometry.spacing = geometry.origin = {};
    if (!stored.spacing_doubt.empty()) {
      if (!is_even)
        file_.fail("is a list of points that are unevenly spaced, and {}", stored.spacing_doubt);
      return stored.unit.clear();
    }
    for (const ListedAxis& axis : axes_) geometry.coordinates.push_back(axis.coordinates);
    if (angles > 0) geometry.radius = radius_for(stored.unit);
  }

  [[nodiscard]] double radius_for(const std::string& unit) const {
    if (options_.radius) return *options_.radius;
    const double radius =
        earth_radius_in(unit.empty() ? heading_of(table_.headings[value_column_]).unit : unit);
    if (radius > 0) return radius;
    file_.warn(
        "is in degrees and names no unit of length, so its speeds are taken to be in km, on a "
        "sphere of 6371 km; --radius gives another");
    return earth_radius_in("km");
  }

  const InputFile& file_;
  const NumberTable& table_;
  const ReadOptions& options_;
  std::vector<ListedAxis> axes_;
  std::size_t value_column_ = 0;
};

}  // namespace

std::optional<StoredArray> grid_from_points(const InputFile& file, const NumberTable& table,
                                            const ReadOptions& options) {
  return PointList(file, table, options).read();
}

}  // namespace amarch::formats
