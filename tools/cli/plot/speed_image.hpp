#pragma once

#include "plot/canvas.hpp"
#include "plot/slice.hpp"

namespace amarch::cli {

inline constexpr Colour obstacle_colour = {0.25, 0.24, 0.25};
inline constexpr Colour unreached_colour = {0.87, 0.87, 0.87};

/// From the slowest at 0 to the fastest at 1.
Colour speed_colour(double fraction);

/// An image to fill `box`. Each pixel averages its nodes, so that thin walls do not vanish.
Image speed_image(const Slice& slice, const Range& speeds, const Box& box);

}  // namespace amarch::cli
