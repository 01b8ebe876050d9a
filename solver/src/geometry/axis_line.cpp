#include "geometry/axis_line.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "support/text.hpp"

namespace amarch::solver {

AxisLine::AxisLine(std::vector<double> coordinates, const std::string& name, bool is_longitude)
    : given_(std::move(coordinates)), is_longitude_(is_longitude) {
  const auto refuse = [&](const std::string& fault) {
    throw InputError(InputError::Cause::spacing, "the coordinates of " + name + fault);
  };
  bool are_float32 = true;
  for (const double value : given_) {
    if (!std::isfinite(value)) refuse(" must be finite, not " + text(value));
    are_float32 &= static_cast<float>(value) == value;
    rounding_ = std::max(rounding_, std::abs(value));
  }
  rounding_ *= are_float32 ? std::numeric_limits<float>::epsilon() : 0;
  for (std::size_t node = 1; is_longitude && node < given_.size(); ++node)
    if (const double step = given_[node] - given_[node - 1]; std::abs(step) > 180)
      given_[node] -= 360 * std::round(step / 360);
  for (std::size_t node = 1; node < given_.size(); ++node) {
    const double step = given_[node] - given_[node - 1];
    if (step == 0)
      refuse(" repeat " + text(given_[node]) + " at index " + text(node) +
             "; for a jump in speed, move one of the two by a small part of a cell");
    if (step * sense() < 0)
      refuse(" must rise or fall throughout, but " + text(given_[node]) + " follows " +
             text(given_[node - 1]) + " at index " + text(node));
  }
  taken_ = given_;
}

bool AxisLine::is_even() const {
  const double rounding = 8 * std::numeric_limits<double>::epsilon() *
                          std::max(std::abs(given_.front()), std::abs(given_.back()));
  return longest_edge() - shortest_edge() <= rounding;
}

void AxisLine::close(double period) {
  const double forward = sense() * period;
  given_.push_back(given_.front() + forward);
  taken_.push_back(taken_.front() + forward);
  is_closed_ = true;
}

double AxisLine::between(const std::vector<double>& values, double index) const {
  const auto cells = static_cast<double>(values.size() - 1);
  if (cells == 0) return values[0] + index;
  const double turns = is_closed_ ? std::floor(index / cells) : 0;
  const double within = index - turns * cells;
  const double low = std::clamp(std::floor(within), 0.0, cells - 1);
  const auto node = static_cast<std::size_t>(low);
  return std::lerp(values[node], values[node + 1], within - low) +
         turns * (values.back() - values.front());
}

double AxisLine::index(double coordinate) const {
  const double span = given_.back() - given_.front();
  double turns = 0;
  if (is_closed_) {
    turns = std::floor((coordinate - given_.front()) / span);
    coordinate -= turns * span;
  } else if (is_longitude_) {
    coordinate -= 360 * std::round((coordinate - given_.front() - span / 2) / 360);
  }
  const double exact = 4 * std::numeric_limits<double>::epsilon() *
                       std::max(std::abs(given_.front()), std::abs(given_.back()));
  if (given_.size() == 1)
    return std::abs(coordinate - given_[0]) <= exact + rounding_ ? 0 : coordinate - given_[0];
  const auto is_passed = [&, way = sense()](double node) { return way * node <= way * coordinate; };
  auto high = std::partition_point(given_.begin() + 1, given_.end() - 1, is_passed);
  // A meridian that is there twice makes a cell without width.
  if (*high == high[-1]) --high;
  const double step = *high - high[-1];
  double share = (coordinate - high[-1]) / step;
  const double nearest = share < 0.5 ? 0 : 1;
  const bool is_outside = share < 0 || share > 1;
  const double margin = exact + (is_outside ? 1e-6 * std::abs(step) + rounding_ : 0);
  if (std::abs((share - nearest) * step) <= margin) share = nearest;
  return static_cast<double>(high - given_.begin() - 1) + share +
         turns * static_cast<double>(size());
}

double AxisLine::edge(Index low) const {
  const Index cells = std::ssize(taken_) - 1;
  if (cells == 0) return 1;
  const auto node = static_cast<std::size_t>(is_closed_ ? (low % cells + cells) % cells
                                                        : std::clamp<Index>(low, 0, cells - 1));
  return std::abs(taken_[node + 1] - taken_[node]);
}

std::vector<double> AxisLine::sorted_edges() const {
  std::vector<double> edges(std::max<std::size_t>(taken_.size(), 2) - 1);
  for (std::size_t low = 0; low < edges.size(); ++low) edges[low] = edge(static_cast<Index>(low));
  std::ranges::sort(edges);
  return edges;
}

double AxisLine::median_edge() const {
  const std::vector<double> edges = sorted_edges();
  return edges[edges.size() / 2];
}

double AxisLine::shortest_edge() const {
  return sorted_edges().front();
}

double AxisLine::longest_edge() const {
  return sorted_edges().back();
}

}  // namespace amarch::solver
