// Axes: where a value falls on the canvas, and the ticks and labels that say so.
#pragma once

#include <string>

#include "plot/canvas.hpp"

namespace amarch::cli {

struct Axis {
  /// The values at the left or top end, and at the other. They differ.
  double start = 0;
  double end = 1;
  std::string label;

  [[nodiscard]] double fraction(double value) const { return (value - start) / (end - start); }
};

struct Axes {
  Box box;
  Axis across;
  Axis down;

  [[nodiscard]] Point place(Point value) const {
    return {box.left + box.width * across.fraction(value.x),
            box.top + box.height * down.fraction(value.y)};
  }
};

enum class Side { left, right, bottom };

/// The smallest of 1, 2 or 5 times a power of ten that covers `range` in at most `steps`.
double round_step(double range, double steps);

std::string number_label(double value);

void draw_axis(Canvas& canvas, const Box& box, Side side, const Axis& axis);
void draw_axes(Canvas& canvas, const Axes& axes);

}  // namespace amarch::cli
