#include "plot/panels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>
#include <vector>

#include "plot/axes.hpp"
#include "plot/isochrones.hpp"
#include "plot/speed_image.hpp"

namespace amarch::cli {
namespace {

constexpr std::int64_t isochrones_per_label = 5;

/// Each node is the centre of a cell, so the axis runs half a spacing beyond the nodes.
Axis axis_along(const SliceAxis& along) {
  return {along.origin - along.spacing / 2, along.coordinate(along.nodes) - along.spacing / 2,
          along.name.empty() ? fmt::format("distance along axis {}", along.axis)
                             : std::string(along.name)};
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

void draw_isochrones(Canvas& canvas, const Slice& slice, const Axes& axes, double interval) {
  const Isochrones isochrones = trace_isochrones(slice, axes, interval);
  for (const auto& [level, line] : isochrones)
    canvas.lines(line, level % isochrones_per_label == 0 ? 1.5 : 0.7);
  std::vector<Point> taken;
  for (const auto& [level, line] : isochrones)
    if (level % isochrones_per_label == 0)
      label_isochrone(canvas, axes.box, line, static_cast<double>(level) * interval, taken);
}

Point projected(const Axes& axes, const Slice& slice, const Position& at) {
  return axes.place({at[slice.across.axis], at[slice.down.axis]});
}

/// A segment ends only where the ray has strayed visibly from the way that it set out on.
std::vector<Segment> ray_segments(const Axes& axes, const Slice& slice, std::span<const Ray> rays) {
  constexpr double shortest = 1.5;
  constexpr double most_stray = 0.4;
  std::vector<Segment> segments;
  for (const Ray& ray : rays) {
    if (ray.empty()) continue;
    Point last = projected(axes, slice, ray.front().at);
    Point aim = last;
    for (const RayPoint& point : ray) {
      const Point next = projected(axes, slice, point.at);
      if (distance(last, aim) < shortest) aim = next;
      const Point ahead = {aim.x - last.x, aim.y - last.y};
      const double stray = (next.x - last.x) * ahead.y - (next.y - last.y) * ahead.x;
      if (std::abs(stray) <= most_stray * distance(last, aim) && &point != &ray.back()) continue;
      segments.push_back({std::exchange(last, next), next});
      aim = next;
    }
  }
  return segments;
}

}  // namespace

double isochrone_interval(const Range& times) {
  // Labels have six digits, and could not tell closer isochrones apart.
  if (!(times.width() > 1e-5 * times.high)) return 0;
  return round_step(times.width(), 60);
}

void draw_map(Canvas& canvas, const Panel& panel, const Contents& contents,
              const Overlay& overlay) {
  const Slice& slice = panel.slice;
  Axes axes = {panel.box, axis_along(slice.across), axis_along(slice.down)};
  if (slice.down.rises) std::swap(axes.down.start, axes.down.end);
  canvas.image(axes.box, speed_image(slice, contents.speed, axes.box));
  if (const double interval = isochrone_interval(contents.time); interval > 0)
    draw_isochrones(canvas, slice, axes, interval);
  draw_axes(canvas, axes);
  canvas.text({axes.box.left + axes.box.width / 2, axes.box.top - 17}, panel.caption);
  draw_rays(canvas, ray_segments(axes, slice, overlay.rays));
  // In a dense line, each receiver's white edge would cover the one before.
  std::set<std::pair<long, long>> taken;
  for (const Position& receiver : overlay.receivers) {
    const Point at = projected(axes, slice, receiver);
    if (taken.emplace(std::lround(at.x / 6), std::lround(at.y / 6)).second)
      draw_receiver(canvas, at);
  }
  for (const Position& source : overlay.sources)
    if (slice.cut.nearest(source[slice.cut.axis]) == slice.cut_at)
      draw_source(canvas, projected(axes, slice, source));
}

void draw_curve(Canvas& canvas, const Panel& panel, const Contents& contents,
                const Overlay& overlay) {
  const Slice& slice = panel.slice;
  const double latest = contents.time.high > 0 ? contents.time.high : 1;
  const Axes axes = {panel.box, axis_along(slice.across), {1.05 * latest, 0, "time"}};
  const auto place = [&](std::int64_t node) {
    return axes.place({slice.across.coordinate(node), slice.time(0, node)});
  };

  const std::int64_t last = slice.across.nodes - 1;
  const std::int64_t step = last / static_cast<std::int64_t>(2 * axes.box.width) + 1;
  std::vector<Segment> curve;
  for (std::int64_t node = 0; node < last; node += step) {
    const Segment segment = {place(node), place(std::min(node + step, last))};
    if (std::isfinite(segment.from.y) && std::isfinite(segment.to.y)) curve.push_back(segment);
  }

  canvas.image(axes.box, speed_image(slice, contents.speed, axes.box));
  canvas.lines(curve, 2);
  draw_axes(canvas, axes);
  const auto mark = [&](std::span<const Position> positions, const auto& draw) {
    for (const Position& at : positions)
      if (const Point point = place(slice.across.nearest(at[0])); std::isfinite(point.y))
        draw(canvas, point);
  };
  mark(overlay.receivers, draw_receiver);
  mark(overlay.sources, draw_source);
}

void draw_rays(Canvas& canvas, std::span<const Segment> segments) {
  canvas.lines(segments, 2.4, paper);
  canvas.lines(segments, 1.1, {0.87, 0.11, 0.13});
}

void draw_receiver(Canvas& canvas, Point centre) {
  canvas.polygon(
      std::array<Point, 3>{
          {{centre.x - 5, centre.y - 5}, {centre.x + 5, centre.y - 5}, {centre.x, centre.y + 4}}},
      ink);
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
