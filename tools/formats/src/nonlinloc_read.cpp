// NonLinLoc's grids: a header of text, and a .buf of floats in C order over x, y and z.
//
//   nx ny nz  x0 y0 z0  dx dy dz  TYPE [FLOAT|DOUBLE]
//   STATION x y z                                      (times and angles only)
//   TRANSFORM ...
//
// Times belong to nodes, but a model's values belong to cells. With nx below 3, y is the distance
// from a station, and only the first sheet counts.
#include <amarch/formats/nonlinloc.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "file_text.hpp"
#include "readers.hpp"
#include "text_lines.hpp"

namespace amarch::formats {
namespace {

struct CellType {
  std::string_view name;
  /// In s/km.
  double (*slowness)(double value, double dx);
};

constexpr std::array<CellType, 7> cell_types = {{
    {"VELOCITY", [](double value, double) { return 1 / value; }},
    {"VELOCITY_METERS", [](double value, double) { return 1000 / value; }},
    {"SLOWNESS", [](double value, double) { return value; }},
    {"SLOW_LEN", [](double value, double dx) { return value / dx; }},
    {"VEL2", [](double value, double) { return 1 / std::sqrt(value); }},
    {"SLOW2", [](double value, double) { return std::sqrt(value); }},
    {"SLOW2_METERS", [](double value, double) { return 1000 * std::sqrt(value); }},
}};

struct GridHeader {
  Shape shape;
  Geometry geometry;
  std::string type;
  Element element;
};

GridHeader parse_first_line(const InputFile& file, const WordLine& line) {
  if (line.words.size() < 10 || line.words.size() > 11 || parse_number(line.words[9]))
    file.fail(
        "is not a NonLinLoc header, whose first line is nx ny nz x0 y0 z0 dx dy dz TYPE; for "
        "another kind, give its data file with --shape and --dtype");
  GridHeader header = {{}, {.axes = {"x", "y", "z"}}, std::string(line.words[9]), {}};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto count = parse_plain<std::int64_t>(line.words[axis]);
    if (!count) file.fail("line {}: {} is not a count", line.number, excerpt(line.words[axis]));
    header.shape.push_back(*count);
    header.geometry.origin.push_back(line.value(file, 3 + axis));
    if (const double step = header.geometry.spacing.emplace_back(line.value(file, 6 + axis));
        step <= 0)
      file.fail("line {}: the spacing {} is not positive", line.number, step);
  }
  const std::string_view floats = line.words.size() > 10 ? line.words[10] : "FLOAT";
  if (floats != "FLOAT" && floats != "DOUBLE")
    file.fail("line {}: {} is neither FLOAT nor DOUBLE", line.number, excerpt(floats));
  header.element.size = floats == "FLOAT" ? 4 : 8;
  return header;
}

GridHeader parse_grid_header(InputFile& file) {
  const std::string text = read_text(file, TableKind::stations).utf8;
  const std::vector<WordLine> lines = word_lines(text);
  GridHeader header = parse_first_line(file, lines.empty() ? WordLine() : lines[0]);
  Geometry& geometry = header.geometry;
  for (const WordLine& line : std::span(lines).subspan(1)) {
    if (line.words[0] == "CASCADING_GRID")
      file.fail("is a cascading grid, which amarch does not read; use the regular one");
    if ((line.words[0] == "TRANSFORM" || line.words[0] == "TRANS") && geometry.transform.empty())
      geometry.transform = line.text.substr(line.text.find("TRANS"));
    else if (line.words.size() == 4 && !geometry.station)
      geometry.station = {std::string(line.words[0]),
                          {line.value(file, 1), line.value(file, 2), line.value(file, 3)}};
    else
      file.warn("line {} is left out: {}", line.number, excerpt(line.text));
  }
  return header;
}

/// In place. Only cells within the grid are judged, since some programs fill the rest with 0.
void convert_to_slowness(const InputFile& file, const GridHeader& header, const CellType& type,
                         const ReadOptions& options, Array& cells) {
  const Shape& shape = header.shape;
  const auto convert = [&]<class Real>(Buffer<Real>& values) {
    for (std::size_t index = 0; index < values.size(); ++index) {
      const Real value = values[index];
      const bool is_missing = options.nodata && is_marked(value, *options.nodata);
      values[index] = is_missing
                          ? INFINITY
                          : static_cast<Real>(type.slowness(value, header.geometry.spacing[0]));
      // No wave is outside these, even if the grid is really in metres.
      if ((values[index] > 1e-5 && values[index] < 1e4) || values[index] == INFINITY) continue;
      const Node cell = node_at(shape, index);
      const auto within = [&](std::size_t axis) {
        return cell[axis] == 0 || cell[axis] < shape[axis] - 1;
      };
      if (within(0) && within(1) && within(2))
        file.fail(
            "the {} of cell {} is {}, which is no speed; if it marks an obstacle, give --nodata, "
            "and if the file is big-endian, swap its bytes",
            type.name, fmt::join(cell, ","), value);
    }
  };
  std::visit(convert, cells.data);
}

/// Grid2Time writes a second sheet, which its header does not count and NLLoc does not read.
Array read_first_sheet(InputFile& buffer, const GridHeader& header) {
  const Shape sheet = {1, header.shape[1], header.shape[2]};
  if (buffer.remaining() != 2 * stored_size(buffer, sheet, header.element.size))
    return read_values(buffer, sheet, header.element, {});
  Array values = allocate(buffer, sheet, header.element, {});
  read_into(buffer, header.element, values, 0, node_count(sheet));
  return values;
}

void keep_distance_and_depth(Shape& shape, Geometry& geometry) {
  shape.erase(shape.begin());
  geometry.spacing.erase(geometry.spacing.begin());
  geometry.origin.erase(geometry.origin.begin());
  geometry.axes = {"distance", "depth"};
  geometry.is_section = true;
}

}  // namespace

StoredArray read_nonlinloc(InputFile& file, const ReadOptions& options) {
  const GridHeader header = parse_grid_header(file);
  const auto* const type = std::ranges::find(cell_types, header.type, &CellType::name);
  const bool is_model = type != cell_types.end();
  if (!is_model && header.type != "TIME" && header.type != "TIME2D")
    file.fail("is a NonLinLoc grid of type {}, but amarch reads only its models and times",
              excerpt(header.type));
  if (header.type == "TIME2D" && header.shape[0] > 2)
    file.fail("a TIME2D grid has nx = 1, but this has {}", header.shape[0]);

  InputFile buffer(buffer_of(file.path()), options.progress);
  Array values = header.type == "TIME2D" ? read_first_sheet(buffer, header)
                                         : read_values(buffer, header.shape, header.element, {});
  if (looks_byte_swapped(values.values())) {
    if (!is_default_grid(file.path()))
      buffer.fail("is big-endian; swap its bytes, as numpy.fromfile(f, '>f4').astype('<f4') does");
    std::visit(
        [](auto& all) {
          for (auto& value : all)
            std::ranges::reverse(std::as_writable_bytes(std::span(&value, 1)));
        },
        values.data);
  }
  StoredArray stored = {{}, header.element.name()};
  stored.geometry = header.geometry;
  stored.data_path = buffer.path();
  stored.unit = "km";
  if (is_model ? header.shape[0] < 3 : header.type == "TIME2D")
    keep_distance_and_depth(values.shape, stored.geometry);
  require_expected_shape(file, values.shape, options);

  if (is_model) {
    convert_to_slowness(buffer, header, *type, options, values);
    if (options.admit) options.admit(values.shape, header.element.size);
    stored.medium.nodes = values.shape;
    stored.medium.values = std::move(values);
    stored.array = averaged(stored.medium, 1);
    stored.sampling = Sampling::averaged;
    stored.geometry.station.reset();
    stored.holds_speeds = true;
    if (stored.geometry.transform.find("GLOBAL") != npos) {
      stored.geometry.spacing.clear();
      stored.spacing_doubt = "under TRANSFORM GLOBAL it is in degrees";
    }
  } else {
    const auto mark_unreached = [](auto& times) {
      for (auto& time : times) time = time < 0 ? INFINITY : time;
    };
    std::visit(mark_unreached, values.data);
    stored.array = std::move(values);
    stored.holds_times = true;
  }
  return stored;
}

}  // namespace amarch::formats
