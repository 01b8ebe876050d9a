// Arrays in files, whatever the format. Everything here throws `FileError`, or
// `std::invalid_argument` for bad options.
#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/formats/file_error.hpp>
#include <amarch/formats/progress.hpp>

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace amarch::formats {

/// The source that a grid of times belongs to.
struct Station {
  std::string name;
  /// East, north and down, whatever the grid's axes.
  Position on_map = {};
};

struct Geometry {
  /// One value for each axis, or none where it is not known.
  std::vector<double> spacing = {};
  std::vector<double> origin = {};
  /// The axes' names, such as "z" and "x".
  std::vector<std::string> axes = {};
  /// Whether the axes are the distance from a station, wherever that stands, and depth.
  bool is_section = false;
  /// NonLinLoc's TRANSFORM line, which ties the grid to the globe.
  std::string transform = {};
  std::optional<Station> station = {};
  /// As in `Problem`. Sharp layers keep a spacing too: that of the even grid which they stand for.
  std::vector<std::vector<double>> coordinates = {};
  double radius = 0;
};

/// What a model's values stand for, which decides what a finer grid makes of them.
enum class Sampling { nodes, pixels, averaged };

/// The cells or layers that a model's nodes were averaged from.
struct Medium {
  /// The cells' slownesses, in the shape of the nodes, or rows of a depth and a speed.
  Array values = {};
  Shape nodes = {};
  /// The rest is for layers.
  std::optional<std::size_t> depth_axis = {};
  double top = 0;
  double step = 0;
  /// The radius, or 0 if they are not flattened.
  double flattening = 0;
};

/// The speeds at the nodes, with each cell first divided so often along each axis.
Array averaged(const Medium& medium, std::int64_t divisions);

struct StoredArray {
  /// float32 where that holds every value of the file's type, else float64.
  Array array;
  /// The file's element type, such as "big-endian int16".
  std::string type;
  /// As in the table of read_array.cpp, such as "npy" or "segy".
  std::string format = {};
  Geometry geometry = {};
  /// Why the spacing that the file seems to give was not taken.
  std::string spacing_doubt = {};
  /// The second file of a pair.
  std::filesystem::path data_path = {};
  /// Of the spacing and the origin, if the file says.
  std::string unit = {};
  /// The file marks its missing nodes itself, and they are NaN here.
  bool marks_missing = false;
  std::vector<std::string> warnings = {};
  /// The reader has worked the values into speeds, and has applied `ReadOptions::nodata`.
  bool holds_speeds = false;
  /// The file says that its values are times.
  bool holds_times = false;
  Sampling sampling = Sampling::nodes;
  Medium medium = {};

  [[nodiscard]] bool is_image() const { return format == "pgm" || format == "png"; }
  /// Row 0 is the file's last, so that y rises.
  [[nodiscard]] bool is_turned_over() const { return format == "esri" || format == "ros"; }
};

/// What only some formats take. The others refuse it.
struct FormatChoices {
  /// Of an .npz file.
  std::string array = {};
  /// The speed in a ROS map's unknown cells.
  std::optional<double> unknown = {};
  /// The grid's length along each axis. It makes a text table one of layers.
  std::vector<double> extent = {};
  /// Of the layers' speeds: a heading, or a number from 1.
  std::string column = {};
  /// "steps" or "gradients".
  std::string layers = {};
  /// See flattening.hpp.
  bool flatten = false;
  /// A pair of rows at each jump in speed.
  bool sharp = false;
};

struct ReadOptions {
  /// Needed for a raw file. It folds a list of traces or text rows, and any other file must match.
  Shape shape = {};
  /// For a raw file: a name such as "float32", or a numpy code such as ">f4".
  std::string dtype = {};
  /// Hears of the array, and the bytes in each value, before it is allocated. May throw.
  std::function<void(const Shape&, std::size_t value_size)> admit = {};
  Progress progress = {};
  /// The order of the axes for a grid that is built from a list of points.
  std::vector<std::string> axes = {};
  /// Whether the array is a model, so that text which cannot be a grid of speeds is refused.
  bool is_model = false;
  bool is_slowness = false;
  /// Whether empty cells in text are NaN, as pandas writes it.
  bool empty_is_nan = false;
  FormatChoices choices = {};
  /// For layers, which have no grid of their own.
  std::vector<double> spacing = {};
  std::vector<double> origin = {};
  /// Of a sphere that layers lie on, flattened or not.
  std::optional<double> radius = {};
  /// For cells, which are turned into nodes only after it is applied.
  std::optional<double> nodata = {};
};

/// Reads an array of one to three axes, none empty. The extension names the format; where it names
/// none, the options and the contents decide.
StoredArray read_array(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reverses the order of a plane's rows.
void turn_over(Array& plane);

/// Whether the extension names a format that states its own element type.
bool names_typed_format(const std::filesystem::path& path);

struct WriteOptions {
  Geometry geometry = {};
  /// 4 or 8. Unset: that of the values, unless the format has a usual one.
  std::optional<std::size_t> value_size = {};
  Progress progress = {};
};

struct Written {
  /// Whether rounding to float32 changed a value.
  bool rounded = false;
  /// Whether a reader of the file gets the spacing and the origin back.
  bool keeps_geometry = false;
  std::vector<std::string> warnings = {};
};

/// Writes the format that the extension names; .npy without one. A failure leaves any earlier file
/// of that name whole.
Written write_array(const std::filesystem::path& path, const Shape& shape, const Values& values,
                    const WriteOptions& options = {});

/// The start of an .npy file, for a caller who writes the values as they come. `kind` is numpy's
/// letter.
std::string npy_preamble(const Shape& shape, std::size_t value_size, char kind = 'f');

/// Throws now what `write_array` would throw later about the path.
void check_array_writable(const std::filesystem::path& path);

/// Whether the format describes a grid, and only an even one.
bool needs_even_grid(const std::filesystem::path& path);

/// Throws now what `write_array` would throw later about a grid that the format cannot describe.
void check_grid_storable(const std::filesystem::path& path, const Shape& shape,
                         const Geometry& geometry);

}  // namespace amarch::formats
