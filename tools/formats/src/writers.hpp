// One function for each format, and what they share.
#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/formats/output_file.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace amarch::formats {

/// Whether `narrow`, which is the value at `index` as a float, has lost digits. Throws `FileError`
/// if the value is beyond the range of float32.
bool was_rounded(float narrow, double value, const std::filesystem::path& path, const Shape& shape,
                 std::size_t index);

/// An array on its way into a file, as little-endian floats of `value_size` bytes.
class Outgoing {
 public:
  Outgoing(OutputFile& into, const Shape& extents, Values values, std::size_t size,
           const WriteOptions& options)
      : file(into),
        shape(extents),
        geometry(options.geometry),
        value_size(size),
        values_(values),
        progress_(options.progress) {}

  /// The next `count` values. Valid until the next call.
  std::span<const std::byte> next(std::size_t count);
  void write_all();
  [[nodiscard]] bool rounded() const { return rounded_; }

  OutputFile& file;
  const Shape& shape;
  const Geometry& geometry;
  const std::size_t value_size;
  std::vector<std::string> warnings;

 private:
  void round_to_float32(std::span<const double> part);

  Values values_;
  const Progress& progress_;
  std::size_t position_ = 0;
  std::vector<float> floats_;
  std::vector<double> doubles_;
  bool rounded_ = false;
};

void write_npy(Outgoing& array);
void write_segy(Outgoing& array);
void write_rsf(Outgoing& array);
void write_vti(Outgoing& array);
/// A pair of files, so it does not fit the others' form.
Written write_nonlinloc(const std::filesystem::path& path, const Shape& shape, const Values& times,
                        const Geometry& geometry);

/// These throw `FileError` for a grid that the format cannot describe.
void check_segy_grid(const std::filesystem::path& path, const Shape& shape, const Geometry&);
void check_nonlinloc_grid(const std::filesystem::path& path, const Shape& shape, const Geometry&);
void check_vti_grid(const std::filesystem::path& path, const Shape& shape, const Geometry&);

}  // namespace amarch::formats
