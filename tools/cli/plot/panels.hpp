// The two kinds of panel: a map of a plane, and a curve along a line.
#pragma once

#include <string>

#include "plot/canvas.hpp"
#include "plot/plot.hpp"
#include "plot/slice.hpp"

namespace amarch::cli {

struct Panel {
  Slice slice;
  Box box;
  std::string caption = {};
};

/// The time between isochrones, or 0 if times do not vary enough to have any.
double isochrone_interval(const Range& times);

/// Speeds under isochrones, with the sources that lie in the plane, and all receivers and rays
/// projected onto it.
void draw_map(Canvas& canvas, const Panel& panel, const Contents& contents, const Overlay& overlay);

/// Speeds under a graph of time, for a slice of one row.
void draw_curve(Canvas& canvas, const Panel& panel, const Contents& contents,
                const Overlay& overlay);

void draw_source(Canvas& canvas, Point centre);
void draw_receiver(Canvas& canvas, Point centre);
void draw_rays(Canvas& canvas, std::span<const Segment> segments);

}  // namespace amarch::cli
