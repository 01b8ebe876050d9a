// The few drawing operations that a plot needs.
#pragma once

#include <cairo.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace amarch::cli {

/// In points from the top left corner.
struct Point {
  double x = 0;
  double y = 0;

  bool operator==(const Point&) const = default;
};

struct Segment {
  Point from;
  Point to;
};

struct Box {
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;

  [[nodiscard]] double right() const { return left + width; }
  [[nodiscard]] double bottom() const { return top + height; }
};

/// Each channel from 0 to 1.
struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;
};

inline constexpr Colour ink = {0.09, 0.1, 0.14};
inline constexpr Colour paper = {1, 1, 1};

struct Image {
  Image(int columns, int rows);
  void set(int column, int row, Colour colour);

  int width;
  int height;
  std::vector<std::uint32_t> pixels;
};

struct TextStyle {
  double size = 13;
  /// Which part of the text is at its position: 0 the start, 0.5 the middle, 1 the end.
  double anchor = 0.5;
  bool bold = false;
  bool upwards = false;
  /// An outline in the paper's colour, to stand out from a picture.
  bool halo = false;
};

class Canvas {
 public:
  enum class Format { png, svg };

  static constexpr double pixels_per_point = 1.5;

  Canvas(Format format, double width, double height);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;
  ~Canvas() = default;

  void image(const Box& box, Image picture);
  void lines(std::span<const Segment> segments, double width, Colour colour = ink);
  void outline(const Box& box);
  /// Filled, and edged in the paper's colour.
  void polygon(std::span<const Point> corners, Colour colour);
  /// Centred on the position across its direction. Returns its length.
  double text(Point position, const std::string& words, const TextStyle& style = {});

  /// The bytes of the file. Nothing may be drawn afterwards.
  const std::string& finish();

 private:
  using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

  void use(Colour colour);

  Format format_;
  std::string bytes_;  // before the surface, which may write to it when destroyed
  Surface surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> context_;
};

}  // namespace amarch::cli
