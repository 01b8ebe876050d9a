#include "plot/panels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "plot/frame.hpp"
#include "plot/isochrones.hpp"
#include "plot/speed_image.hpp"

namespace amarch::cli {
namespace {

constexpr std::int64_t isochrones_per_label = 5;

/// Each node is the centre of a cell, so the axis runs half a spacing beyond the nodes.
Axis axis_along(const SliceAxis& along) {
  return {-along.spacing / 2, along.coordinate(along.nodes) - along.spacing / 2,
          fmt::format("distance along axis {}", along.axis)};
}

double distance(Point a, Point b) {
  return std::hypot(a.x - b.x, a.y - b.y);
}

/// Labels gather along the box's longer mid-line, away from its edges and from each other.
void label_isochrone(Canvas& canvas, const Box& box, std::span<const Segment> line, double time,
                     std::vector<Point>& taken) {
  const auto off_centre = [&](Point point) {
    return box.width >= box.height ? std::abs(point.y - box.top - box.height / 2)
                                   : std::abs(point.x - box.left - box.width / 2);
  };
  const Point* best = nullptr;
  for (const Segment& segment : line) {
    const Point& point = segment.from;
    const bool inside = point.x > box.left + 20 && point.x < box.right() - 20 &&
                        point.y > box.top + 10 && point.y < box.bottom() - 10;
    if (!inside || (best != nullptr && off_centre(point) >= off_centre(*best))) continue;
    if (std::ranges::none_of(taken, [&](Point other) { return distance(point, other) < 40; }))
      best = &point;
  }
  if (best == nullptr) return;
  taken.push_back(*best);
  canvas.text(*best, number_label(time), {.size = 12, .bold = true, .halo = true});
}

void draw_isochrones(Canvas& canvas, const Slice& slice, const Frame& frame, double interval) {
  const Isochrones isochrones = trace_isochrones(slice, frame, interval);
  for (const auto& [level, line] : isochrones)
    canvas.lines(line, level % isochrones_per_label == 0 ? 1.5 : 0.7);
  std::vector<Point> taken;
  for (const auto& [level, line] : isochrones)
    if (level % isochrones_per_label == 0)
      label_isochrone(canvas, frame.box, line, static_cast<double>(level) * interval, taken);
}

bool lies_in(const Slice& slice, const Node& node, const formats::Shape& shape) {
  const Node first = formats::node_at(shape, slice.index(0, 0));
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    if (axis != slice.down.axis && axis != slice.across.axis && node[axis] != first[axis])
      return false;
  return true;
}

}  // namespace

double isochrone_interval(const Range& times) {
  // Labels have six digits, and could not tell closer isochrones apart.
  if (!(times.width() > 1e-5 * times.high)) return 0;
  return round_step(times.width(), 60);
}

void draw_map(Canvas& canvas, const Panel& panel, const Survey& survey, const Problem& problem) {
  const Slice& slice = panel.slice;
  const Frame frame = {panel.box, axis_along(slice.across), axis_along(slice.down)};
  canvas.image(frame.box, speed_image(slice, survey.speed, frame.box));
  if (const double interval = isochrone_interval(survey.time); interval > 0)
    draw_isochrones(canvas, slice, frame, interval);
  draw_frame(canvas, frame);
  canvas.text({frame.box.left + frame.box.width / 2, frame.box.top - 17}, panel.caption);
  for (const NodeTime& source : problem.source_nodes)
    if (lies_in(slice, source.node, problem.shape))
      draw_source(canvas, frame.place({slice.across.coordinate(source.node[slice.across.axis]),
                                       slice.down.coordinate(source.node[slice.down.axis])}));
}

void draw_curve(Canvas& canvas, const Panel& panel, const Survey& survey, const Problem& problem) {
  const Slice& slice = panel.slice;
  const double latest = survey.time.high > 0 ? survey.time.high : 1;
  const Frame frame = {panel.box, axis_along(slice.across), {1.05 * latest, 0, "time"}};
  const auto place = [&](std::int64_t node) {
    return frame.place({slice.across.coordinate(node), slice.time(0, node)});
  };

  const std::int64_t last = slice.across.nodes - 1;
  const std::int64_t step = last / static_cast<std::int64_t>(2 * frame.box.width) + 1;
  std::vector<Segment> curve;
  for (std::int64_t node = 0; node < last; node += step) {
    const Segment segment = {place(node), place(std::min(node + step, last))};
    if (std::isfinite(segment.from.y) && std::isfinite(segment.to.y)) curve.push_back(segment);
  }

  canvas.image(frame.box, speed_image(slice, survey.speed, frame.box));
  canvas.lines(curve, 2);
  draw_frame(canvas, frame);
  for (const NodeTime& source : problem.source_nodes)
    if (const Point point = place(source.node[0]); std::isfinite(point.y))
      draw_source(canvas, point);
}

void draw_source(Canvas& canvas, Point centre) {
  std::array<Point, 10> star = {};
  for (std::size_t corner = 0; corner < star.size(); ++corner) {
    const double angle = static_cast<double>(corner) * std::numbers::pi / 5;
    const double radius = corner % 2 == 0 ? 10 : 4.2;
    star[corner] = {centre.x + radius * std::sin(angle), centre.y - radius * std::cos(angle)};
  }
  canvas.polygon(star, {0.87, 0.11, 0.13});
}

}  // namespace amarch::cli
