#include <amarch/formats/array_file.hpp>
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/nonlinloc.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "writers.hpp"

namespace amarch::formats {
namespace {

namespace fs = std::filesystem;

struct Writer {
  std::string_view extension;
  void (*write)(Outgoing&);
  /// Unless the caller names one; 0 keeps that of the values.
  std::size_t usual_size = 0;
  void (*check_grid)(const fs::path&, const Shape&, const Geometry&) = nullptr;
};

void write_raw(Outgoing& array) {
  array.write_all();
}

// Most programs that read SEG-Y or RSF take no float64.
constexpr std::array<Writer, 11> writers = {{{"", write_npy},
                                             {".npy", write_npy},
                                             {".raw", write_raw},
                                             {".bin", write_raw},
                                             {".f32", write_raw, 4},
                                             {".f64", write_raw, 8},
                                             {".sgy", write_segy, 4, check_segy_grid},
                                             {".segy", write_segy, 4, check_segy_grid},
                                             {".rsf", write_rsf, 4},
                                             {".hdr", nullptr, 4, check_nonlinloc_grid},
                                             {".vti", write_vti, 0, check_vti_grid}}};

const Writer& writer_for(const fs::path& path) {
  const std::string extension = extension_of(path);
  const auto* writer = std::ranges::find(writers, extension, &Writer::extension);
  if (writer != writers.end()) return *writer;
  std::string known;
  for (const Writer& other : std::span(writers).subspan(1))
    known += fmt::format(" {}", other.extension);
  throw FileError(path, fmt::format("cannot write {} files; use one of{}", extension, known));
}

}  // namespace

bool was_rounded(float narrow, double value, const fs::path& path, const Shape& shape,
                 std::size_t index) {
  if (narrow == value || std::isnan(value)) return false;
  if (std::isnormal(narrow)) return true;
  const Node node = node_at(shape, index);
  throw FileError(path, fmt::format("float32 cannot hold the value {} at node {}", value,
                                    fmt::join(std::span(node).first(shape.size()), ",")));
}

void Outgoing::round_to_float32(std::span<const double> part) {
  floats_.assign(part.begin(), part.end());
  for (std::size_t index = 0; index < part.size(); ++index)
    rounded_ |= was_rounded(floats_[index], part[index], file.path(), shape, position_ + index);
}

std::span<const std::byte> Outgoing::next(std::size_t count) {
  if (progress_) progress_(static_cast<double>(position_) / static_cast<double>(node_count(shape)));
  const auto convert = [&]<class Real>(std::span<const Real> all) {
    const auto part = all.subspan(position_, count);
    if (value_size == sizeof(Real)) return std::as_bytes(part);
    if constexpr (sizeof(Real) == sizeof(double)) {
      round_to_float32(part);
      return std::as_bytes(std::span(floats_));
    } else {
      doubles_.assign(part.begin(), part.end());
      return std::as_bytes(std::span(doubles_));
    }
  };
  const std::span<const std::byte> bytes = std::visit(convert, values_);
  position_ += count;
  return bytes;
}

void Outgoing::write_all() {
  constexpr std::size_t values_at_once = std::size_t{1} << 20U;
  const std::size_t count = node_count(shape);
  while (position_ < count) file.write(next(std::min(values_at_once, count - position_)));
}

Written write_array(const fs::path& path, const Shape& shape, const Values& values,
                    const WriteOptions& options) {
  const Writer& writer = writer_for(path);
  check_grid_storable(path, shape, options.geometry);
  const std::size_t own_size = std::visit([](auto all) { return sizeof all[0]; }, values);
  const std::size_t size =
      options.value_size.value_or(writer.usual_size != 0 ? writer.usual_size : own_size);
  if (writer.write == write_raw && writer.usual_size != 0 && size != writer.usual_size)
    throw FileError(path, fmt::format("the name does not suit float{} values", 8 * size));

  if (names_nonlinloc_grid(path)) {
    if (size != sizeof(float)) throw FileError(path, "a NonLinLoc grid is written as float32");
    return write_nonlinloc(path, shape, values, options.geometry);
  }

  OutputFile file(path);
  Outgoing array(file, shape, values, size, options);
  writer.write(array);
  file.commit();
  return {array.rounded(), writer.write == write_rsf || writer.write == write_vti, array.warnings};
}

void check_array_writable(const fs::path& path) {
  writer_for(path);
  check_writable(path);
  if (names_nonlinloc_grid(path)) check_writable(buffer_of(path));
}

bool needs_even_grid(const fs::path& path) {
  const Writer& writer = writer_for(path);
  return writer.write != write_npy && writer.write != write_raw;
}

void check_grid_storable(const fs::path& path, const Shape& shape, const Geometry& geometry) {
  if (!geometry.coordinates.empty() && needs_even_grid(path))
    throw FileError(path,
                    "this format holds only even grids, and this one has coordinates; write .npy");
  // A section is written with TRANSFORM GLOBAL.
  const bool is_earths_section = geometry.is_section && geometry.radius == earth_radius;
  if (geometry.radius > 0 && names_nonlinloc_grid(path) && !is_earths_section)
    throw FileError(path,
                    "of grids on a sphere, NonLinLoc takes only a section of the Earth in km");
  if (const auto check = writer_for(path).check_grid) check(path, shape, geometry);
}

}  // namespace amarch::formats
