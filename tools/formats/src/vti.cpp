// VTK's XML image data, with the values appended raw. VTK's x varies fastest: it is our last axis.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>
#include <limits>
#include <string>

#include "writers.hpp"

namespace amarch::formats {
namespace {

/// Three values from x to z.
template <class Value>
std::vector<Value> as_xyz(const std::vector<Value>& by_axis, Value filler) {
  std::vector<Value> xyz(by_axis.rbegin(), by_axis.rend());
  xyz.resize(3, filler);
  return xyz;
}

}  // namespace

void check_vti_grid(const std::filesystem::path& path, const Shape& shape,
                    const Geometry& geometry) {
  if (geometry.spacing.empty())
    throw FileError(path, "a .vti file needs a spacing: give --spacing");
  for (const std::int64_t extent : shape)
    if (extent > std::numeric_limits<std::int32_t>::max())
      throw FileError(path, fmt::format("a .vti file cannot hold an axis of {} nodes", extent));
}

void write_vti(Outgoing& array) {
  const Shape nodes = as_xyz<std::int64_t>(array.shape, 1);
  const std::string extent =
      fmt::format("0 {} 0 {} 0 {}", nodes[0] - 1, nodes[1] - 1, nodes[2] - 1);
  const Geometry& geometry = array.geometry;
  array.file.write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{0}" Origin="{1}" Spacing="{2}">
    <Piece Extent="{0}">
      <PointData Scalars="values">
        <DataArray type="Float{3}" Name="values" format="appended" offset="0"/>
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _)",
                               extent, fmt::join(as_xyz(geometry.origin, 0.0), " "),
                               fmt::join(as_xyz(geometry.spacing, geometry.spacing[0]), " "),
                               8 * array.value_size));
  const std::uint64_t size = node_count(array.shape) * array.value_size;
  array.file.write(std::as_bytes(std::span(&size, 1)));
  array.write_all();
  array.file.write("\n  </AppendedData>\n</VTKFile>\n");
}

}  // namespace amarch::formats
