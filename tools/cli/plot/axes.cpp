#include "plot/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace amarch::cli {
namespace {

constexpr double tick_length = 5;
constexpr double label_gap = 9;

std::vector<double> ticks_of(const Axis& axis, double most) {
  const auto [low, high] = std::minmax(axis.start, axis.end);
  const double step = round_step(high - low, std::max(most, 2.5));
  const double first = std::ceil(low / step);
  std::vector<double> ticks;
  for (int index = 0; index <= most + 3 && (first + index) * step <= high; ++index)
    ticks.push_back((first + index) * step);
  return ticks;
}

}  // namespace

double round_step(double range, double steps) {
  const double least = range / steps;
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double multiple : {1, 2, 5})
    if (multiple * power >= least) return multiple * power;
  return 10 * power;
}

std::string number_label(double value) {
  return fmt::format("{:g}", value);
}

void draw_axis(Canvas& canvas, const Box& box, Side side, const Axis& axis) {
  std::vector<Segment> marks;
  if (side == Side::bottom) {
    for (const double tick : ticks_of(axis, box.width / 70)) {
      const double x = box.left + box.width * axis.fraction(tick);
      marks.push_back({{x, box.bottom()}, {x, box.bottom() + tick_length}});
      canvas.text({x, box.bottom() + 16}, number_label(tick));
    }
    canvas.text({box.left + box.width / 2, box.bottom() + 38}, axis.label);
  } else {
    const bool left = side == Side::left;
    const double edge = left ? box.left : box.right();
    const double outwards = left ? -1 : 1;
    double widest = 0;
    for (const double tick : ticks_of(axis, box.height / 36)) {
      const double y = box.top + box.height * axis.fraction(tick);
      marks.push_back({{edge, y}, {edge + outwards * tick_length, y}});
      widest = std::max(widest, canvas.text({edge + outwards * label_gap, y}, number_label(tick),
                                            {.anchor = left ? 1.0 : 0.0}));
    }
    canvas.text({edge + outwards * (label_gap + widest + 15), box.top + box.height / 2}, axis.label,
                {.upwards = true});
  }
  canvas.lines(marks, 1);
}

void draw_axes(Canvas& canvas, const Axes& axes) {
  canvas.outline(axes.box);
  draw_axis(canvas, axes.box, Side::left, axes.down);
  draw_axis(canvas, axes.box, Side::bottom, axes.across);
}

}  // namespace amarch::cli
