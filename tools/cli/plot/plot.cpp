// Lays out the page: a title, one or three panels, a colour bar and a legend.
#include "plot/plot.hpp"

#include <amarch/formats/flattening.hpp>
#include <amarch/formats/headings.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <tuple>
#include <vector>

#include "frontend/model.hpp"
#include "plot/axes.hpp"
#include "plot/even_grid.hpp"
#include "plot/panels.hpp"
#include "plot/speed_image.hpp"

namespace amarch::cli {
namespace {

// In points.
constexpr double most_width = 1100;
constexpr double most_height = 760;
constexpr double least_length = 200;
constexpr double least_page_width = 720;
constexpr Point corner = {96, 60};
constexpr Point panel_gap = {100, 88};

Canvas::Format format_for(const std::filesystem::path& path) {
  const std::string extension = formats::extension_of(path);
  if (extension == ".png") return Canvas::Format::png;
  if (extension == ".svg") return Canvas::Format::svg;
  throw formats::FileError(path, "a plot's name must end in .png or .svg");
}

std::vector<SliceAxis> axes_of(const Problem& problem) {
  std::vector<SliceAxis> axes(problem.shape.size());
  std::int64_t stride = 1;
  for (std::size_t axis = axes.size(); axis-- > 0; stride *= problem.shape[axis])
    axes[axis] = {axis, problem.shape[axis], stride,
                  problem.spacing[problem.spacing.size() == 1 ? 0 : axis],
                  problem.origin.empty() ? 0 : problem.origin[axis]};
  return axes;
}

/// Adds whole turns to a longitude, to bring it on to the page.
void turn_into(const Problem& problem, Position& at) {
  for (const SliceAxis& along : axes_of(problem))
    if (problem.radius > 0 && problem.sphere_axes[along.axis] == SphereAxis::longitude)
      at[along.axis] -=
          360 * std::round((at[along.axis] - along.coordinate(along.nodes / 2)) / 360);
}

/// All of a ray turns with its receiver.
void turn_into(const Problem& problem, Ray& ray) {
  if (ray.empty()) return;
  const Position before = ray.front().at;
  Position after = before;
  turn_into(problem, after);
  for (RayPoint& point : ray)
    for (std::size_t axis = 0; axis < 3; ++axis) point.at[axis] += after[axis] - before[axis];
}

/// The node nearest to the first source, or else the earliest.
Node first_start(const Problem& problem, const Values& times, const Overlay& overlay) {
  if (overlay.sources.empty()) {
    const auto earliest = [](auto all) { return std::ranges::min_element(all) - all.begin(); };
    return formats::node_at(problem.shape, static_cast<std::size_t>(std::visit(earliest, times)));
  }
  Node node = {};
  for (const SliceAxis& along : axes_of(problem))
    node[along.axis] = along.nearest(overlay.sources.front()[along.axis]);
  return node;
}

/// In the order of the page: depth if there is one, then north, and then the rest as they come.
std::vector<SliceAxis> named_axes(const Problem& problem, const PlotLabels& labels) {
  std::vector<SliceAxis> axes = axes_of(problem);
  if (labels.axes.empty()) return axes;
  for (SliceAxis& along : axes) {
    along.name = labels.axes[along.axis];
    const formats::Meaning meaning = formats::heading_of(along.name).meaning;
    along.rises = !labels.is_image &&
                  (meaning == formats::Meaning::y || meaning == formats::Meaning::elevation);
  }
  std::ranges::sort(axes, {}, [](const SliceAxis& along) {
    const formats::Heading heading = formats::heading_of(along.name);
    return std::tuple(!heading.is_vertical(), heading.meaning != formats::Meaning::y, along.axis);
  });
  return axes;
}

/// Panels are true to scale, except that an axis too short to read is stretched.
std::vector<Panel> lay_out(const Problem& problem, const Values& times, const PlotLabels& labels,
                           const Overlay& overlay) {
  const std::vector<SliceAxis> axes = named_axes(problem, labels);
  if (axes.size() == 1)
    return {{{problem.speed, times, {}, axes[0]}, {corner.x, corner.y, most_width, 420}}};

  const auto length = [&](std::size_t axis) {
    const bool is_angle =
        problem.radius > 0 && problem.sphere_axes[axes[axis].axis] >= SphereAxis::latitude;
    return axes[axis].length(axes[axis].nodes) *
           (is_angle ? formats::km_per_degree(problem.radius) : 1);
  };
  const bool has_depth = formats::heading_of(axes[0].name).is_vertical();
  const double scale = axes.size() == 2
                           ? std::min(most_width / length(1), most_height / length(0))
                           : std::min(most_width / (length(2) + length(has_depth ? 1 : 0)),
                                      most_height / (length(1) + length(0)));
  const auto points = [&](std::size_t axis) {
    // An even number of points is a whole number of pixels.
    return 2 * std::round(std::max(least_length, scale * length(axis)) / 2);
  };
  const Node centre = axes.size() == 3 ? first_start(problem, times, overlay) : Node();
  const auto panel = [&](std::size_t down, std::size_t across, Point at) {
    Panel made = {{problem.speed, times, axes[down], axes[across]},
                  {at.x, at.y, points(across), points(down)}};
    if (axes.size() == 3) {
      const SliceAxis& fixed = axes[3 - down - across];
      const std::int64_t node = centre[fixed.axis];
      made.slice.cut = fixed;
      made.slice.cut_at = node;
      made.caption = fmt::format(
          "{} at {}",
          fixed.name.empty() ? fmt::format("axis {}", fixed.axis) : std::string(fixed.name),
          number_label(fixed.coordinate(node)));
    }
    return made;
  };
  if (axes.size() == 2) return {panel(0, 1, corner)};

  // As in a technical drawing, neighbouring views share an axis.
  const Point start = {corner.x, corner.y + 20};
  const Point beyond = {start.x + points(2) + panel_gap.x, start.y + points(1) + panel_gap.y};
  return {panel(1, 2, start), has_depth ? panel(0, 1, beyond) : panel(1, 0, {beyond.x, start.y}),
          panel(0, 2, {start.x, beyond.y})};
}

Contents contents_of(const std::vector<Panel>& panels) {
  Contents contents;
  for (const Panel& panel : panels) {
    for (std::int64_t row = 0; row < panel.slice.down.nodes; ++row) {
      for (std::int64_t column = 0; column < panel.slice.across.nodes; ++column) {
        const double speed = panel.slice.speed(row, column);
        const double time = panel.slice.time(row, column);
        if (speed > 0) contents.speed.add(speed);
        if (std::isfinite(time)) contents.time.add(time);
        contents.obstacles |= speed == 0;
        contents.unreached |= speed > 0 && std::isinf(time);
      }
    }
  }
  // A uniform speed still needs a scale, and looks best at its light end.
  if (contents.speed.width() < 0) contents.speed = {0, 1};
  if (contents.speed.width() == 0)
    contents.speed = {0.9 * contents.speed.low, 1.5 * contents.speed.low};
  return contents;
}

void draw_colour_bar(Canvas& canvas, const Box& box, const Range& speeds) {
  Image ramp(1, 256);
  for (int row = 0; row < ramp.height; ++row)
    ramp.set(0, row, speed_colour(1 - (row + 0.5) / ramp.height));
  canvas.image(box, std::move(ramp));
  canvas.outline(box);
  draw_axis(canvas, box, Side::right, {speeds.high, speeds.low, "speed"});
}

void draw_legend(Canvas& canvas, Point at, const Contents& contents, const Problem& problem,
                 const Overlay& overlay) {
  const auto explain = [&](const std::string& words) {
    at.x += 56 + canvas.text({at.x + 28, at.y}, words, {.anchor = 0});
  };
  const auto swatch = [&](Colour colour, const std::string& words) {
    const std::array<Point, 4> corners = {
        {{at.x, at.y - 7}, {at.x + 20, at.y - 7}, {at.x + 20, at.y + 7}, {at.x, at.y + 7}}};
    canvas.polygon(corners, colour);
    explain(words);
  };
  if (!overlay.sources.empty()) {
    draw_source(canvas, {at.x + 10, at.y});
    explain("source");
  }
  const std::string projected = problem.shape.size() == 3 ? ", projected" : "";
  if (!overlay.receivers.empty()) {
    draw_receiver(canvas, {at.x + 10, at.y});
    explain("receiver");
  }
  if (!overlay.rays.empty() && problem.shape.size() > 1) {
    draw_rays(canvas, std::array{Segment{at, {at.x + 20, at.y}}});
    explain("ray" + projected);
  }
  const double interval = isochrone_interval(contents.time);
  if (interval > 0) {
    canvas.lines(std::array{Segment{at, {at.x + 20, at.y}}}, 1.5);
    explain(problem.shape.size() == 1 ? "time" : "isochrones every " + number_label(interval));
  }
  if (contents.obstacles) swatch(obstacle_colour, "obstacle");
  if (contents.unreached) swatch(unreached_colour, "not reached");
}

}  // namespace

void write_plot(const std::filesystem::path& path, const Problem& given, const Values& given_times,
                const PlotLabels& labels, Overlay overlay) {
  const std::vector<Position> own = frontend::source_positions(given);
  overlay.sources.insert(overlay.sources.begin(), own.begin(), own.end());
  std::optional<EvenGrid> even;
  if (!given.coordinates.empty()) even.emplace(given, given_times);
  const Problem& problem = even ? even->problem : given;
  const Values times = even ? even->times.values() : given_times;
  std::vector<Ray> rays(overlay.rays.begin(), overlay.rays.end());
  std::vector<Position> receivers(overlay.receivers.begin(), overlay.receivers.end());
  for (Position& at : overlay.sources) turn_into(problem, at);
  for (Position& at : receivers) turn_into(problem, at);
  for (Ray& ray : rays) turn_into(problem, ray);
  overlay.rays = rays;
  overlay.receivers = receivers;
  const std::vector<Panel> panels = lay_out(problem, times, labels, overlay);
  const Contents contents = contents_of(panels);
  Point end;
  for (const Panel& panel : panels)
    end = {std::max(end.x, panel.box.right()), std::max(end.y, panel.box.bottom())};

  Canvas canvas(format_for(path),
                std::max(end.x + 140, least_page_width + (overlay.receivers.empty() ? 0 : 240)),
                end.y + 92);
  const double title_width =
      canvas.text({corner.x, 28}, labels.title, {.size = 17, .anchor = 0, .bold = true});
  canvas.text({corner.x + title_width + 16, 29},
              fmt::format("first arrivals on {} nodes", fmt::join(given.shape, " × ")),
              {.size = 14, .anchor = 0});
  const auto draw = problem.shape.size() == 1 ? draw_curve : draw_map;
  for (const Panel& panel : panels) draw(canvas, panel, contents, overlay);
  const Box& first = panels.front().box;
  draw_colour_bar(canvas, {end.x + 24, first.top, 16, first.height}, contents.speed);
  draw_legend(canvas, {corner.x, end.y + 68}, contents, problem, overlay);

  formats::OutputFile file(path);
  file.write(std::as_bytes(std::span(canvas.finish())));
  file.commit();
}

void check_plot_writable(const std::filesystem::path& path) {
  format_for(path);
  formats::check_writable(path);
}

}  // namespace amarch::cli
