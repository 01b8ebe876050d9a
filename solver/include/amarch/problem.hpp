// The Eikonal problem |grad t| = 1/v on a grid.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace amarch {

/// A node's indices in the array's axis order. Those beyond the grid's axes are 0.
using Node = std::array<std::int64_t, 3>;

/// Coordinates in the same order: the origin plus the indices times the spacing, unless the
/// problem has `coordinates`.
using Position = std::array<double, 3>;

/// One value for each node in C order (last axis fastest), read in place.
using Values = std::variant<std::span<const double>, std::span<const float>>;

/// A time given at a node: finite and not negative.
struct NodeTime {
  Node node = {};
  double time = 0;
};

/// A point source anywhere in the grid, and when it starts: finite and not negative.
struct Source {
  Position at = {};
  double time = 0;
};

/// What an axis is on a sphere. Angles are in degrees.
enum class SphereAxis { depth, elevation, latitude, longitude };

/// Multiplies the speed along one axis: a number, or one for each node.
using Anisotropy = std::variant<double, Values>;

/// Whether a front goes on until it has reached all of its targets, or any one.
enum class Until { all, any };

/// Set the fields by name. It owns no array of the grid's size, and is checked by the calls that
/// take it.
struct Problem {
  /// Nodes along each of one, two or three axes.
  std::vector<std::int64_t> shape = {};
  /// Distance between nodes: one value for all axes, or one for each.
  std::vector<double> spacing = {};
  /// The position of the first node: one value for each axis, or none for zeros.
  std::vector<double> origin = {};
  /// Finite and not negative; 0 is an obstacle. Must outlive the calls that take this problem.
  Values speed = {};
  /// Where fronts start. An earlier front may overtake a source that starts late.
  std::vector<NodeTime> source_nodes = {};
  /// The same, by position. Without `snap`, one whose nearest node is an obstacle is refused.
  std::vector<Source> sources = {};
  /// Nodes whose times are fixed, whatever their speed and whatever reaches them.
  std::vector<NodeTime> boundary = {};
  /// Empty, or a field whose zero contour is a front at time 0, which travels to both sides. At
  /// open nodes it is not NaN, and is finite where it changes sign. Must outlive the calls that
  /// take this problem.
  Values level_set = {};
  /// The front stops here: later times are +inf, and earlier ones are as without a limit.
  double max_time = std::numeric_limits<double>::infinity();
  /// A source or a receiver whose nearest node is an obstacle is served from the nearest open node
  /// within this distance, and from those around that. With it, a receiver beside an obstacle
  /// also hears the wave that comes straight along the ground. No node is opened or closed.
  double snap = 0;
  /// Whether an axis joins its last node to its first: one value for all axes, one for each, or
  /// none. The period is the number of nodes times the spacing, and any position on such an axis is
  /// in the grid. An axis of one node is never periodic.
  std::vector<bool> periodic = {};
  /// None, or for each axis its nodes' coordinates, which rise or fall. An empty entry takes the
  /// spacing and the origin. An uneven axis cannot be periodic.
  std::vector<std::vector<double>> coordinates = {};
  /// Unless 0, the grid lies on a sphere, and depths are below this radius. Longitudes may jump by
  /// whole turns, and are periodic if they go all the way round.
  double radius = 0;
  /// None, or what each axis is then. The default is the last of depth, latitude and longitude.
  std::vector<SphereAxis> sphere_axes = {};
  /// None, or a factor f for each axis: the equation is then sum (f dt/dx)^2 = 1 / v^2. At open
  /// nodes it is from 1e-6 to 1e6. Arrays must outlive the calls that take this problem.
  std::vector<Anisotropy> anisotropy = {};
  /// Empty, or a flag for each node. Those that are set are a boundary at time 0, at hardly any
  /// cost for each. Must outlive the calls that take this problem.
  std::span<const bool> source_mask = {};
  /// If there are any, the front stops a little beyond them, as with the `max_time` that
  /// `SolveStats` reports. Their times, gradients and rays are those of a whole solve; under
  /// `Until::any`, that holds for the earliest.
  std::vector<Position> targets = {};
  Until until = Until::all;
};

/// A problem or an option that cannot be solved as given. `what()` is one line.
class InputError : public std::invalid_argument {
 public:
  enum class Cause {
    /// The grid, or an array that does not fit it.
    shape,
    /// The spacing, the origin, the coordinates, the sphere or the anisotropy.
    spacing,
    /// A speed that is negative, NaN or infinite.
    speed,
    /// A spacing over a speed whose square the precision cannot hold.
    step,
    source,
    boundary,
    level_set,
    receiver,
    /// The time limit, an option, or a mix of options.
    option,
    target
  };

  InputError(Cause cause, const std::string& message)
      : std::invalid_argument(message), cause_(cause) {}

  /// For programs. The wording of `what()` is for people, and may change.
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

}  // namespace amarch
