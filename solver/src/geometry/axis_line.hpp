#pragma once

#include <optional>
#include <string>
#include <vector>

#include "geometry/points.hpp"

namespace amarch::solver {

/// Where the nodes of one axis are: in the user's coordinates, and as the geometry takes them.
class AxisLine {
 public:
  /// `name` is for messages. Longitudes may jump by whole turns. Throws `InputError` unless the
  /// coordinates are finite, and rise or fall throughout.
  AxisLine(std::vector<double> coordinates, const std::string& name, bool is_longitude = false);

  [[nodiscard]] Index size() const { return std::ssize(given_) - (is_closed_ ? 1 : 0); }
  /// -1 if the coordinates fall.
  [[nodiscard]] double sense() const { return given_.back() < given_.front() ? -1 : 1; }
  [[nodiscard]] bool is_even() const;
  [[nodiscard]] bool is_closed() const { return is_closed_; }

  /// Joins the last node to the first, which comes again `period` further on.
  void close(double period);

  /// Between the user's coordinate and the fractional index. A closed line has no ends. What is
  /// within rounding of a node, or of the ends, is put there.
  [[nodiscard]] double coordinate(double index) const { return between(given_, index); }
  [[nodiscard]] double index(double coordinate) const;

  /// The geometry's coordinate, which is the user's until it is `adjust`ed. It must stay in order.
  [[nodiscard]] double at(double index) const { return between(taken_, index); }
  template <class Change>
  void adjust(const Change& change) {
    for (double& value : taken_) value = change(value);
  }
  void move_last_node(double by) { taken_[static_cast<std::size_t>(size() - 1)] += by; }

  /// From a node to the next. Beyond the ends it is the nearest edge, and 1 if there is none.
  [[nodiscard]] double edge(Index low) const;
  [[nodiscard]] double median_edge() const;
  [[nodiscard]] double shortest_edge() const;
  [[nodiscard]] double longest_edge() const;

 private:
  [[nodiscard]] double between(const std::vector<double>& values, double index) const;
  [[nodiscard]] std::vector<double> sorted_edges() const;

  /// A closed line has its first node again at the end.
  std::vector<double> given_;
  std::vector<double> taken_;
  bool is_longitude_;
  bool is_closed_ = false;
  /// How far the coordinates may be from the numbers meant by them.
  double rounding_ = 0;
};

}  // namespace amarch::solver
