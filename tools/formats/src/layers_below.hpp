// A grid cuts a layered model off at some depth, and so loses the waves that would pass below it.
#pragma once

#include <functional>
#include <optional>

namespace amarch::formats {

/// A wave that leaves the grid through its bottom, and yet comes before any that stays within.
struct LostWave {
  /// It runs between these two depths.
  double from;
  double to;
  /// The share of the time that it saves.
  double gain;
  double deepest;
};

/// Looks at paths over `distance` from the top of the grid: back to the top, and then to half of
/// its depth. Paths to its lower half are not judged, since some of those leave nearly every grid.
/// `speed_between(top, bottom)` is one over the mean slowness.
std::optional<LostWave> find_lost_wave(double top, double bottom, double distance,
                                       const std::function<double(double, double)>& speed_between);

}  // namespace amarch::formats
