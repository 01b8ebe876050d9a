#include "plot/speed_image.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace amarch::cli {
namespace {

Colour blend(Colour from, Colour to, double fraction) {
  return {from.red + fraction * (to.red - from.red),
          from.green + fraction * (to.green - from.green),
          from.blue + fraction * (to.blue - from.blue)};
}

struct NodeSpan {
  std::int64_t begin;
  std::int64_t end;
};

/// The nodes under a pixel: at least one.
NodeSpan nodes_under(int pixel, int pixels, std::int64_t nodes) {
  const std::int64_t begin = pixel * nodes / pixels;
  return {begin, std::max(begin + 1, (pixel + 1) * nodes / pixels)};
}

Colour mean_colour(const Slice& slice, const Range& speeds, NodeSpan rows, NodeSpan columns) {
  double sum = 0;
  double open = 0;
  double unreached = 0;
  for (std::int64_t row = rows.begin; row < rows.end; ++row) {
    for (std::int64_t column = columns.begin; column < columns.end; ++column) {
      const double speed = slice.speed(row, column);
      if (speed == 0) continue;
      sum += speed;
      open += 1;
      if (std::isinf(slice.time(row, column))) unreached += 1;
    }
  }
  if (open == 0) return obstacle_colour;
  const auto all = static_cast<double>((rows.end - rows.begin) * (columns.end - columns.begin));
  const Colour colour = speed_colour((sum / open - speeds.low) / speeds.width());
  // The model stays faintly visible where no front arrives.
  return blend(obstacle_colour, blend(colour, unreached_colour, 0.85 * unreached / open),
               open / all);
}

}  // namespace

Colour speed_colour(double fraction) {
  // Darkening steadily, so that it reads in grey too, but never so dark as to hide a line of ink.
  static constexpr std::array<Colour, 7> stops = {{{1.00, 0.99, 0.88},
                                                   {0.93, 0.93, 0.62},
                                                   {0.66, 0.86, 0.60},
                                                   {0.38, 0.77, 0.70},
                                                   {0.29, 0.63, 0.80},
                                                   {0.42, 0.47, 0.80},
                                                   {0.58, 0.32, 0.66}}};
  const double position = std::clamp(fraction, 0.0, 1.0) * (stops.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  return blend(stops[stop], stops[stop + 1], position - static_cast<double>(stop));
}

Image speed_image(const Slice& slice, const Range& speeds, const Box& box) {
  Image image(static_cast<int>(std::lround(box.width * Canvas::pixels_per_point)),
              static_cast<int>(std::lround(box.height * Canvas::pixels_per_point)));
  NodeSpan previous = {-1, -1};
  for (int y = 0; y < image.height; ++y) {
    const NodeSpan rows =
        nodes_under(slice.down.rises ? image.height - 1 - y : y, image.height, slice.down.nodes);
    if (rows.begin == previous.begin && rows.end == previous.end) {
      const auto row = image.pixels.begin() + std::ptrdiff_t{y} * image.width;
      std::copy(row - image.width, row, row);
      continue;
    }
    previous = rows;
    for (int x = 0; x < image.width; ++x)
      image.set(x, y,
                mean_colour(slice, speeds, rows, nodes_under(x, image.width, slice.across.nodes)));
  }
  return image;
}

}  // namespace amarch::cli
