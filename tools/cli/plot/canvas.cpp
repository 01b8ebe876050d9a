#include "plot/canvas.hpp"

#include <cairo-svg.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numbers>
#include <stdexcept>

namespace amarch::cli {
namespace {

cairo_status_t append(void* bytes, const unsigned char* data, unsigned length) noexcept {
  try {
    static_cast<std::string*>(bytes)->append(data, data + length);
    return CAIRO_STATUS_SUCCESS;
  } catch (const std::bad_alloc&) {
    return CAIRO_STATUS_NO_MEMORY;
  }
}

void check(cairo_status_t status) {
  if (status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(std::string("cannot draw: ") + cairo_status_to_string(status));
}

int pixels(double points) {
  return static_cast<int>(std::ceil(points * Canvas::pixels_per_point));
}

/// Text that is not UTF-8, as a file's name may be, would spoil the whole drawing.
std::string drawable(cairo_t* context, std::string words) {
  cairo_surface_t* const target = cairo_get_target(context);
  cairo_t* const trial = cairo_create(target);
  cairo_text_extents_t extents = {};
  cairo_text_extents(trial, words.c_str(), &extents);
  if (cairo_status(trial) != CAIRO_STATUS_SUCCESS)
    std::ranges::replace_if(
        words, [](unsigned char letter) { return letter > '~'; }, '?');
  cairo_destroy(trial);
  return words;
}

}  // namespace

Image::Image(int columns, int rows)
    : width(columns), height(rows), pixels(static_cast<std::size_t>(columns) * rows) {}

void Image::set(int column, int row, Colour colour) {
  const auto byte = [](double level) {
    return static_cast<std::uint32_t>(std::lrint(255 * level));
  };
  pixels[static_cast<std::size_t>(row) * width + column] =
      byte(colour.red) << 16U | byte(colour.green) << 8U | byte(colour.blue);
}

Canvas::Canvas(Format format, double width, double height)
    : format_(format),
      surface_(format == Format::png
                   ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, pixels(width), pixels(height))
                   : cairo_svg_surface_create_for_stream(append, &bytes_, width, height),
               cairo_surface_destroy),
      context_(cairo_create(surface_.get()), cairo_destroy) {
  cairo_t* const context = context_.get();
  if (format == Format::png) cairo_scale(context, pixels_per_point, pixels_per_point);
  cairo_set_line_cap(context, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(context, CAIRO_LINE_JOIN_ROUND);
  use(paper);
  cairo_paint(context);
}

void Canvas::image(const Box& box, Image picture) {
  cairo_t* const context = context_.get();
  const Surface source(cairo_image_surface_create_for_data(
                           reinterpret_cast<unsigned char*>(picture.pixels.data()),
                           CAIRO_FORMAT_RGB24, picture.width, picture.height, 4 * picture.width),
                       cairo_surface_destroy);
  cairo_save(context);
  cairo_translate(context, box.left, box.top);
  cairo_scale(context, box.width / picture.width, box.height / picture.height);
  cairo_set_source_surface(context, source.get(), 0, 0);
  cairo_pattern_set_filter(cairo_get_source(context), CAIRO_FILTER_NEAREST);
  cairo_paint(context);
  cairo_restore(context);
  // Makes an SVG surface, which draws later, take its own copy of the pixels.
  cairo_surface_finish(source.get());
}

void Canvas::lines(std::span<const Segment> segments, double width, Colour colour) {
  cairo_t* const context = context_.get();
  use(colour);
  cairo_set_line_width(context, width);
  // The time and memory of a stroke grow faster than its path, where lines cross.
  constexpr std::size_t most_per_stroke = 512;
  for (std::size_t next = 0; next < segments.size(); ++next) {
    const auto& [from, to] = segments[next];
    if (next % most_per_stroke == 0) cairo_stroke(context);
    if (next % most_per_stroke == 0 || from != segments[next - 1].to)
      cairo_move_to(context, from.x, from.y);
    cairo_line_to(context, to.x, to.y);
  }
  cairo_stroke(context);
}

void Canvas::outline(const Box& box) {
  cairo_t* const context = context_.get();
  cairo_rectangle(context, box.left, box.top, box.width, box.height);
  use(ink);
  cairo_set_line_width(context, 1);
  cairo_stroke(context);
}

void Canvas::polygon(std::span<const Point> corners, Colour colour) {
  cairo_t* const context = context_.get();
  for (const Point& corner : corners) cairo_line_to(context, corner.x, corner.y);
  cairo_close_path(context);
  use(paper);
  cairo_set_line_width(context, 2.5);
  cairo_stroke_preserve(context);
  use(colour);
  cairo_fill(context);
}

double Canvas::text(Point position, const std::string& words, const TextStyle& style) {
  cairo_t* const context = context_.get();
  const std::string shown = drawable(context, words);
  cairo_save(context);
  cairo_select_font_face(context, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         style.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(context, style.size);
  cairo_text_extents_t extents = {};
  cairo_text_extents(context, shown.c_str(), &extents);

  cairo_translate(context, position.x, position.y);
  if (style.upwards) cairo_rotate(context, -std::numbers::pi / 2);
  cairo_move_to(context, -style.anchor * extents.x_advance, 0.36 * style.size);
  cairo_text_path(context, shown.c_str());
  if (style.halo) {
    use(paper);
    cairo_set_line_width(context, 3.5);
    cairo_stroke_preserve(context);
  }
  use(ink);
  cairo_fill(context);
  cairo_restore(context);
  return extents.x_advance;
}

const std::string& Canvas::finish() {
  check(cairo_status(context_.get()));
  if (format_ == Format::png)
    check(cairo_surface_write_to_png_stream(surface_.get(), append, &bytes_));
  cairo_surface_finish(surface_.get());
  check(cairo_surface_status(surface_.get()));
  return bytes_;
}

void Canvas::use(Colour colour) {
  cairo_set_source_rgb(context_.get(), colour.red, colour.green, colour.blue);
}

}  // namespace amarch::cli
